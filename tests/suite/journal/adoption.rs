//! A journal that another search wrote keeps every evaluation, ticket and cost.

use mftree::{Config, JournalView, Parameter, Strategy, ViewMemory};

use super::scratch::{Scratch, in_flight, resealed};
use crate::floats::Real;
use crate::harness::{ALL, ask, config, cube, drive, rough_bowl};

in_both_floats!(
    any_strategy_takes_over_from_any_other,
    a_later_release_that_searches_differently_loses_nothing,
    more_queries_in_flight_than_the_new_table_holds_all_report,
    a_cheap_result_never_passes_for_full_fidelity,
    a_search_that_now_needs_more_memory_gets_it,
);

fn any_strategy_takes_over_from_any_other<F: Real>() {
    let parameters = cube::<F>(2);
    for (former, latter) in ALL.into_iter().flat_map(|former| ALL.map(|latter| (former, latter))) {
        let (file, label) = (Scratch::new(), format!("{former:?} to {latter:?}"));
        let (before, flying) = file.session(&config(&parameters, former, 30.0, 1), |search| {
            drive(search, 2, 14, rough_bowl);
            (0..3).for_each(|_| drop(ask(search, 2)));
            (search.progress(), in_flight(search, 2))
        });
        let config = config(&parameters, latter, 30.0, 2);
        let finish = |search: &mut mftree::Search<'_, F>| {
            assert_eq!(in_flight(search, 2), flying, "{label}");
            flying.iter().for_each(|(query, _)| search.tell(query.ticket, F::one()).unwrap());
            drive(search, 2, usize::MAX, rough_bowl)
        };
        let (copy, unbroken) = file.session(&config, |search| {
            let now = search.progress();
            assert!(search.journal_status().unwrap().adopted, "{label}");
            assert_eq!(
                (now.evaluations, now.spent, now.reserved),
                (14, before.spent, before.reserved),
                "{label}"
            );
            (Scratch::holding(file.text()), finish(search))
        });
        assert!(unbroken.best.as_ref().unwrap().confirmed && rough_bowl(unbroken.x(), 1.0) < 0.1, "{label}");

        // From the takeover on, the run is again as if it were never closed.
        assert_eq!(copy.session(&config, finish).trace, unbroken.trace, "{label}");
        assert!(!copy.session(&config, |search| search.journal_status().unwrap().adopted), "{label}");
        assert_eq!(copy.text(), file.text(), "{label}");
    }
}

fn a_later_release_that_searches_differently_loses_nothing<F: Real>() {
    let (file, parameters) = (Scratch::new(), cube::<F>(2));
    let before = file
        .session(&config(&parameters, Strategy::Mfpoo, 30.0, 1), |search| drive(search, 2, 25, rough_bowl));
    let forged = Scratch::holding(resealed(&file.text().replace("strategy=mfpoo", "strategy=auto")));
    forged.session(&config(&parameters, Strategy::Auto, 30.0, 1), |search| {
        assert!(search.journal_status().unwrap().adopted && search.best().is_ok());
        assert_eq!((search.progress().evaluations, search.progress().spent), (25, before.progress.spent));
        assert_eq!(ask(search, 2).unwrap().0.ticket, 26);
    });
}

/// The first release wrote this file with its default strategy, whose queries no later one need repeat.
#[test]
fn a_run_of_the_first_release_goes_on_whole() {
    let text = include_str!("../../fixtures/format-1-default.csv");
    let parameters = [Parameter::real(0.0, 1.0), Parameter::log(1e-3, 10.0), Parameter::integer(1, 8)];
    let config = Config::minimize(&parameters).level_costs(&[0.125, 0.25, 1.0]).budget(12.0).noiseless();
    for config in [config.seed(3), config.seed(4), config.strategy(Strategy::Lean)] {
        let file = Scratch::holding(text);
        let view = JournalView::<f64>::open(&file.0).unwrap();
        let flying: Vec<_> =
            view.trials().skip(47).map(|trial| (trial.ticket.unwrap(), trial.x.to_vec())).collect();
        let check = |search: &mftree::Search<'_, f64>| {
            let progress = search.progress();
            assert_eq!((progress.evaluations, progress.spent, progress.reserved), (46, 8.125, 1.125));
            assert_eq!(progress.best_seen, Some(0.33610751624039026));
        };
        check(&view.search(&mut ViewMemory::default()).unwrap());
        let end = file.session(&config, |search| {
            check(search);
            assert!(in_flight(search, 3).into_iter().map(|(query, x)| (query.ticket, x)).eq(flying));
            search.add_earlier(&[0.5, 1.0, 4.0], 1.0, 0.5).unwrap();
            (47..=48).for_each(|ticket| search.tell(ticket, 1.0).unwrap());
            drive(search, 3, usize::MAX, |_, _| 1.0).progress
        });
        assert!(file.text().starts_with(text) && file.text().matches("\nearlier").count() == 1);
        let (status, again) =
            file.session(&config, |search| (search.journal_status().unwrap(), search.progress()));
        assert!(!status.adopted && (again.evaluations, again.spent) == (end.evaluations, end.spent));
    }
}

fn a_search_that_now_needs_more_memory_gets_it<F: Real>() {
    let (file, parameters) = (Scratch::new(), cube::<F>(2));
    let config = config(&parameters, Strategy::Mfpoo, 30.0, 1);
    file.session(&config, |search| drive(search, 2, 1, rough_bowl));
    let [ample, smaller] = [1, 2].map(|parts| format!("memory={}", config.memory_size().unwrap() / parts));
    let forged = Scratch::holding(resealed(&file.text().replace(&ample, &smaller)));
    assert_eq!(forged.session(&config, |search| search.progress().evaluations), 1);
    assert!(forged.text().lines().last().unwrap().contains(&ample));
}

fn more_queries_in_flight_than_the_new_table_holds_all_report<F: Real>() {
    let parameters = cube::<F>(3);
    for strategy in ALL {
        let (file, config) = (Scratch::new(), config(&parameters, strategy, 500.0, 1));
        let flying = file.session(&config.max_pending(50), |search| {
            while ask(search, 3).is_some() {}
            in_flight(search, 3)
        });
        assert!(flying.len() > 32, "{strategy:?}");
        for told in 0..flying.len() {
            file.session(&config.max_pending(2), |search| {
                assert_eq!(in_flight(search, 3), flying[told..], "{strategy:?}");
                search.tell(flying[told].0.ticket, F::one()).unwrap();
            });
        }
    }
}

fn a_cheap_result_never_passes_for_full_fidelity<F: Real>() {
    let (file, parameters, costs) = (Scratch::new(), cube::<F>(2), [F::of(0.1), F::one()]);
    let config = Config::minimize(&parameters).budget(F::of(30.0)).level_costs(&costs);
    let jobs = file.session(&config.strategy(Strategy::Mfhoo), |search| {
        let jobs = [(); 2].map(|()| {
            loop {
                match ask(search, 2).unwrap().0 {
                    query if query.level == 0 => break query,
                    query => search.tell(query.ticket, F::one()).unwrap(),
                }
            }
        });
        search.tell(jobs[0].ticket, F::of(-100.0)).unwrap();
        jobs
    });
    file.session(&config.strategy(Strategy::Poo), |search| {
        search.tell(jobs[1].ticket, F::of(-100.0)).unwrap();
        assert_eq!((search.progress().last_fidelity, search.progress().last_cost), (F::zero(), costs[0]));
    });
    let end =
        file.session(&config.strategy(Strategy::Poo), |search| drive(search, 2, usize::MAX, rough_bowl));
    assert!(end.best.unwrap().value > -1.0);
}
