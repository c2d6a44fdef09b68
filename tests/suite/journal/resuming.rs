//! A journal that is opened again gives the search that wrote it.

use mftree::{Ask, Config, ErrorKind, Journal, Outcome, Parameter, Restart, Search};

use super::scratch::{Scratch, in_flight};
use crate::floats::Real;
use crate::harness::{ALL, Dice, ask, best, config, cube, drive, narrow, rough_bowl, with_search};

in_both_floats!(
    any_calls_resume_to_the_search_that_was_never_closed,
    a_job_in_flight_reports_after_resuming_and_nothing_is_paid_twice,
    earlier_evaluations_are_added_once_however_often_the_program_runs,
    a_changed_budget_takes_effect_and_an_unchanged_one_keeps_a_cut,
    another_problem_is_refused_by_name,
    a_second_writer_is_refused_until_the_first_closes,
    a_refused_write_changes_nothing_and_can_be_made_again,
);

/// One call of any kind, and what came of it.
fn random_call<F: Real>(search: &mut Search<'_, F>, dice: &mut Dice) -> String {
    let (kind, share) = (dice.uniform(), dice.uniform());
    let (mut x, flying) = (narrow::<F>(&[share, 2.0, 0.01]), in_flight(search, 3));
    let told = flying.get((share * flying.len() as f64) as usize).filter(|_| kind < 0.45);
    let reply = if let Some((query, x)) = told {
        let value =
            F::of(rough_bowl(&[x[0].widen(), x[2].widen()], query.fidelity.widen()) + 0.1 * dice.uniform());
        let outcomes = [
            Outcome::failed(),
            Outcome::cancelled(),
            F::infinity().into(),
            Outcome::value(value).cost(F::of(share)),
        ];
        format!(
            "{:?}",
            search.tell(query.ticket, *outcomes.get((kind * 30.0) as usize).unwrap_or(&value.into()))
        )
    } else {
        match (kind * 100.0) as u32 {
            ..85 => format!("{:?}", search.ask(&mut x)),
            85..93 => format!("{:?}", search.ask_within(F::of(share), &mut x)),
            93..97 => format!(
                "{:?}",
                search.add_earlier(&x, F::of(if share < 0.5 { share } else { 1.0 }), F::of(kind))
            ),
            97..99 => format!("{:?}", search.set_budget(F::of(20.0 + 40.0 * share))),
            _ => format!(
                "{:?}",
                search.restart(&Restart::default().guess(&x).guess_radius(F::of(0.2)).keep_noise())
            ),
        }
    };
    let progress = search.progress();
    format!(
        "{reply} {x:?} {:?} {:?}",
        (progress.spent, progress.reserved, progress.evaluations),
        search.best()
    )
}

fn any_calls_resume_to_the_search_that_was_never_closed<F: Real>() {
    let parameters = [
        Parameter::real(F::zero(), F::one()),
        Parameter::integer(-2, 5),
        Parameter::log(F::of(1e-9), F::one()),
    ];
    let (costs, guess) = (narrow(&[0.1, 0.3, 1.0]), narrow(&[0.3, 1.0, 1e-3]));
    for (seed, strategy) in (0..).zip(ALL) {
        let plain = Config::minimize(&parameters).strategy(strategy).budget(F::of(40.0)).seed(seed);
        let curved = config(&parameters, strategy, 40.0, seed).min_fidelity(F::of(0.1)).guess(&guess);
        for config in [plain, curved, plain.level_costs(&costs).max_pending(3), plain.measured_cost()] {
            let (file, mut dice, mut same_dice) = (Scratch::new(), Dice(seed), Dice(seed));
            with_search(&config, |unbroken| {
                for _ in 0..6 {
                    file.session(&config, |search| {
                        assert!(!search.journal_status().unwrap().adopted, "{strategy:?}");
                        for _ in 0..40 {
                            assert_eq!(
                                random_call(search, &mut dice),
                                random_call(unbroken, &mut same_dice),
                                "{strategy:?}"
                            );
                        }
                    });
                }
            });
        }
    }
}

fn a_job_in_flight_reports_after_resuming_and_nothing_is_paid_twice<F: Real>() {
    let parameters = cube::<F>(2);
    for strategy in ALL {
        let (file, config) = (Scratch::new(), config(&parameters, strategy, 20.0, 1));
        let (before, (job, x)) =
            file.session(&config, |search| (drive(search, 2, 5, rough_bowl), ask(search, 2).unwrap()));
        let after = file.session(&config, |search| {
            assert_eq!(search.journal_status().unwrap().evaluations, 5);
            assert_eq!((before.progress.resumed, search.progress().resumed), (0, 5));
            assert_eq!(
                (search.progress().spent, search.progress().reserved),
                (before.progress.spent, job.cost)
            );
            assert_eq!(search.tell(1, F::one()).unwrap_err().kind(), ErrorKind::Ticket);
            search.tell(job.ticket, F::of(rough_bowl(&x, job.fidelity.widen()))).unwrap();
            drive(search, 2, usize::MAX, rough_bowl)
        });
        file.session(&config, |search| {
            assert_eq!((search.ask(&mut [F::zero(); 2]), best(search)), (Ok(Ask::Done), after.best));
        });
    }
}

fn earlier_evaluations_are_added_once_however_often_the_program_runs<F: Real>() {
    let (file, parameters) = (Scratch::new(), cube::<F>(1));
    let config = Config::minimize(&parameters).budget(F::of(9.0));
    // Two equal ones are repeats, and both count.
    let values = [1.0, 1.0, f64::NAN, 1.0];
    for (count, stored) in [(1, 1), (3, 3), (3, 3), (2, 3), (4, 4)] {
        file.session(&config, |search| {
            values[..count]
                .iter()
                .for_each(|&value| search.add_earlier(&[F::of(0.1)], F::one(), F::of(value)).unwrap());
        });
        assert_eq!(file.session(&config, |search| search.journal_status().unwrap().earlier), stored);
    }
    file.session(&config, |search| {
        search.restart(&Restart::default()).unwrap();
        search.add_earlier(&[F::of(0.1)], F::one(), F::one()).unwrap();
        assert!(search.best().is_ok());
        search.restart(&Restart::default()).unwrap();
    });
    file.session(&config, |search| {
        search.add_earlier(&[F::of(0.1)], F::one(), F::one()).unwrap();
        assert!(search.best().is_ok());
    });
}

fn a_changed_budget_takes_effect_and_an_unchanged_one_keeps_a_cut<F: Real>() {
    let parameters = cube::<F>(2);
    for strategy in ALL {
        let file = Scratch::new();
        let budget_under = |budget| {
            file.session(&config(&parameters, strategy, budget, 1), |search| search.progress().budget)
        };
        file.session(&config(&parameters, strategy, 20.0, 1), |search| {
            drive(search, 2, 9, rough_bowl);
            search.set_budget(F::of(12.0)).unwrap();
        });
        assert_eq!(
            [20.0, 30.0, 30.0, 9000.0, 9000.0, 20.0].map(budget_under),
            [12.0, 30.0, 30.0, 9000.0, 9000.0, 20.0].map(F::of)
        );
    }
}

fn another_problem_is_refused_by_name<F: Real>() {
    let (file, costs, dearer) = (Scratch::new(), narrow::<F>(&[1.0, 5.0]), narrow::<F>(&[1.0, 6.0]));
    let span = |upper| Parameter::real(F::zero(), F::of(upper)).named("span");
    let lists = [
        vec![span(1.0)],
        vec![span(2.0)],
        vec![span(1.0).named("chord")],
        vec![span(1.0), span(1.0).named("chord")],
    ];
    let [same, wider, renamed, longer] =
        lists.each_ref().map(|list| Config::minimize(list).budget(F::of(50.0)).level_costs(&costs));
    file.session(&same, |search| ask(search, 1));
    for (other, cause) in [
        (wider, "parameter 0 is span (real, 0 to 1) there, and span (real, 0 to 2) in the config"),
        (renamed, "and chord (real"),
        (longer, "the number of parameters is 1 there, and 2"),
        (Config::maximize(&lists[0]).budget(F::of(50.0)).level_costs(&costs), "the goal is minimize"),
        (same.level_costs(&dearer), "the cost at fidelity 1 is 5 there, and 6"),
        (Config::minimize(&lists[0]).budget(F::one()), "the fidelity is 2 levels there, and always 1"),
    ] {
        let error = file.refusal(&other);
        assert!(error.kind() == ErrorKind::OtherProblem && error.to_string().contains(cause), "{error}");
    }
    let other_float = if std::any::type_name::<F>() == "f32" {
        file.refusal(&Config::minimize(&[0.0..=1.0_f64]).budget(9.0))
    } else {
        file.refusal(&Config::minimize(&[0.0..=1.0_f32]).budget(9.0))
    };
    assert!(other_float.to_string().contains("the float type is"), "{other_float}");
}

fn a_second_writer_is_refused_until_the_first_closes<F: Real>() {
    let file = Scratch::new();
    let first = Journal::<F>::open(&file.0).unwrap();
    assert_eq!(Journal::<F>::open(&file.0).err().unwrap().kind(), ErrorKind::Locked);
    drop(first);
    assert!(Journal::<F>::open(&file.0).is_ok());
}

fn a_refused_write_changes_nothing_and_can_be_made_again<F: Real>() {
    let parameters = cube::<F>(2);
    for strategy in ALL {
        let (file, config) = (Scratch::new(), config(&parameters, strategy, 20.0, 1));
        let end = file.session(&config, |search| {
            drive(search, 2, 6, rough_bowl);
            let (job, _) = ask(search, 2).unwrap();
            let (text, flying, mut x) = (file.text(), in_flight(search, 2), [F::zero(); 2]);
            std::fs::write(&file.0, format!("{text}a stranger's row\n")).unwrap();
            let error = search.tell(job.ticket, F::one()).unwrap_err();
            assert_eq!(error.to_string(), "another program has changed the journal's file");
            assert_eq!((search.ask(&mut x), x), (Err(error), [F::zero(); 2]), "{strategy:?}");
            assert_eq!(search.set_budget(F::one()), Err(error));
            assert_eq!(search.add_earlier(&x, F::one(), F::one()), Err(error));
            assert_eq!(search.restart(&Restart::default()), Err(error));
            assert_eq!(
                (in_flight(search, 2), search.journal_status().unwrap().failure),
                (flying, Some(error))
            );

            std::fs::write(&file.0, text).unwrap();
            search.tell(job.ticket, F::one()).unwrap();
            drive(search, 2, usize::MAX, rough_bowl)
        });
        file.session(&config, |search| {
            assert!(!search.journal_status().unwrap().adopted, "{strategy:?}");
            assert_eq!(
                (search.progress().spent, search.progress().pending, best(search)),
                (end.progress.spent, 0, end.best)
            );
        });
    }
}
