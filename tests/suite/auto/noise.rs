//! What the search concludes about noise that was not declared, and what follows for the answer.

use std::ops::ControlFlow;

use mftree::{Config, Output, Query, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    a_row_that_was_imported_twice_does_not_rule_out_noise,
    counts_that_agree_by_chance_do_not_rule_out_noise,
    with_no_repeat_the_error_is_unknown,
    a_short_exact_run_gives_its_best_feasible_point,
    a_noisy_limit_is_mostly_cleared_with_confidence,
    an_output_of_pure_noise_is_seldom_called_feasible,
);

/// Minimises a sum over the square from 0 to 1, with a second output of at most 0. Returns the answer if it is marked
/// feasible, and the least sum that was observed with the limit met.
fn limited_run<F: Real>(
    budget: u64,
    seed: u64,
    noise: Option<f64>,
    mut outputs: impl FnMut(&[f64]) -> [f64; 2],
) -> (Option<Best>, Option<f64>) {
    let (parameters, limits) = (cube::<F>(2), [Output::at_most(F::zero())]);
    let config = Config::minimize(&parameters).budget(F::of(budget as f64)).seed(seed).outputs(&limits);
    with_search(&noise.map_or(config, |deviation| config.noise(F::of(deviation))), |search| {
        let objective = |x: &[F], _: &Query<F>, slots: &mut [F]| {
            let [value, output] = outputs(&widen(x));
            slots[0] = F::of(output);
            F::of(value)
        };
        search.run_with_outputs(objective, |_| ControlFlow::Continue(())).unwrap();
        let answer = search.best().unwrap().feasible.then(|| best(search).unwrap());
        (answer, search.progress().best_seen.map(F::widen))
    })
}

fn a_row_that_was_imported_twice_does_not_rule_out_noise<F: Real>() {
    let parameters = cube::<F>(2);
    with_search(&Config::minimize(&parameters).budget(F::of(30.0)), |search| {
        for x in [0.1, 0.1, 0.9] {
            search.add_earlier(&narrow(&[x, x]), F::one(), F::of(bowl(&[x, x]))).unwrap();
        }
        let best = drive(search, 2, 100, noisy_bowl(1)).best.unwrap();
        assert!(best.std_error > 0.0, "{best:?}");
    });
}

fn counts_that_agree_by_chance_do_not_rule_out_noise<F: Real>() {
    let parameters = cube::<F>(2);
    for seed in 0..10 {
        let mut dice = Dice(seed);
        let misses = |x: &[f64], _| (0..5).filter(|_| dice.uniform() < 0.3 + bowl(x)).count() as f64;
        let best = run(&config(&parameters, Strategy::Auto, 20.0, seed), 2, misses).best.unwrap();
        assert!(best.std_error > 0.0, "seed {seed}: {best:?}");
    }
}

fn with_no_repeat_the_error_is_unknown<F: Real>() {
    let parameters = cube::<F>(2);
    let error = |budget| {
        let config = Config::minimize(&parameters).budget(F::of(budget));
        run(&config, 2, noisy_bowl(1)).best.unwrap().std_error
    };
    assert!(error(9.0).is_infinite() && error(10.0).is_finite());
}

fn a_short_exact_run_gives_its_best_feasible_point<F: Real>() {
    for budget in 2..16 {
        let (answer, least) = limited_run::<F>(budget, budget, None, |x| [x[0] + x[1], 0.1 - x[0] * x[1]]);
        assert!(least.is_some(), "the middle of the box is feasible");
        assert_eq!(answer.map(|answer| answer.value), least, "budget {budget}");
    }
}

fn a_noisy_limit_is_mostly_cleared_with_confidence<F: Real>() {
    for declared in [None, Some(0.02)] {
        let answers = (0..20).filter_map(|seed| {
            let mut dice = Dice(seed);
            let outputs =
                |x: &[f64]| [x[0] + x[1] + 0.02 * dice.normal(), 0.1 - x[0] * x[1] + 0.03 * dice.normal()];
            limited_run::<F>(30, seed, declared, outputs).0
        });
        let feasible = answers.filter(|answer| answer.x[0] * answer.x[1] >= 0.1).count();
        assert!(feasible >= 18, "{feasible} with {declared:?}");
    }
}

fn an_output_of_pure_noise_is_seldom_called_feasible<F: Real>() {
    let claims = (0..40).filter_map(|seed| {
        let mut dice = Dice(seed);
        limited_run::<F>(20, seed, None, |x| [x[0] + x[1], 0.5 + dice.normal()]).0
    });
    let claims = claims.count();
    assert!(claims <= 4, "{claims}");
}
