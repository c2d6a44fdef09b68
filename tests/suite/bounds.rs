//! Bounds that are equal, wrong, awkward to round, or far apart in size.

use mftree::{Parameter, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    a_fixed_parameter_costs_nothing,
    a_space_with_nothing_free_is_its_one_point,
    bad_bounds_are_named_by_index,
    points_stay_inside_and_the_default_reaches_a_corner,
    ranges_of_any_size_are_searched_alike,
    the_widest_range_does_not_overflow,
);

fn a_fixed_parameter_costs_nothing<F: Real>() {
    let free = cube::<F>(2);
    let mixed = [Parameter::fixed(F::of(7.0)), free[0], Parameter::log(F::of(0.5), F::of(0.5)), free[1]];
    for strategy in ALL {
        let mut objective = noisy_bowl(1);
        let mut with_fixed = run(&config(&mixed, strategy, 15.0, 1), 4, |x, z| objective(&[x[1], x[3]], z));
        for evaluation in &mut with_fixed.trace {
            assert_eq!((evaluation.x.remove(2), evaluation.x.remove(0)), (0.5, 7.0));
        }
        assert_same_search(
            &with_fixed,
            &run(&config(&free, strategy, 15.0, 1), 2, noisy_bowl(1)),
            0.0,
            &format!("{strategy:?}"),
        );
    }
}

fn a_space_with_nothing_free_is_its_one_point<F: Real>() {
    let parameters = [Parameter::fixed(F::of(2.0)), Parameter::integer(-3, -3)];
    for strategy in ALL {
        let mut dice = Dice(1);
        let best =
            run(&config(&parameters, strategy, 10.0, 1), 2, |_, _| 5.0 + 0.1 * dice.normal()).best.unwrap();
        assert!(
            best.x == [2.0, -3.0] && best.confirmed && (best.value - 5.0).abs() < 0.3,
            "{strategy:?}: {best:?}"
        );
    }
}

fn bad_bounds_are_named_by_index<F: Real>() {
    let refused = |lower: f64, upper: f64| {
        let mut parameters = cube::<F>(5);
        parameters[3] = Parameter::real(F::of(lower), F::of(upper));
        refusal(&config(&parameters, Strategy::Auto, 10.0, 0))
    };
    assert_eq!(refused(1.0, 0.0), "upper[3] is below lower[3]");
    assert_eq!(refused(f64::NAN, 0.0), "lower[3] is not a finite number");
    assert_eq!(refused(f64::NEG_INFINITY, 0.0), "lower[3] is not a finite number");
    assert_eq!(refused(0.0, f64::INFINITY), "upper[3] is not a finite number");
    for dim in [0, mftree::MAX_DIM + 1] {
        let text = refusal(&config::<F>(&cube(dim), Strategy::Auto, 10.0, 0));
        assert_eq!(text, format!("dim is {dim}, and must be from 1 to 4096"));
    }
}

fn points_stay_inside_and_the_default_reaches_a_corner<F: Real>() {
    let (lower, upper) = (F::of(0.2), F::of(1.5));
    let parameters =
        [Parameter::real(lower, upper), Parameter::log(lower, upper), Parameter::real(lower, upper)];
    for strategy in ALL {
        let mut dice = Dice(1);
        let run =
            run(&config(&parameters, strategy, 40.0, 1), 3, |x, _| x[0] - x[1] - x[2] + 0.01 * dice.normal());
        let mut values = run.trace.iter().flat_map(|evaluation| &evaluation.x).chain(run.x());
        assert!(values.all(|value| (lower.widen()..=upper.widen()).contains(value)), "{strategy:?}");
        if strategy == Strategy::Auto {
            assert_eq!(run.x(), widen(&[lower, upper, upper]));
        }
    }
}

fn ranges_of_any_size_are_searched_alike<F: Real>() {
    // Near 1e-9 and 1e9, and exact.
    let sizes = [2f64.powi(-30), 2f64.powi(30)];
    let parameters = sizes.map(|size| Parameter::real(F::zero(), F::of(size)));
    let shrink = |x: &[f64]| vec![x[0] / sizes[0], x[1] / sizes[1]];
    for strategy in ALL {
        let mut objective = noisy_bowl(1);
        let mut uneven = run(&config(&parameters, strategy, 15.0, 1), 2, |x, z| objective(&shrink(x), z));
        uneven.trace.iter_mut().for_each(|evaluation| evaluation.x = shrink(&evaluation.x));
        let even = run(&config::<F>(&cube(2), strategy, 15.0, 1), 2, noisy_bowl(1));
        assert_same_search(&uneven, &even, 0.0, &format!("{strategy:?}"));
    }
}

fn the_widest_range_does_not_overflow<F: Real>() {
    let largest = F::max_value();
    let (parameters, guess) = (
        [Parameter::real(-largest, largest), Parameter::log(F::min_positive_value(), largest)],
        [largest; 2],
    );
    for strategy in OURS {
        let objective = |x: &[f64], _| {
            (x[0] / largest.widen() - 0.4).powi(2) + (x[1].ln() / largest.widen().ln()).powi(2)
        };
        let run = run(&config(&parameters, strategy, 30.0, 1).guess(&guess), 2, objective);
        assert!(objective(run.x(), 1.0) < 1e-3, "{strategy:?}: {:?}", run.x());
    }
}
