//! Integer, categorical and log-scaled parameters.

use mftree::{Config, Kind, Parameter, Stop, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    whole_numbers_on_a_log_scale_are_searched_by_magnitude,
    labels_name_the_values_and_bad_ones_are_refused,
    ten_integers_reach_the_exact_optimum,
    six_points_are_each_tried_once_without_noise,
    six_noisy_points_are_told_apart,
    categories_have_no_order,
    a_log_scale_searches_orders_of_magnitude,
    bad_kinds_are_named_by_index,
);

fn ten_integers_reach_the_exact_optimum<F: Real>() {
    let optimum = [3.0, -7.0, 0.0, 9.0, -2.0, 5.0, -10.0, 1.0, 6.0, -4.0];
    let sphere = |x: &[f64], _| x.iter().zip(optimum).map(|(value, centre)| (value - centre).powi(2)).sum();
    let parameters = [Parameter::<F>::integer(-10, 10); 10];
    for strategy in ALL {
        let run = run(&Config::minimize(&parameters).strategy(strategy).budget(F::of(500.0)), 10, sphere);
        assert!(
            run.trace
                .iter()
                .flat_map(|evaluation| &evaluation.x)
                .all(|value| value.fract() == 0.0 && value.abs() <= 10.0)
        );
        assert!(run.x() == optimum || !OURS.contains(&strategy), "{strategy:?}: {:?}", run.x());
    }
}

fn six_points<F: Real>() -> [Parameter<'static, F>; 2] {
    [Parameter::integer(1, 3), Parameter::categorical(2)]
}

fn on_six_points(x: &[f64]) -> f64 {
    (x[0] - 2.0).abs() + 0.5 * (1.0 - x[1])
}

fn six_points_are_each_tried_once_without_noise<F: Real>() {
    let parameters = six_points::<F>();
    for strategy in ALL {
        let config = Config::minimize(&parameters).strategy(strategy).budget(F::of(1000.0)).noiseless();
        let run = run(&config, 2, |x, _| on_six_points(x));
        assert_eq!(
            (run.trace.len(), run.x(), run.progress.stop),
            (6, &[2.0, 1.0][..], Some(Stop::Exhausted)),
            "{strategy:?}"
        );
    }
}

fn six_noisy_points_are_told_apart<F: Real>() {
    for strategy in ALL {
        let mut dice = Dice(1);
        let run = run(&config::<F>(&six_points(), strategy, 100.0, 1), 2, |x, _| {
            on_six_points(x) + 0.3 * dice.normal()
        });
        assert!(run.x() == [2.0, 1.0] || !OURS.contains(&strategy), "{strategy:?}: {:?}", run.x());
    }
}

fn categories_have_no_order<F: Real>() {
    // The best choice lies between the two worst.
    let heights = [0.3, 0.4, 0.5, 0.9, 0.0, 1.0, 0.6];
    let parameters = [
        Parameter::categorical(7),
        Parameter::real(F::zero(), F::one()),
        Parameter::real(F::zero(), F::one()),
    ];
    for strategy in OURS {
        for seed in 0..5 {
            let mut objective = noisy_bowl(seed);
            let run = run(&config(&parameters, strategy, 40.0, seed), 3, |x, z| {
                heights[x[0] as usize] + objective(&x[1..], z)
            });
            assert!(
                run.x()[0] == 4.0 && bowl(&run.x()[1..]) < 0.02,
                "{strategy:?}, seed {seed}: {:?}",
                run.x()
            );
        }
    }
}

fn a_log_scale_searches_orders_of_magnitude<F: Real>() {
    let parameters = [Parameter::log(F::of(1e-8), F::of(1e4))];
    for strategy in OURS {
        let run = run(&config(&parameters, strategy, 20.0, 1), 1, |x, _| (x[0].log10() + 5.3).powi(2));
        assert!((run.x()[0].log10() + 5.3).abs() < 0.05, "{strategy:?}: {:?}", run.x());
    }
}

fn bad_kinds_are_named_by_index<F: Real>() {
    let refused =
        |parameter| refusal(&config::<F>(&[Parameter::integer(0, 1), parameter], Strategy::Auto, 10.0, 0));
    assert_eq!(refused(Parameter::log(F::zero(), F::one())), "lower[1] must be positive on a log scale");
    assert_eq!(refused(Parameter::categorical(0)), "upper[1] is below lower[1]");
    for (lower, upper) in [(0.5, 2.0), (0.0, 2.5), (0.0, 1e12), (-2e9, 2e9)] {
        let text = refused(Parameter::new(Kind::Integer, F::of(lower), F::of(upper)));
        assert!(text.starts_with("lower[1] and upper[1] must be whole numbers, at most "), "{text}");
    }
    for name in ["", &"n".repeat(256)] {
        let parameters = [Parameter::<F>::integer(0, 1).named(name)];
        assert_eq!(
            refusal(&config(&parameters, Strategy::Auto, 10.0, 0)),
            "names[0] must be 1 to 255 bytes of UTF-8"
        );
    }
}

fn whole_numbers_on_a_log_scale_are_searched_by_magnitude<F: Real>() {
    let parameters = [Parameter::<F>::log_integer(1, 65_536); 2];
    let off = |x: &[f64]| (x[0] / 7.0).ln().powi(2) + (x[1] / 300.0).ln().powi(2);
    for strategy in crate::harness::ALL {
        let config = mftree::Config::minimize(&parameters).strategy(strategy).budget(F::of(40.0)).noiseless();
        let run = run(&config, 2, |x, _| off(x));
        assert!(run.trace.iter().flat_map(|one| &one.x).all(|value| value.fract() == 0.0 && *value >= 1.0));
        // Forty even points would put none within a factor of ten of 7.
        assert!(off(run.x()) < 3.0, "{strategy:?}: {:?}", run.best);
    }
    let zero = [Parameter::<F>::log_integer(0, 9)];
    let text = crate::harness::refusal(&mftree::Config::minimize(&zero).budget(F::one()));
    assert_eq!(text, "lower[0] must be positive on a log scale");
}

fn labels_name_the_values_and_bad_ones_are_refused<F: Real>() {
    let wood = Parameter::<F>::labelled(&["oak", "ash", "elm"]);
    assert_eq!([1.0, 1.5, -1.0, 3.0].map(|value| wood.label(F::of(value))), [Some("ash"), None, None, None]);
    for (labels, cause) in [(&["oak", "oak"], "twice"), (&["oak", ""], "1 to 255"), (&["oak", "a|b"], "no |")]
    {
        let parameters = [Parameter::<F>::labelled(labels)];
        assert!(
            crate::harness::refusal(&mftree::Config::minimize(&parameters).budget(F::one())).contains(cause)
        );
    }
}
