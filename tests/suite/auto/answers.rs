//! Objectives on which a model alone would give a wrong answer.

use mftree::{Config, Parameter, Stop, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    a_point_beyond_a_failing_edge_is_not_the_answer,
    where_most_points_fail_the_best_cheap_success_is_confirmed,
    one_lucky_repeat_does_not_narrow_the_error_bar,
    without_noise_the_answer_is_the_best_value_seen,
    a_step_penalty_is_not_smoothed_away,
    steep_values_give_a_true_and_positive_answer,
    an_earlier_point_in_a_narrow_well_stays_the_answer,
    earlier_exact_points_are_not_asked_for_again,
    an_exact_target_stops_the_run_at_once,
);

fn flat<'a, F: Real>(parameters: &'a [Parameter<'a, F>], budget: f64, seed: u64) -> Config<'a, F> {
    Config::minimize(parameters).budget(F::of(budget)).seed(seed)
}

/// Its low step fills a tenth of the box.
pub fn terraces(x: &[f64], _fidelity: f64) -> f64 {
    [3.0, 0.5, 3.2][usize::from(x[0] > 0.3) + usize::from(x[0] > 0.4)]
}

fn a_point_beyond_a_failing_edge_is_not_the_answer<F: Real>() {
    let inside = |x: &[f64]| x.iter().map(|value| value * value).sum::<f64>() < 1.0;
    for seed in 0..4 {
        let objective = |x: &[f64], _| if inside(x) { -x.iter().sum::<f64>() } else { f64::NAN };
        let best = run(&config::<F>(&cube(4), Strategy::Auto, 15.0, seed), 4, objective).best.unwrap();
        assert!(inside(&best.x) && best.confirmed && best.value < -1.6, "{best:?}");
    }
}

fn where_most_points_fail_the_best_cheap_success_is_confirmed<F: Real>() {
    let inside = |x: &[f64]| x.iter().map(|value| value * value).sum::<f64>() < 1.0;
    let objective = |x: &[f64], _| if inside(x) { -x.iter().sum::<f64>() } else { f64::NAN };
    let missed = mean_over_seeds(30, |seed| {
        let run = run(&config::<F>(&cube(4), Strategy::Auto, 15.0, seed), 4, objective);
        let seen = run.trace.iter().map(|evaluation| objective(&evaluation.x, 0.0)).fold(0.0, f64::min);
        f64::from(run.best.unwrap().value > seen + 1e-6)
    });
    assert!(missed < 0.4, "{missed}");
}

fn one_lucky_repeat_does_not_narrow_the_error_bar<F: Real>() {
    // Every pair shows a deviation of 0.1, but for the best at full fidelity.
    with_search(&config(&cube::<F>(1), Strategy::Auto, 20.0, 1), |search| {
        for (step, fidelity) in (0..12).flat_map(|step| [(step, 0.0), (step, 1.0)]) {
            let (x, is_full) = (f64::from(step) / 11.0, fidelity == 1.0);
            let offsets: &[f64] = match step {
                0 if is_full => &[-1e-4, 1e-4],
                1..7 if is_full => &[0.0],
                _ => &[-0.07, 0.07],
            };
            for offset in offsets {
                search.add_earlier(&[F::of(x)], F::of(fidelity), F::of(5.0 * x + offset)).unwrap();
            }
        }
        let best = best(search).unwrap();
        assert!(best.x == [0.0] && best.std_error > 0.03, "{best:?}");
    });
}

fn without_noise_the_answer_is_the_best_value_seen<F: Real>() {
    let rough = |x: &[f64], _| (bowl(x) * 40.0).floor() + 0.3 * (90.0 * x[1]).sin();
    let parameters = cube::<F>(2);
    for config in [flat(&parameters, 40.0, 1), flat(&parameters, 12.0, 2).noiseless()] {
        let run = run(&config, 2, rough);
        let least =
            run.trace.iter().map(|evaluation| rough(&evaluation.x, 1.0)).fold(f64::INFINITY, f64::min);
        let best = run.best.unwrap();
        assert_eq!((best.value, best.std_error), (F::of(least).widen(), 0.0));
    }
}

fn a_step_penalty_is_not_smoothed_away<F: Real>() {
    let penalised = |x: &[f64], _| bowl(x) + 2.0 * f64::from(x[0] > 0.6);
    for seed in 0..3 {
        let best = run(&flat::<F>(&cube(3), 60.0, seed), 3, penalised).best.unwrap();
        assert!(best.value < 0.1 && (best.value - penalised(&best.x, 1.0)).abs() < 1e-6, "{best:?}");
    }
}

fn steep_values_give_a_true_and_positive_answer<F: Real>() {
    for (seed, steepness) in [(1, 60.0), (2, 900.0)] {
        let best =
            run(&flat::<F>(&cube(2), 120.0, seed), 2, |x, _| (steepness * bowl(x)).exp()).best.unwrap();
        assert!((1.0..1.1).contains(&best.value) && steepness * bowl(&best.x) < 0.1, "{best:?}");
    }
}

fn an_earlier_point_in_a_narrow_well_stays_the_answer<F: Real>() {
    let well = |x: &[f64], _| bowl(x) - 5.0 * f64::from(x.iter().all(|value| (value - 0.125).abs() < 0.01));
    with_search(&flat::<F>(&cube(4), 15.0, 1).noiseless(), |search| {
        let mut dice = Dice(1);
        for index in 0..300 {
            let x = [(); 4].map(|()| if index == 5 { 0.125 } else { dice.uniform() });
            search.add_earlier(&narrow(&x), F::one(), F::of(well(&x, 1.0))).unwrap();
        }
        assert!(drive(search, 4, 100, well).best.unwrap().value < -4.0);
    });
}

fn earlier_exact_points_are_not_asked_for_again<F: Real>() {
    let parameters = [Parameter::real(F::of(0.8), F::of(1.7)), Parameter::log(F::of(0.03), F::of(0.2))];
    // The same seed would choose the same points, and the optimum is a corner.
    let config = flat(&parameters, 12.0, 1).noiseless();
    let first = run(&config, 2, |x, _| bowl(x)).trace;
    with_search(&config, |search| {
        for earlier in &first {
            search.add_earlier(&narrow(&earlier.x), F::one(), F::of(bowl(&earlier.x))).unwrap();
        }
        let second = drive(search, 2, 100, |x, _| bowl(x)).trace;
        assert!(second.len() == 12 && second.iter().all(|evaluation| !first.contains(evaluation)));
    });
}

fn an_exact_target_stops_the_run_at_once<F: Real>() {
    for seed in 0..3 {
        let run = run(&flat::<F>(&cube(2), 90.0, seed).noiseless().target(F::one()), 2, terraces);
        let reached = run.trace.iter().position(|evaluation| terraces(&evaluation.x, 1.0) < 1.0);
        assert_eq!((reached, run.progress.stop), (Some(run.trace.len() - 1), Some(Stop::Target)));
    }
}
