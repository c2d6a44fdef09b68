//! Safe tuning: steps from a safe guess that are expected to stay within the limits.

use mftree::{Config, ErrorKind, Output, Restart, Search, Stop, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    it_approaches_a_limit_and_seldom_crosses_it,
    noise_is_smoothed_and_reported,
    an_unsafe_guess_ends_the_run,
    a_small_memory_serves_a_long_run,
    it_needs_a_guess,
);

const GUESS: [f64; 3] = [0.2, 0.6, 0.3];

/// The bowl, with a limit that cuts off its minimum. Returns the outputs of all queries.
fn tune<F: Real>(search: &mut Search<'_, F>, mut noise: impl FnMut() -> f64) -> Vec<f64> {
    let mut currents = Vec::new();
    while let Some((query, x)) = ask(search, 3) {
        assert!(query.fidelity == F::one());
        currents.push(2.0 + 10.0 * x[0] * x[0]);
        search
            .tell_with(query.ticket, F::of(bowl(&x) + noise()), &narrow(&currents[currents.len() - 1..]))
            .unwrap();
    }
    currents
}

fn with_config<F: Real, T>(seed: u64, limit: f64, action: impl FnOnce(Config<'_, F>) -> T) -> T {
    let (parameters, guess, outputs) = (cube::<F>(3), narrow::<F>(&GUESS), [Output::at_most(F::of(limit))]);
    action(config(&parameters, Strategy::Safe, 40.0, seed).guess(&guess).outputs(&outputs))
}

/// The best value within a limit of 4.5.
const OPTIMUM: f64 = 0.0441;

fn it_approaches_a_limit_and_seldom_crosses_it<F: Real>() {
    let mut crossings = 0;
    let value = mean_over_seeds(10, |seed| {
        with_config::<F, _>(seed, 4.5, |config| {
            with_search(&config.noiseless(), |search| {
                let currents = tune(search, || 0.0);
                assert!(currents.iter().all(|&current| current < 4.9), "{currents:?}");
                crossings += currents.iter().filter(|&&current| current > 4.5).count();
                let answer = search.best().unwrap();
                assert!(
                    answer.feasible
                        && answer.std_error == F::zero()
                        && answer.value == F::of(bowl(&widen(answer.x)))
                );
                answer.value.widen()
            })
        })
    });
    assert!(crossings <= 5 && value < 1.3 * OPTIMUM, "{crossings}, {value}");
}

fn noise_is_smoothed_and_reported<F: Real>() {
    let value = mean_over_seeds(10, |seed| {
        let mut dice = Dice(seed);
        with_config::<F, _>(seed, 100.0, |config| {
            with_search(&config, |search| {
                tune(search, || 0.02 * dice.normal());
                let best = best(search).unwrap();
                assert!(
                    (best.value - bowl(&best.x)).abs() < 3.0 * best.std_error && best.std_error < 0.08,
                    "{best:?}"
                );
                bowl(&best.x)
            })
        })
    });
    assert!(value < 0.02, "{value}");
}

fn an_unsafe_guess_ends_the_run<F: Real>() {
    with_config::<F, _>(1, 2.1, |config| {
        with_search(&config, |search| {
            assert_eq!(tune(search, || 0.0).len(), 1);
            assert!(search.progress().stop == Some(Stop::Exhausted) && !search.best().unwrap().feasible);
        });
    });
}

fn a_small_memory_serves_a_long_run<F: Real>() {
    with_config::<F, _>(1, 4.5, |config| {
        let config = config.budget(F::of(100.0));
        let mut memory = vec![0; 400 * size_of::<F>()];
        let mut search = Search::new(&config, &mut memory).unwrap();
        assert_eq!(tune(&mut search, || 0.0).len(), 100);
        let best = best(&search).unwrap();
        assert!(search.progress().saturated && best.x[0] <= 0.5 && bowl(&best.x) < 1.5 * OPTIMUM, "{best:?}");
    });
}

fn it_needs_a_guess<F: Real>() {
    assert!(refusal(&config(&cube::<F>(2), Strategy::Safe, 10.0, 1)).contains("needs a guess"));
    with_config::<F, _>(1, 4.5, |config| {
        let restarted = with_search(&config, |search| search.restart(&Restart::default()));
        assert_eq!(restarted.unwrap_err().kind(), ErrorKind::Setting);
    });
}
