//! Budgets that are wrong, tiny, huge or changed.

use mftree::{Config, ErrorKind, MAX_MEMORY_SIZE, Outcome, Search, Stop, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    a_budget_must_be_positive_and_finite,
    a_budget_below_the_cheapest_evaluation_gives_both_figures,
    a_budget_below_one_full_evaluation_gives_an_unconfirmed_answer,
    a_budget_of_a_few_full_evaluations_says_whether_it_confirmed,
    three_tenths_fit_in_three_tenths,
    a_huge_budget_refines_as_it_goes,
    a_cut_budget_goes_on_confirming,
    a_raised_budget_lets_a_finished_run_go_on,
    a_cut_below_what_is_spent_ends_the_run,
    a_million_small_costs_add_up,
    very_small_and_very_large_figures_have_exponents,
    charges_beyond_the_largest_float_end_the_run,
    costs_below_the_last_bit_of_the_sum_use_the_budget_exactly,
);

fn a_budget_must_be_positive_and_finite<F: Real>() {
    let parameters = cube::<F>(2);
    for budget in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(
            refusal(&config(&parameters, Strategy::Auto, budget, 0)),
            "budget must be a positive, finite number"
        );
        with_search(&config(&parameters, Strategy::Lean, 5.0, 0), |search| {
            assert_eq!(search.set_budget(F::of(budget)).unwrap_err().kind(), ErrorKind::Budget);
            assert_eq!(search.progress().budget, F::of(5.0));
        });
    }
}

fn a_budget_below_the_cheapest_evaluation_gives_both_figures<F: Real>() {
    let text = |strategy| refusal(&config::<F>(&cube(2), strategy, 0.04, 0));
    assert_eq!(text(Strategy::Auto), "budget 0.04 is below the cheapest evaluation, which costs 0.05");
    assert_eq!(text(Strategy::Poo), "budget 0.04 is below the cheapest evaluation, which costs 1");
}

fn a_budget_below_one_full_evaluation_gives_an_unconfirmed_answer<F: Real>() {
    for strategy in MULTI {
        for budget in [0.05, 0.5, 0.99] {
            with_search(&config::<F>(&cube(2), strategy, budget, 1), |search| {
                let run = drive(search, 2, 100, noisy_bowl(1));
                assert!(
                    !run.best.unwrap().confirmed && run.progress.stop == Some(Stop::Budget),
                    "{strategy:?} at {budget}"
                );
                assert_eq!(search.best_confirmed().unwrap_err().kind(), ErrorKind::NoAnswer);
            });
        }
    }
}

fn a_budget_of_a_few_full_evaluations_says_whether_it_confirmed<F: Real>() {
    for strategy in ALL {
        for budget in [1.0, 2.0, 3.0] {
            let run = run(&config::<F>(&cube(2), strategy, budget, 1), 2, noisy_bowl(1));
            let evaluated = run.trace.contains(&Evaluation { x: run.x().to_vec(), fidelity: 1.0 });
            assert_eq!(run.best.as_ref().unwrap().confirmed, evaluated, "{strategy:?} at {budget}");
            assert!(evaluated || budget < 2.0, "{strategy:?} at {budget} could afford to confirm");
            if OURS.contains(&strategy) {
                assert!(
                    run.trace.iter().any(|evaluation| evaluation.fidelity < 1.0),
                    "{strategy:?} at {budget}"
                );
            }
        }
    }
}

fn three_tenths_fit_in_three_tenths<F: Real>() {
    let parameters = cube::<F>(2);
    for strategy in ALL {
        let run = run(&config(&parameters, strategy, 0.3, 1).cost(|_| F::of(0.1)), 2, noisy_bowl(1));
        assert_eq!((run.trace.len(), run.progress.spent), (3, F::of(0.3)), "{strategy:?}");
    }
}

fn a_huge_budget_refines_as_it_goes<F: Real>() {
    let parameters = cube::<F>(3);
    for strategy in ALL {
        let config = config(&parameters, strategy, 1e15, 1);
        assert!(config.memory_size().unwrap() <= MAX_MEMORY_SIZE);
        with_search(&config, |search| {
            let mut objective = noisy_bowl(1);
            for (more, limit) in [(400, 0.01), (2000, 0.003)] {
                let regret = bowl(drive(search, 3, more, &mut objective).x());
                assert!(
                    regret < limit || !OURS.contains(&strategy),
                    "{strategy:?} after {more} more: {regret}"
                );
            }
        });
    }
}

fn a_cut_budget_goes_on_confirming<F: Real>() {
    for strategy in ALL {
        with_search(&config::<F>(&cube(3), strategy, 60.0, 1), |search| {
            let mut objective = noisy_bowl(1);
            while search.progress().spent < F::of(30.0) {
                drive(search, 3, 1, &mut objective);
            }
            search.set_budget(search.progress().spent + F::of(2.0)).unwrap();
            let rest = drive(search, 3, 1000, &mut objective);
            let best = rest.best.unwrap();
            assert!(
                best.confirmed && rest.trace.iter().any(|evaluation| evaluation.fidelity == 1.0),
                "{strategy:?}"
            );
            assert!(bowl(&best.x) < 0.01 || !OURS.contains(&strategy), "{strategy:?}: {best:?}");
        });
    }
}

fn a_raised_budget_lets_a_finished_run_go_on<F: Real>() {
    for strategy in ALL {
        with_search(&config::<F>(&cube(3), strategy, 3.0, 1), |search| {
            let mut objective = noisy_bowl(1);
            assert_eq!(drive(search, 3, 1000, &mut objective).progress.stop, Some(Stop::Budget));
            search.set_budget(F::of(60.0)).unwrap();
            assert_eq!(search.progress().stop, None);
            let rest = drive(search, 3, 10_000, &mut objective);
            assert!(rest.progress.spent > F::of(58.0), "{strategy:?}");
            assert!(bowl(rest.x()) < 0.005 || !OURS.contains(&strategy), "{strategy:?}: {:?}", rest.best);
        });
    }
}

fn a_cut_below_what_is_spent_ends_the_run<F: Real>() {
    with_search(&config::<F>(&cube(2), Strategy::Lean, 20.0, 1), |search| {
        drive(search, 2, 30, noisy_bowl(1));
        let (query, _) = ask(search, 2).unwrap();
        let spent = search.progress().spent;
        search.set_budget(F::of(0.1)).unwrap();
        search.tell(query.ticket, Outcome::cancelled()).unwrap();
        assert!(ask(search, 2).is_none() && search.best().is_ok());
        assert_eq!((search.progress().spent, search.progress().stop), (spent, Some(Stop::Budget)));
    });
}

fn a_million_small_costs_add_up<F: Real>() {
    let parameters = cube::<F>(1);
    let config =
        Config::minimize(&parameters).strategy(Strategy::Hoo).budget(F::of(1e5)).cost(|_| F::of(0.1));
    let mut count = 0;
    let objective = |x: &[F], _| {
        count += 1;
        x[0]
    };
    Search::new(&config, &mut [0; 2048]).unwrap().run(objective).unwrap();
    // 0.1 is slightly more than a tenth in f32.
    assert!((999_999..=1_000_000).contains(&count), "{count}");
}

fn very_small_and_very_large_figures_have_exponents<F: Real>() {
    let parameters = cube::<F>(1);
    let config = Config::minimize(&parameters).budget(F::of(1.5e-7)).cost(|_| F::of(2.25e12));
    assert_eq!(refusal(&config), "budget 1.5e-7 is below the cheapest evaluation, which costs 2.25e12");
}

fn charges_beyond_the_largest_float_end_the_run<F: Real>() {
    with_search(&config::<F>(&cube(2), Strategy::Lean, 9.0, 1), |search| {
        for (query, _) in [(); 3].map(|()| ask(search, 2).unwrap()) {
            search.tell(query.ticket, Outcome::value(F::one()).cost(F::max_value())).unwrap();
        }
        assert!(ask(search, 2).is_none());
        assert_eq!((search.progress().spent, search.progress().stop), (F::max_value(), Some(Stop::Budget)));
    });
}

fn costs_below_the_last_bit_of_the_sum_use_the_budget_exactly<F: Real>() {
    // The floats above this sum lie 2 apart.
    let (parameters, sum) = (cube::<F>(2), F::of(2.0) / F::epsilon());
    let config = Config::minimize(&parameters).strategy(Strategy::Hoo).cost(|_| F::of(0.25));
    let mut memory = vec![0; 1 << 16];
    let mut search = Search::new(&config.budget(sum + F::of(4.0)), &mut memory).unwrap();
    let (first, _) = ask(&mut search, 2).unwrap();
    search.tell(first.ticket, Outcome::value(F::one()).cost(sum)).unwrap();
    while let Some((query, x)) = ask(&mut search, 2) {
        search.tell(query.ticket, F::of(bowl(&x))).unwrap();
    }
    assert_eq!(search.progress().evaluations, 1 + 16);
}
