//! What the user already knows: a guess, and earlier evaluations.

use mftree::{Config, ErrorKind, Parameter, Restart, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    an_imported_point_comes_back_bit_for_bit,
    the_guess_comes_first_exactly_as_given,
    a_guess_that_was_evaluated_is_not_paid_for_again,
    earlier_evaluations_are_free_and_give_an_answer,
    bad_earlier_evaluations_are_refused_and_nan_is_a_failure,
    a_cheap_earlier_evaluation_confirms_nothing,
    a_restart_forgets_the_run_but_never_reuses_a_ticket,
    a_restart_near_the_last_answer_follows_a_moving_optimum,
    an_earlier_point_on_a_log_scale_comes_back_as_the_answer,
    a_leading_earlier_point_stands_for_the_cells_that_hold_it,
);

fn the_guess_comes_first_exactly_as_given<F: Real>() {
    let parameters = [Parameter::real(F::of(-5.0), F::of(5.0)), Parameter::log(F::of(1e-3), F::of(7.0))];
    let guess = narrow::<F>(&[0.1, 0.3]);
    for strategy in ALL {
        with_search(&config(&parameters, strategy, 10.0, 1).guess(&guess), |search| {
            let first = drive(search, 2, 1, |_, _| 4.0);
            assert_eq!(first.trace, [Evaluation { x: widen(&guess), fidelity: 1.0 }]);
            let best = first.best.unwrap();
            assert_eq!((best.x, best.value, best.confirmed), (widen(&guess), 4.0, true), "{strategy:?}");
        });
    }
}

fn a_guess_that_was_evaluated_is_not_paid_for_again<F: Real>() {
    let (parameters, guess) = (cube::<F>(2), narrow::<F>(&[0.1, 0.3]));
    with_search(&config(&parameters, Strategy::Auto, 10.0, 1).guess(&guess).noiseless(), |search| {
        search.add_earlier(&guess, F::one(), F::one()).unwrap();
        assert_ne!(drive(search, 2, 1, rough_bowl).trace, [Evaluation { x: widen(&guess), fidelity: 1.0 }]);
    });
}

fn earlier_evaluations_are_free_and_give_an_answer<F: Real>() {
    for strategy in ALL {
        with_search(&config::<F>(&cube(2), strategy, 10.0, 1), |search| {
            for (x, value) in
                [([0.25, 0.75], 3.0), ([0.75, 0.25], 1.01), ([0.75, 0.25], 0.99), ([0.5, 1.0], 2.0)]
            {
                search.add_earlier(&narrow(&x), F::one(), F::of(value)).unwrap();
            }
            let signed = search.best_confirmed().unwrap();
            assert!(
                widen(signed.x) == [0.75, 0.25] && (signed.value.widen() - 1.0).abs() < 0.3,
                "{strategy:?}: {signed:?}"
            );
            assert_eq!((search.progress().spent, search.progress().evaluations), (F::zero(), 0));
        });
    }
}

fn bad_earlier_evaluations_are_refused_and_nan_is_a_failure<F: Real>() {
    let parameters = [Parameter::real(F::zero(), F::one()), Parameter::integer(0, 5)];
    with_search(&config(&parameters, Strategy::Auto, 10.0, 1), |search| {
        let mut refused = |x: &[f64], fidelity| {
            search.add_earlier(&narrow(x), F::of(fidelity), F::one()).unwrap_err().to_string()
        };
        assert_eq!(refused(&[1.01, 2.0], 1.0), "x[0] is out of bounds");
        assert_eq!(refused(&[-0.01, 2.0], 1.0), "x[0] is out of bounds");
        assert_eq!(refused(&[0.5, f64::NAN], 1.0), "x[1] is out of bounds");
        assert_eq!(refused(&[0.5, 2.5], 1.0), "x[1] must be a whole number");
        assert_eq!(refused(&[0.5], 1.0), "x has 1 values, for 2 parameters");
        assert_eq!(refused(&[0.5, 2.0], 1.5), "fidelity must be from 0 to 1");
        search.add_earlier(&narrow(&[0.5, 2.0]), F::one(), F::nan()).unwrap();
        assert_eq!(search.best().unwrap_err().kind(), ErrorKind::NoAnswer);
    });
}

fn a_cheap_earlier_evaluation_confirms_nothing<F: Real>() {
    for strategy in ALL {
        with_search(&config::<F>(&cube(2), strategy, 10.0, 1), |search| {
            search.add_earlier(&narrow(&[0.5, 0.5]), F::of(0.999), F::one()).unwrap();
            assert!(search.best_confirmed().is_err(), "{strategy:?}");
            assert_eq!(
                search.best().map(|answer| answer.confirmed).ok(),
                MULTI.contains(&strategy).then_some(false)
            );
        });
    }
}

fn a_restart_forgets_the_run_but_never_reuses_a_ticket<F: Real>() {
    for strategy in ALL {
        with_search(&config::<F>(&cube(2), strategy, 10.0, 1), |search| {
            drive(search, 2, 5, |_, _| -100.0);
            let old = ask(search, 2).unwrap().0;
            let outside = narrow(&[0.5, 2.0]);
            assert_eq!(
                search.restart(&Restart::default().guess(&outside)).unwrap_err().to_string(),
                "guess[1] is out of bounds"
            );
            assert_eq!(search.progress().pending, 1);

            search.restart(&Restart::default()).unwrap();
            assert_eq!(search.tell(old.ticket, F::one()).unwrap_err().kind(), ErrorKind::Ticket);
            assert!(
                search.best().is_err()
                    && search.best_confirmed().is_err()
                    && search.progress().spent == F::zero()
            );
            let new = ask(search, 2).unwrap().0;
            assert!(new.ticket > old.ticket && new.seed != old.seed);
            search.tell(new.ticket, F::one()).unwrap();
            assert!(drive(search, 2, 1000, noisy_bowl(1)).best.unwrap().value > -1.0, "{strategy:?}");
        });
    }
}

fn a_restart_near_the_last_answer_follows_a_moving_optimum<F: Real>() {
    let parameters = cube::<F>(4);
    for strategy in OURS {
        with_search(&Config::minimize(&parameters).strategy(strategy).budget(F::of(30.0)), |search| {
            let (mut plan, mut dice, mut regret) = (vec![0.7, 0.3, 0.6, 0.2], Dice(1), 0.0);
            for tick in 0..10 {
                let moved = |x: &[f64]| {
                    bowl(&x.iter().map(|value| value - 0.02 * f64::from(tick)).collect::<Vec<_>>())
                };
                search
                    .restart(&Restart::default().guess(&narrow(&plan)).guess_radius(F::of(0.1)).keep_noise())
                    .unwrap();
                plan = drive(search, 4, 100, |x, _| moved(x) + 0.001 * dice.normal()).x().to_vec();
                regret = moved(&plan);
            }
            assert!(regret < 0.002, "{strategy:?}: {regret}");
        });
    }
}

fn an_earlier_point_on_a_log_scale_comes_back_as_the_answer<F: Real>() {
    let parameters = [Parameter::log(F::of(1e-3), F::of(1e3))];
    for strategy in ALL {
        with_search(&config(&parameters, strategy, 10.0, 1), |search| {
            search.add_earlier(&[F::of(0.02)], F::one(), F::one()).unwrap();
            let x = best(search).unwrap().x[0];
            assert!((x - 0.02).abs() < 1e-6, "{strategy:?}: {x}");
        });
    }
}

fn a_leading_earlier_point_stands_for_the_cells_that_hold_it<F: Real>() {
    with_search(&config::<F>(&cube(1), Strategy::Hoo, 100.0, 1), |search| {
        search.add_earlier(&[F::of(0.7)], F::one(), F::zero()).unwrap();
        let run = drive(search, 1, 12, |x, _| bowl(x));
        let was_asked = |centre| run.trace.iter().any(|evaluation| evaluation.x == [centre]);
        assert_eq!([0.5, 0.75, 0.625, 0.25, 0.875].map(was_asked), [false, false, false, true, true]);
    });
}

fn an_imported_point_comes_back_bit_for_bit<F: Real>() {
    use mftree::Parameter;
    let parameters = [Parameter::real(F::of(-5.0), F::of(7.3)), Parameter::log(F::of(1e-4), F::of(30.0))];
    for (strategy, step) in
        crate::harness::OURS.into_iter().flat_map(|one| (1..6).map(move |step| (one, step)))
    {
        let x = [F::of(0.001 * f64::from(step)), F::of(0.37 * f64::from(step))];
        let config = mftree::Config::minimize(&parameters).strategy(strategy).budget(F::of(6.0)).noiseless();
        with_search(&config, |search| {
            search.add_earlier(&x, F::one(), -F::one()).unwrap();
            search.add_earlier(&[F::one(); 2], F::one(), F::one()).unwrap();
            search.run_for(|x, _| x[1], 99).unwrap();
            assert_eq!(
                [search.best().unwrap().x, search.best_confirmed().unwrap().x],
                [x; 2],
                "{strategy:?}"
            );
        });
    }
}
