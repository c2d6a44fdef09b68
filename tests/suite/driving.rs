//! The callback loop, and the ways in which a run stops.

use std::ops::ControlFlow;

use mftree::{Ask, Config, HeapPool, Outcome, Pool, Search, Stop, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    an_exact_value_reaches_the_target_at_once,
    noise_does_not_reach_a_target_beyond_the_optimum,
    the_callback_loop_is_ask_and_tell,
    slices_add_up_to_the_whole_run,
    a_run_that_ends_on_its_budget_confirms_its_answer,
    the_progress_callback_stops_a_run_that_can_go_on,
    a_run_takes_up_the_queries_in_flight,
    a_target_stops_the_run_early,
    a_flattering_fidelity_does_not_reach_the_target,
    the_seed_decides_the_queries_seeds,
    checks_of_a_target_take_a_quarter_of_the_spending_at_most,
);

fn the_callback_loop_is_ask_and_tell<F: Real>() {
    let parameters = cube::<F>(2);
    for strategy in ALL {
        let (config, mut objective) = (config(&parameters, strategy, 12.0, 5), noisy_bowl(1));
        let mut pool = HeapPool::for_config(&config).unwrap();
        let answer = Search::new(&config, &mut pool)
            .unwrap()
            .run(|x, z| F::of(objective(&widen(x), z.widen())))
            .unwrap();
        let by_hand = run(&config, 2, noisy_bowl(1)).best.unwrap();
        assert_eq!((widen(answer.x), answer.value.widen()), (by_hand.x, by_hand.value), "{strategy:?}");
    }
}

fn slices_add_up_to_the_whole_run<F: Real>() {
    let parameters = cube::<F>(2);
    let config = config(&parameters, Strategy::Lean, 12.0, 5);
    let whole = run(&config, 2, rough_bowl);
    with_search(&config, |search| {
        let objective =
            |x: &[F], query: &mftree::Query<F>| F::of(rough_bowl(&widen(x), query.fidelity.widen()));
        assert_eq!((search.run_for(objective, 0), search.run_for(objective, 3)), (Ok(None), Ok(None)));
        assert_eq!((search.progress().evaluations, search.progress().stop), (3, None));
        let end = (0..whole.trace.len()).find_map(|_| search.run_for(objective, 3).unwrap());
        assert_eq!((end, best(search)), (Some(Stop::Budget), whole.best));
    });
}

fn a_run_that_ends_on_its_budget_confirms_its_answer<F: Real>() {
    for strategy in ALL {
        for budget in [5.0, 12.5, 70.0] {
            let run = run(&config::<F>(&cube(3), strategy, budget, 2), 3, noisy_bowl(2));
            assert!(
                run.trace.contains(&Evaluation { x: run.x().to_vec(), fidelity: 1.0 }),
                "{strategy:?} at {budget}"
            );
            assert_eq!(
                (run.best.unwrap().confirmed, run.progress.stop),
                (true, Some(Stop::Budget)),
                "{strategy:?}"
            );
        }
    }
}

fn the_progress_callback_stops_a_run_that_can_go_on<F: Real>() {
    with_search(&config::<F>(&cube(2), Strategy::Auto, 10.0, 1), |search| {
        let objective = |x: &[F], _: &_| F::of(bowl(&widen(x)));
        let after_seven = |search: &Search<'_, F>| {
            assert!(search.best().is_ok());
            if search.progress().evaluations == 7 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        assert_eq!(search.run_with(objective, after_seven), Ok(Stop::Callback));
        assert_eq!((search.progress().evaluations, search.progress().stop), (7, Some(Stop::Callback)));
        assert_eq!(search.run_with(objective, after_seven), Ok(Stop::Budget));
    });
}

fn a_run_takes_up_the_queries_in_flight<F: Real>() {
    with_search(&config::<F>(&cube(2), Strategy::Lean, 5.0, 1), |search| {
        let (open, mut tickets) = (ask(search, 2).unwrap().0.ticket, Vec::new());
        let objective = |_: &[F], query: &mftree::Query<F>| {
            tickets.push(query.ticket);
            Outcome::failed()
        };
        search.run_with(objective, |_| ControlFlow::Continue(())).unwrap();
        assert_eq!((tickets[0], search.progress().pending), (open, 0));
    });
}

fn a_target_stops_the_run_early<F: Real>() {
    let parameters = cube::<F>(2);
    for strategy in ALL {
        for (start, sign) in [(Config::minimize(&parameters), 1.0), (Config::maximize(&parameters), -1.0)] {
            let config =
                start.strategy(strategy).cost(cubic_cost).budget(F::of(1000.0)).target(F::of(sign * 0.02));
            let mut pool = Pool::<65_536>::new();
            let mut search = Search::new(&config, &mut pool).unwrap();
            let run = drive(&mut search, 2, 100_000, |x, z| sign * rough_bowl(x, z));
            let best = run.best.unwrap();
            assert!(
                best.confirmed && sign * best.value <= 0.02 && bowl(&best.x) < 0.025,
                "{strategy:?}: {best:?}"
            );
            assert!(
                run.progress.stop == Some(Stop::Target) && run.progress.spent < F::of(200.0),
                "{:?}",
                run.progress
            );
            search.set_budget(F::of(2000.0)).unwrap();
            assert_eq!(search.ask(&mut [F::zero(); 2]), Ok(Ask::Done));
        }
    }
}

fn a_flattering_fidelity_does_not_reach_the_target<F: Real>() {
    for strategy in MULTI {
        let run =
            run(&config::<F>(&cube(2), strategy, 30.0, 1).target(F::of(-0.5)), 2, |x, z| bowl(x) + z - 1.0);
        assert_eq!(run.progress.stop, Some(Stop::Budget), "{strategy:?}");
    }
}

fn the_seed_decides_the_queries_seeds<F: Real>() {
    let seeds = |seed| {
        with_search(&config::<F>(&cube(2), Strategy::Mfpoo, 50.0, seed), |search| {
            [(); 2].map(|()| ask(search, 2).unwrap().0.seed)
        })
    };
    assert!(seeds(1) == seeds(1) && seeds(1)[0] != seeds(2)[0] && seeds(1)[1] != seeds(2)[0]);
}

fn checks_of_a_target_take_a_quarter_of_the_spending_at_most<F: Real>() {
    // Every cheap value reaches the target, and every check of it fails.
    let objective = |x: &[f64], fidelity| if fidelity < 1.0 { bowl(x) - 9.0 } else { f64::NAN };
    let parameters = cube::<F>(2);
    let config = config(&parameters, Strategy::Mfhoo, 1000.0, 1);
    let [(own, _), (all, spent)] = [config, config.target(F::zero())].map(|config| {
        let run = with_search(&config, |search| drive(search, 2, 60, objective));
        (run.progress.failures as f64, run.progress.spent.widen())
    });
    // The first check comes at once, and the strategy may add a full evaluation of its own.
    assert!(all > own && all - own <= 2.0 + spent / 4.0, "{own}, then {all} in {spent}");
}

fn an_exact_value_reaches_the_target_at_once<F: Real>() {
    for strategy in crate::harness::OURS {
        let parameters = cube::<F>(2);
        let config = Config::minimize(&parameters).strategy(strategy).budget(F::of(60.0));
        let is_good = |x: &[f64]| (0.6..0.8).contains(&x[0]);
        let run = run(&config.noiseless().target(F::of(0.5)), 2, |x, _| if is_good(x) { 0.5 } else { 1.0 });
        assert_eq!(run.progress.stop, Some(Stop::Target), "{strategy:?}");
        assert_eq!(run.trace.iter().position(|one| is_good(&one.x)), Some(run.trace.len() - 1));
    }
}

fn noise_does_not_reach_a_target_beyond_the_optimum<F: Real>() {
    // The noise has a deviation of 0.02, so single values pass both targets often.
    let claims = |target| {
        let reaches = |&seed: &u64| {
            let parameters = cube::<F>(2);
            let config = config(&parameters, Strategy::Lean, 100.0, seed).target(F::of(target));
            run(&config, 2, crate::harness::noisy_bowl(seed)).progress.stop == Some(Stop::Target)
        };
        (0..40).filter(reaches).count()
    };
    assert!(claims(-0.02) <= 1 && claims(0.08) >= 36, "{} and {}", claims(-0.02), claims(0.08));
}
