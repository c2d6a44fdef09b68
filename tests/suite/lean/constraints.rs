//! Limits on outputs, and constraints that are known in advance.

use mftree::{Config, Linear, Outcome, Output, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    an_optimum_on_a_limit_is_reached_with_no_feasible_start,
    a_cheap_fidelity_that_understates_an_output_is_corrected,
    a_noisy_limit_is_met_with_confidence,
    a_very_noisy_limit_leaves_a_feasible_answer,
    recorded_outputs_can_be_read_and_cost_no_quality,
    a_climb_slides_along_linear_constraints,
    free_failures_almost_everywhere_leave_an_answer,
);

/// The answer to "least sum with the output at most 0": its point, and whether it is marked feasible.
fn least_sum<F: Real>(config: Config<'_, F>, mut output: impl FnMut(&[f64], f64) -> f64) -> (Vec<f64>, bool) {
    let outputs = vec![Output::at_most(F::zero())].leak();
    with_search(&config.outputs(outputs), |search| {
        while let Some((query, x)) = ask(search, 3) {
            let outputs = [F::of(output(&x, query.fidelity.widen()))];
            search.tell_with(query.ticket, F::of(x.iter().sum()), &outputs).unwrap();
        }
        let answer = search.best().unwrap();
        (widen(answer.x), answer.feasible)
    })
}

/// How far a point lies outside a ball round (0.6, 0.6, 0.6).
fn outside(x: &[f64], radius: f64) -> f64 {
    x.iter().map(|value| (value - 0.6).powi(2)).sum::<f64>().sqrt() - radius
}

/// How far a point's sum lies above the least in that ball.
fn regret(x: &[f64], radius: f64) -> f64 {
    x.iter().sum::<f64>() - (1.8 - radius * 3f64.sqrt())
}

fn an_optimum_on_a_limit_is_reached_with_no_feasible_start<F: Real>() {
    // The ball fills a five-hundredth of the cube.
    let (parameters, radius) = (cube::<F>(3), 0.08);
    for seed in 0..10 {
        let config = Config::minimize(&parameters).strategy(Strategy::Lean).budget(F::of(300.0)).seed(seed);
        let (x, is_marked) = least_sum(config, |x, _| outside(x, radius));
        assert!(is_marked && outside(&x, radius) <= 0.0 && regret(&x, radius) < 0.03, "seed {seed}: {x:?}");
    }
}

fn a_cheap_fidelity_that_understates_an_output_is_corrected<F: Real>() {
    let (parameters, radius) = (cube::<F>(3), 0.3);
    for seed in 0..10 {
        let config = config(&parameters, Strategy::Lean, 25.0, seed);
        let (x, is_marked) = least_sum(config, |x, z| outside(x, radius) - 0.2 * (1.0 - z * z));
        assert!(is_marked && outside(&x, radius) <= 0.0 && regret(&x, radius) < 0.12, "seed {seed}: {x:?}");
    }
}

fn a_noisy_limit_is_met_with_confidence<F: Real>() {
    let (parameters, radius) = (cube::<F>(3), 0.3);
    let good = mean_over_seeds(40, |seed| {
        let (config, mut dice) = (config(&parameters, Strategy::Lean, 50.0, seed), Dice(seed));
        let (x, is_marked) = least_sum(config, |x, _| outside(x, radius) + 0.01 * dice.normal());
        f64::from(is_marked && outside(&x, radius) <= 0.0 && regret(&x, radius) < 0.25)
    });
    assert!(good >= 0.9, "{good}");
}

fn a_very_noisy_limit_leaves_a_feasible_answer<F: Real>() {
    let parameters = cube::<F>(3);
    for noise in [0.1, 0.3] {
        let marked = mean_over_seeds(200, |seed| {
            let config =
                Config::minimize(&parameters).strategy(Strategy::Lean).budget(F::of(40.0)).seed(seed);
            let mut dice = Dice(seed);
            least_sum(config, |x, _| 1.0 - 9.0 * x[0] * x[1] + noise * dice.normal()).1.into()
        });
        assert!(marked >= 0.96, "{marked} with noise {noise}");
    }
}

fn recorded_outputs_can_be_read_and_cost_no_quality<F: Real>() {
    let (parameters, outputs) = (cube::<F>(3), [Output::recorded(); 2]);
    let plain = config(&parameters, Strategy::Lean, 40.0, 1);
    with_search(&plain.outputs(&outputs), |search| {
        let mut objective = noisy_bowl(1);
        while let Some((query, x)) = ask(search, 3) {
            let value = F::of(objective(&x, query.fidelity.widen()));
            search.tell_with(query.ticket, value, &[F::of(x[0]), F::nan()]).unwrap();
        }
        let answer = search.best().unwrap();
        assert_eq!(widen(answer.x), run(&plain, 3, noisy_bowl(1)).x());
        assert!(
            answer.feasible && answer.outputs[0] == answer.x[0] && answer.outputs[1].is_nan(),
            "{answer:?}"
        );
        assert_eq!(answer.output_errors[0], F::zero());
    });
}

fn a_climb_slides_along_linear_constraints<F: Real>() {
    // The bowl's own coordinates sum to 1.81, so the best point that is allowed lies 0.15 below it on each axis.
    let (parameters, ones) = (cube::<F>(4), [F::one(); 4]);
    let linear = [Linear::at_most(&ones, F::of(1.21))];
    for seed in 0..5 {
        let run = run(&config(&parameters, Strategy::Lean, 40.0, seed).linear(&linear), 4, |x, _| bowl(x));
        assert!(run.trace.iter().all(|evaluation| evaluation.x.iter().sum::<f64>() < 1.21 + 1e-6));
        assert!(run.progress.failures == 0 && bowl(run.x()) < 0.09 + 0.003, "seed {seed}: {:?}", run.best);
    }
}

fn free_failures_almost_everywhere_leave_an_answer<F: Real>() {
    // One point in 5,040 has its coordinates in order.
    let (parameters, is_in_order) = (cube::<F>(7), |x: &[f64]| x.is_sorted_by(|one, next| one < next));
    for seed in 0..5 {
        let config = Config::minimize(&parameters).strategy(Strategy::Lean).budget(F::of(60.0)).seed(seed);
        with_search(&config, |search| {
            while let Some((query, x)) = ask(search, 7) {
                let outcome = if is_in_order(&x) {
                    Outcome::value(F::of(bowl(&x)))
                } else {
                    Outcome::failed().cost(F::zero())
                };
                search.tell(query.ticket, outcome).unwrap();
            }
            let best = best(search).unwrap();
            assert!(best.confirmed && is_in_order(&best.x), "seed {seed}: {best:?}");
        });
    }
}
