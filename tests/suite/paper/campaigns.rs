//! Queries in flight, levels, lattices, failures, and what the user already knows.

use std::collections::HashSet;

use mftree::{Ask, Config, HeapPool, Outcome, Parameter, Search, Strategy};

use super::support::{
    Evaluation, config, cube, finish, hill, mean_over_seeds, narrow, noisy_hill, run, summit, widen,
};
use crate::floats::Real;

in_both_floats!(
    twenty_asks_before_any_tell_are_spread_out,
    eight_in_flight_do_nearly_as_well_as_one,
    a_cancelled_cell_is_asked_for_again,
    every_level_is_used,
    integers_and_categories_reach_the_exact_optimum,
    a_noiseless_space_is_used_up_without_a_repeat,
    a_noiseless_run_never_repeats_in_a_small_memory,
    the_search_leaves_a_failing_half,
    a_guess_with_a_radius_is_the_root_cell,
    guesses_and_earlier_evaluations_help,
    a_cut_budget_goes_on_the_race_and_a_raised_one_on_the_trees,
);

fn assert_distinct(evaluations: &[Evaluation]) {
    let mut seen = HashSet::new();
    for (index, one) in evaluations.iter().enumerate() {
        assert!(
            seen.insert(format!("{:?} {}", one.x, one.fidelity)),
            "evaluation {index} is a repeat: {one:?}"
        );
    }
}

fn twenty_asks_before_any_tell_are_spread_out<F: Real>() {
    let bounds = cube::<F>(2);
    for strategy in [Strategy::Mfpoo, Strategy::Poo] {
        let config = config(&bounds, strategy, 1000.0);
        let mut pool = HeapPool::for_config(&config).unwrap();
        let run = finish(&mut Search::new(&config, &mut pool).unwrap(), 2, 20, noisy_hill(0.1, 1));
        let first = &run.evaluations[..20];
        let quarters: HashSet<_> = first.iter().map(|one| (one.x[0] < 0.5, one.x[1] < 0.5)).collect();
        assert_distinct(first);
        assert_eq!(quarters.len(), 4);
    }
}

/// The mean regret on the noisy hill in four dimensions, after `prepare` has had the search.
fn regret<F: Real>(config: &Config<'_, F>, workers: usize, prepare: impl Fn(&mut Search<'_, F>)) -> f64 {
    mean_over_seeds(40, |seed| {
        let mut pool = HeapPool::for_config(config).unwrap();
        let mut search = Search::new(&config.seed(seed), &mut pool).unwrap();
        prepare(&mut search);
        -hill(&finish(&mut search, 4, workers, noisy_hill(0.02, seed)).x)
    })
}

fn eight_in_flight_do_nearly_as_well_as_one<F: Real>() {
    let bounds = cube::<F>(4);
    let [serial, parallel] =
        [1, 8].map(|workers| regret(&config(&bounds, Strategy::Mfpoo, 200.0), workers, |_| {}));
    assert!(parallel < 1.5 * serial, "{parallel} against {serial}");
}

fn a_cancelled_cell_is_asked_for_again<F: Real>() {
    let bounds = cube::<F>(1);
    let config = config(&bounds, Strategy::Hoo, 20.0);
    let mut pool = HeapPool::for_config(&config).unwrap();
    let (mut search, mut x) = (Search::new(&config, &mut pool).unwrap(), [F::zero()]);
    let asked = [Outcome::value(F::one()), Outcome::cancelled(), Outcome::value(F::one())].map(|outcome| {
        let Ask::Query(query) = search.ask(&mut x).unwrap() else { panic!("no query") };
        search.tell(query.ticket, outcome).unwrap();
        x[0].widen()
    });
    assert_eq!(asked[1..], [1.0 - asked[0]; 2]);
}

fn every_level_is_used<F: Real>() {
    let (bounds, costs, mut noisy) = (cube::<F>(2), narrow::<F>(&[2.0, 25.0, 240.0]), noisy_hill(0.001, 1));
    let config =
        Config::maximize(&bounds).strategy(Strategy::Mfpoo).level_costs(&costs).budget(F::of(3600.0));
    let run = run(&config, 2, |x, z| noisy(x, z) - (1.0 - z));
    for fidelity in [0.0, 0.5, 1.0] {
        assert!(run.evaluations.iter().filter(|one| one.fidelity == fidelity).count() > 2, "{fidelity}");
    }
    assert!(run.confirmed && hill(&run.x) > -0.1, "{:?}", run.x);
}

fn integers_and_categories_reach_the_exact_optimum<F: Real>() {
    let parameters = [Parameter::<F>::integer(-10, 10), Parameter::integer(0, 6), Parameter::categorical(4)];
    let config = Config::maximize(&parameters).strategy(Strategy::Mfpoo).budget(F::of(300.0));
    let run = run(&config, 3, |x, _| {
        [-9.0, 0.0, -12.0, -5.0][x[2] as usize] - (x[0] - 3.0).powi(2) - (x[1] - 5.0).powi(2)
    });
    assert_eq!((run.x, run.value, run.std_error), (vec![3.0, 5.0, 1.0], 0.0, 0.0));
}

fn a_noiseless_space_is_used_up_without_a_repeat<F: Real>() {
    let parameters = [Parameter::<F>::integer(1, 7), Parameter::categorical(3)];
    let config = Config::maximize(&parameters).strategy(Strategy::Mfpoo).budget(F::of(500.0)).noiseless();
    for (config, workers) in [(config, 1), (config, 5), (config.cost(super::support::cubic_cost), 1)] {
        let mut pool = HeapPool::for_config(&config).unwrap();
        let run = finish(&mut Search::new(&config, &mut pool).unwrap(), 2, workers, |x, _| x[0] - x[1]);
        assert_distinct(&run.evaluations);
        assert_eq!(run.evaluations.iter().filter(|one| one.fidelity == 1.0).count(), 21);
        assert_eq!((run.x, run.value, run.confirmed), (vec![7.0, 0.0], 7.0, true));
    }
}

fn a_noiseless_run_never_repeats_in_a_small_memory<F: Real>() {
    let bounds = cube::<F>(2);
    for seed in 0..8 {
        let mut memory = vec![0; (1024 + 200 * seed as usize) * size_of::<F>()];
        let config = config(&bounds, Strategy::Mfpoo, 500.0).noiseless().seed(seed);
        let run = finish(&mut Search::new(&config, &mut memory[..]).unwrap(), 2, 1, |x, _| hill(x));
        assert_distinct(&run.evaluations);
        assert!(run.saturated && run.confirmed && hill(&run.x) > -1e-3, "{:?}", run.x);
    }
}

fn the_search_leaves_a_failing_half<F: Real>() {
    let bounds = cube::<F>(2);
    for failure in [f64::NAN, -1e30] {
        let mut noisy = noisy_hill(0.02, 1);
        let run =
            run(
                &config(&bounds, Strategy::Mfpoo, 50.0),
                2,
                |x, z| if x[0] >= 0.5 { failure } else { noisy(x, z) },
            );
        let failed = run.evaluations.iter().filter(|one| one.x[0] >= 0.5).count();
        assert!(4 * failed < run.evaluations.len() && hill(&run.x) > -0.05, "{failed} failed; {:?}", run.x);
    }
}

fn near_the_summit<F: Real>(offset: impl Fn(usize) -> f64) -> Vec<F> {
    (0..4).map(|axis| F::of(summit(axis) + offset(axis))).collect()
}

fn a_guess_with_a_radius_is_the_root_cell<F: Real>() {
    let (bounds, guess) = (cube::<F>(4), near_the_summit::<F>(|_| 0.06));
    let config = config(&bounds, Strategy::Mfpoo, 20.0).guess(&guess).guess_radius(F::of(0.1));
    let run = run(&config, 4, noisy_hill(0.002, 1));
    let inside =
        |x: &[f64]| x.iter().zip(widen(&guess)).all(|(unit, middle)| (unit - middle).abs() <= 0.100_001);
    assert!(run.evaluations.iter().all(|one| inside(&one.x)));
    assert!(hill(&run.x) > 0.25 * hill(&widen(&guess)), "{:?}", run.x);
}

fn guesses_and_earlier_evaluations_help<F: Real>() {
    let (bounds, guess) = (cube::<F>(4), near_the_summit::<F>(|_| 0.05));
    let config = config(&bounds, Strategy::Poo, 20.0);
    let alone = regret(&config, 1, |_| {});
    let guessed = regret(&config.guess(&guess), 1, |_| {});
    let informed = regret(&config, 1, |search| {
        for index in 0..40 {
            let x =
                near_the_summit::<F>(|axis| 0.12 * ((index * 7 + axis * index * index + axis) as f64).sin());
            search.add_earlier(&x, F::one(), F::of(hill(&widen(&x)))).unwrap();
        }
    });
    assert!(guessed < 0.5 * alone && informed < 0.5 * alone, "{guessed} and {informed} against {alone}");
}

fn a_cut_budget_goes_on_the_race_and_a_raised_one_on_the_trees<F: Real>() {
    let (bounds, mut noisy) = (cube::<F>(2), noisy_hill(0.1, 1));
    let config = config(&bounds, Strategy::Mfpoo, 200.0);
    let mut pool = HeapPool::for_config(&config).unwrap();
    let (mut search, mut x) = (Search::new(&config, &mut pool).unwrap(), [F::zero(); 2]);
    while search.progress().spent < F::of(100.0) {
        let Ask::Query(query) = search.ask(&mut x).unwrap() else { panic!("no query") };
        search.tell(query.ticket, F::of(noisy(&widen(&x), 1.0))).unwrap();
    }
    search.set_budget(search.progress().spent + F::of(2.0)).unwrap();
    let cut = finish(&mut search, 2, 1, &mut noisy);
    assert!(cut.confirmed && cut.evaluations.iter().map(|one| one.fidelity).eq([1.0, 1.0]));

    search.set_budget(F::of(200.0)).unwrap();
    let raised = finish(&mut search, 2, 1, &mut noisy);
    let points: HashSet<String> = raised.evaluations.iter().map(|one| format!("{:?}", one.x)).collect();
    assert!(raised.confirmed && points.len() > 70, "{} points", points.len());
}
