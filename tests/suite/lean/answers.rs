//! Objectives on which the lean strategy's answer could go wrong.

use mftree::{Config, Parameter, Stop, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    without_noise_the_budget_goes_to_other_basins,
    a_target_beyond_the_optimum_is_not_claimed,
    imported_points_are_not_paid_for_again,
    evident_exactness_gives_the_best_value_and_ends_repeats,
    an_outlier_of_an_exact_objective_is_withdrawn,
    an_optimum_on_a_wall_of_failures_gives_an_answer_that_works,
    cheap_values_give_an_answer_when_full_fidelity_always_fails,
);

fn flat<'a, F: Real>(parameters: &'a [Parameter<'a, F>], budget: f64, seed: u64) -> Config<'a, F> {
    Config::minimize(parameters).strategy(Strategy::Lean).budget(F::of(budget)).seed(seed)
}

fn without_noise_the_budget_goes_to_other_basins<F: Real>() {
    // The first cells see a broad basin of depth 0.3 on the left, and a ridge before the deep one on the right.
    let two_basins = |x: &[f64], _| (x[0] - 0.27).powi(2) - 0.3 + super::dip(x, 0.92, 0.06) * 1.5;
    let parameters = cube::<F>(1);
    for config in [flat(&parameters, 60.0, 1), flat(&parameters, 60.0, 1).noiseless()] {
        let best = run(&config, 1, two_basins).best.unwrap();
        assert!(best.value < -1.3, "{best:?}");
    }
}

fn a_target_beyond_the_optimum_is_not_claimed<F: Real>() {
    let parameters = cube::<F>(4);
    let claims = mean_over_seeds(40, |seed| {
        let run = run(&flat(&parameters, 120.0, seed).target(F::of(-0.02)), 4, noisy_bowl(seed));
        f64::from(run.progress.stop == Some(Stop::Target))
    });
    assert!(claims <= 0.05, "{claims}");
}

fn imported_points_are_not_paid_for_again<F: Real>() {
    // These ranges change the last bits of a point on its way to the unit cube and back.
    let parameters = [(0.3, 1.1), (-0.7, 0.9), (0.05, 2.3)]
        .map(|(lower, upper)| Parameter::real(F::of(lower), F::of(upper)));
    let earlier = run(&flat(&parameters, 25.0, 1).noiseless(), 3, |x, _| bowl(x)).trace;
    with_search(&flat(&parameters, 25.0, 2).noiseless(), |search| {
        for Evaluation { x, .. } in &earlier {
            search.add_earlier(&narrow(x), F::one(), F::of(bowl(x))).unwrap();
        }
        let trace = drive(search, 3, 100, |x, _| bowl(x)).trace;
        assert!(trace.len() == 25 && trace.iter().all(|evaluation| !earlier.contains(evaluation)));
    });
}

fn evident_exactness_gives_the_best_value_and_ends_repeats<F: Real>() {
    let terraces = |x: &[f64]| (16.0 * bowl(x).sqrt()).floor();
    for seed in 0..10 {
        let run = run(&flat(&cube::<F>(3), 150.0, seed), 3, |x, _| terraces(x));
        let least = run.trace.iter().map(|evaluation| terraces(&evaluation.x)).fold(f64::INFINITY, f64::min);
        let repeats =
            (0..run.trace.len()).filter(|&index| run.trace[..index].contains(&run.trace[index])).count();
        let best = run.best.unwrap();
        assert_eq!((best.value, terraces(&best.x), best.std_error), (least, least, 0.0));
        assert!(repeats <= 4, "{repeats}");
    }
}

fn an_outlier_of_an_exact_objective_is_withdrawn<F: Real>() {
    for unlucky in (2..90).step_by(4) {
        let mut count = 0;
        let objective = |x: &[f64], _| {
            count += 1;
            if count == unlucky { -1e3 } else { bowl(x) }
        };
        let best = run(&flat(&cube::<F>(2), 100.0, 1), 2, objective).best.unwrap();
        assert!((0.0..0.01).contains(&best.value) && bowl(&best.x) < 0.01, "at {unlucky}: {best:?}");
    }
}

fn an_optimum_on_a_wall_of_failures_gives_an_answer_that_works<F: Real>() {
    let walled = |x: &[f64], _| {
        if x.iter().sum::<f64>() < 1.5 { f64::NAN } else { x.iter().map(|value| value * value).sum() }
    };
    for seed in 0..20 {
        let best = run(&config::<F>(&cube(4), Strategy::Lean, 20.0, seed), 4, walled).best.unwrap();
        assert!(best.confirmed && walled(&best.x, 1.0) < 0.8, "seed {seed}: {best:?}");
    }
}

fn cheap_values_give_an_answer_when_full_fidelity_always_fails<F: Real>() {
    for seed in 0..10 {
        let objective = |x: &[f64], fidelity| if fidelity == 1.0 { f64::NAN } else { bowl(x) };
        let Run { trace, best, .. } = run(&config::<F>(&cube(3), Strategy::Lean, 20.0, seed), 3, objective);
        let best = best.unwrap();
        assert!(!best.confirmed && bowl(&best.x) < 0.01, "seed {seed}: {best:?}");
        assert!(!trace.contains(&Evaluation { x: best.x, fidelity: 1.0 }), "seed {seed}");
    }
}
