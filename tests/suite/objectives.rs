//! Objectives that fail, mislead or have odd scales.

use mftree::{Config, ErrorKind, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    failures_on_half_the_box_are_paid_for_and_avoided,
    a_rare_failure_does_not_write_off_a_region,
    an_objective_that_always_fails_has_no_answer,
    a_penalty_acts_like_a_failure,
    an_outlier_is_not_the_answer,
    degenerate_objectives_run_to_the_end,
    the_scale_of_the_values_does_not_matter,
    minimising_and_maximising_the_negation_agree,
    seeded_noise_keeps_the_standard_error_honest,
    a_noiseless_objective_is_never_repeated,
);

/// The mean regret when the half of the box with the centre gives `bad`.
fn regret_beside<F: Real>(strategy: Strategy, bad: f64) -> f64 {
    mean_over_seeds(3, |seed| {
        let mut objective = noisy_bowl(seed);
        let run = run(&config::<F>(&cube(3), strategy, 25.0, seed), 3, |x, z| {
            if x[0] <= 0.5 { bad } else { objective(x, z) }
        });
        let failed = run.trace.iter().filter(|evaluation| evaluation.x[0] <= 0.5).count();
        assert!(bad.abs() < 1e29 || run.progress.failures == failed as u64);
        assert!(run.x()[0] > 0.5, "{strategy:?} with {bad}");
        bowl(run.x())
    })
}

fn failures_on_half_the_box_are_paid_for_and_avoided<F: Real>() {
    for strategy in ALL {
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            let regret = regret_beside::<F>(strategy, bad);
            assert!(regret < 0.005 || !OURS.contains(&strategy), "{strategy:?} with {bad}: {regret}");
        }
    }
}

fn a_rare_failure_does_not_write_off_a_region<F: Real>() {
    for strategy in OURS {
        let regret = mean_over_seeds(8, |seed| {
            let (mut dice, mut objective) = (Dice(!seed), noisy_bowl(seed));
            let flaky = |x: &[f64], z| if dice.uniform() < 0.1 { f64::NAN } else { objective(x, z) };
            bowl(run(&config::<F>(&cube(3), strategy, 40.0, seed), 3, flaky).x())
        });
        assert!(regret < 0.004, "{strategy:?}: {regret}");
    }
}

fn an_objective_that_always_fails_has_no_answer<F: Real>() {
    for strategy in ALL {
        let run = run(&config::<F>(&cube(3), strategy, 20.0, 1), 3, |_, _| f64::NAN);
        assert_eq!(run.best.unwrap_err().kind(), ErrorKind::NoAnswer);
        assert!(run.progress.failures > 0 && run.progress.failures == run.progress.evaluations);
    }
}

fn a_penalty_acts_like_a_failure<F: Real>() {
    for strategy in ALL {
        let with_nan = regret_beside::<F>(strategy, f64::NAN);
        assert_eq!(regret_beside::<F>(strategy, 1e30), with_nan);
        assert_eq!(regret_beside::<F>(strategy, F::max_value().widen()), with_nan);
        for penalty in [1e4, 1e10, 1e25] {
            let regret = regret_beside::<F>(strategy, penalty);
            assert!(regret < 0.008 || !OURS.contains(&strategy), "{strategy:?} with {penalty}: {regret}");
        }
    }
}

fn an_outlier_is_not_the_answer<F: Real>() {
    for strategy in OURS {
        for (seed, outlier) in (0..12).zip([-5.0, -1e3, -1e9].into_iter().cycle()) {
            let (mut dice, mut objective) = (Dice(!seed), noisy_bowl(seed));
            let wild = |x: &[f64], z| if dice.uniform() < 0.02 { outlier } else { objective(x, z) };
            let best = run(&config::<F>(&cube(3), strategy, 50.0, seed), 3, wild).best.unwrap();
            assert!(bowl(&best.x) < 0.02 && best.value.abs() < 0.1, "{strategy:?}, seed {seed}: {best:?}");
        }
    }
}

fn degenerate_objectives_run_to_the_end<F: Real>() {
    let objectives: [fn(&[f64], f64) -> f64; 4] =
        [|_, _| 0.0, |_, _| -7.5, |x, _| bowl(x), |x, _| x.iter().map(|value| (value - 0.5).abs()).sum()];
    for strategy in ALL {
        for (index, objective) in objectives.into_iter().enumerate() {
            let run = run(&config::<F>(&cube(2), strategy, 30.0, 1), 2, objective);
            let best = run.best.unwrap();
            assert!(run.progress.spent.widen() > 28.0, "{strategy:?}, objective {index}: {:?}", run.progress);
            assert!(
                best.confirmed && (best.value - objective(&best.x, 1.0)).abs() < 0.02,
                "{strategy:?}, {index}: {best:?}"
            );
        }
    }
}

fn the_scale_of_the_values_does_not_matter<F: Real>() {
    let parameters = cube::<F>(3);
    for strategy in ALL {
        let search = |scale: f64, shift: f64| {
            let mut objective = noisy_bowl(3);
            run(&config(&parameters, strategy, 20.0, 3), 3, |x, z| shift + scale * objective(x, z))
        };
        let plain = search(1.0, 0.0);
        // A power of two changes no rounding, so nothing at all may change. These are near 1e-12 and 1e12.
        for exponent in [-40, 40] {
            assert_same_search(
                &plain,
                &search(2f64.powi(exponent), 0.0),
                0.0,
                &format!("{strategy:?} at 2^{exponent}"),
            );
        }
        if size_of::<F>() == 8 {
            for (scale, shift) in [(1e-12, 0.0), (1e12, 0.0), (1.0, 1e6)] {
                assert_same_search(
                    &plain,
                    &search(scale, shift),
                    1e-3,
                    &format!("{strategy:?} at {scale} and {shift}"),
                );
            }
        }
    }
}

fn minimising_and_maximising_the_negation_agree<F: Real>() {
    let (parameters, guess) = (cube::<F>(2), narrow::<F>(&[0.6, 0.4]));
    for strategy in ALL {
        let search = |sign: f64| {
            let start =
                if sign > 0.0 { Config::minimize(&parameters) } else { Config::maximize(&parameters) };
            let config = start.strategy(strategy).budget(F::of(15.0)).cost(cubic_cost).guess(&guess);
            with_search(&config, |search| {
                search.add_earlier(&narrow(&[0.8, 0.3]), F::one(), F::of(sign * 0.01)).unwrap();
                let mut objective = noisy_bowl(1);
                drive(search, 2, 10_000, |x, z| sign * objective(x, z))
            })
        };
        let (low, high) = (search(1.0), search(-1.0));
        assert_same_search(&low, &high, 0.0, &format!("{strategy:?}"));
        assert_eq!(
            (low.x(), low.best.as_ref().unwrap().value),
            (high.x(), -high.best.as_ref().unwrap().value)
        );
    }
}

fn seeded_noise_keeps_the_standard_error_honest<F: Real>() {
    let (parameters, costs) = (cube::<F>(2), narrow::<F>(&[0.3, 1.0]));
    for strategy in OURS {
        let long = config(&parameters, strategy, 30.0, 0);
        // This one affords no repeat, which alone could show the noise.
        let short = Config::minimize(&parameters).strategy(strategy).budget(F::of(10.0)).level_costs(&costs);
        for (config, least_covered) in [(long, 0.8), (short, 0.7)] {
            let covered = mean_over_seeds(30, |seed| {
                with_search(&config.seed(seed), |search| {
                    while let Some((query, x)) = ask(search, 2) {
                        let value = rough_bowl(&x, query.fidelity.widen()) + 0.05 * Dice(query.seed).normal();
                        search.tell(query.ticket, F::of(value)).unwrap();
                    }
                    let best = best(search).unwrap();
                    assert!(best.std_error < 0.15, "{strategy:?}: {best:?}");
                    f64::from((best.value - bowl(&best.x)).abs() <= 2.0 * best.std_error)
                })
            });
            assert!(covered >= least_covered, "{strategy:?}: {covered}");
        }
    }
}

fn a_noiseless_objective_is_never_repeated<F: Real>() {
    for strategy in ALL {
        let trace = run(&config::<F>(&cube(2), strategy, 40.0, 1).noiseless(), 2, rough_bowl).trace;
        for (index, evaluation) in trace.iter().enumerate() {
            assert!(!trace[..index].contains(evaluation), "{strategy:?} repeats {evaluation:?}");
        }
    }
}
