//! Further outputs, their limits, and the list of evaluations.

use std::ops::ControlFlow;

use mftree::{Config, ErrorKind, Outcome, Output, Parameter, Quantity, Search, Stop, Strategy};

use crate::floats::Real;
use crate::harness::{ALL, OURS, ask, bowl, cube, narrow, refusal, widen, with_search};

in_both_floats!(
    the_answer_is_the_best_feasible_point_with_its_outputs,
    with_no_feasible_point_the_answer_says_so,
    a_target_needs_a_feasible_point,
    a_missing_value_fails_only_an_output_with_a_limit,
    a_wrong_count_of_outputs_is_refused_and_loses_nothing,
    bad_limits_and_unable_strategies_are_refused,
    the_history_holds_the_latest_evaluations,
    a_strategy_with_no_model_says_so,
);

fn exact<'a, F: Real>(parameters: &'a [Parameter<'a, F>], strategy: Strategy) -> Config<'a, F> {
    Config::minimize(parameters).strategy(strategy).budget(F::of(25.0)).noiseless()
}

/// Minimises the bowl, with both parameters as the outputs.
fn run<F: Real>(search: &mut Search<'_, F>) -> Stop {
    let objective = |x: &[F], _: &_, outputs: &mut [F]| {
        outputs.copy_from_slice(x);
        F::of(bowl(&widen(x)))
    };
    search.run_with_outputs(objective, |_| ControlFlow::Continue(())).unwrap()
}

fn the_answer_is_the_best_feasible_point_with_its_outputs<F: Real>() {
    let outputs = [Output::between(F::of(0.2), F::of(0.5)), Output::recorded()];
    for strategy in OURS {
        with_search(&exact(&cube(2), strategy).outputs(&outputs).history(99), |search| {
            run(search);
            let feasible = search.history().unwrap().filter(|one| outputs[0].admits(one.x[0]));
            let best = feasible.min_by(|one, other| one.value.partial_cmp(&other.value).unwrap()).unwrap();
            let answer = search.best().unwrap();
            assert!(answer.feasible && answer.confirmed && best.feasible, "{strategy:?}");
            assert_eq!(
                (answer.x, answer.value, answer.outputs),
                (best.x, best.value, best.x),
                "{strategy:?}"
            );
            assert_eq!(
                (answer.output_errors, search.progress().best_seen),
                (&[F::zero(); 2][..], Some(best.value))
            );
        });
    }
}

fn with_no_feasible_point_the_answer_says_so<F: Real>() {
    let outputs = [Output::at_most(-F::one()), Output::recorded()];
    for strategy in OURS {
        with_search(&exact(&cube(2), strategy).outputs(&outputs).history(99), |search| {
            run(search);
            let least = search.history().unwrap().map(|one| one.x[0]).fold(F::one(), F::min);
            let answer = search.best().unwrap();
            assert!(
                !answer.feasible && answer.x[0] == least && search.progress().best_seen.is_none(),
                "{strategy:?}"
            );
        });
    }
}

fn a_target_needs_a_feasible_point<F: Real>() {
    for (strategy, limit, reaches) in OURS.into_iter().flat_map(|one| [(one, -1.0, false), (one, 1.0, true)])
    {
        let outputs = [Output::at_most(F::of(limit)), Output::recorded()];
        let stop = with_search(&exact(&cube(2), strategy).outputs(&outputs).target(F::of(5.0)), run);
        assert_eq!(stop == Stop::Target, reaches, "{strategy:?}");
    }
}

fn a_missing_value_fails_only_an_output_with_a_limit<F: Real>() {
    let outputs = [Output::at_least(F::zero()), Output::between(F::min_value(), F::max_value())];
    for missing in [F::nan(), F::infinity(), F::of(1e30)] {
        with_search(&exact(&cube(1), Strategy::Lean).outputs(&outputs), |search| {
            for (values, has_answer) in [([missing, F::one()], false), ([F::one(), missing], true)] {
                let (query, _) = ask(search, 1).unwrap();
                search.tell_with(query.ticket, F::one(), &values).unwrap();
                assert_eq!((search.progress().failures, search.best().is_ok()), (1, has_answer));
            }
            let answer = search.best().unwrap();
            assert!(answer.feasible && answer.outputs[1].is_nan() && answer.output_errors[1].is_infinite());
        });
    }
}

fn a_wrong_count_of_outputs_is_refused_and_loses_nothing<F: Real>() {
    let (outputs, one) = ([Output::recorded(); 2], F::one());
    with_search(&exact(&cube(1), Strategy::Lean).outputs(&outputs), |search| {
        let unpaid = search.run_for(|_, _| -> F { unreachable!() }, 1);
        assert_eq!(unpaid.unwrap_err().kind(), ErrorKind::Outputs);
        let (query, _) = ask(search, 1).unwrap();
        let error = search.tell_with(query.ticket, one, &[one; 3]).unwrap_err();
        assert_eq!(error.to_string(), "the problem has 2 outputs, and the result 3");
        assert_eq!(search.tell(query.ticket, one).unwrap_err().kind(), ErrorKind::Outputs);
        assert_eq!(search.add_earlier(&[one], one, one).unwrap_err().kind(), ErrorKind::Outputs);
        assert_eq!((search.progress().pending, search.progress().evaluations), (1, 0));
        search.tell(query.ticket, Outcome::failed()).unwrap();
    });
    with_search(&exact(&cube(1), Strategy::Lean), |search| {
        assert_eq!(search.add_earlier_with(&[one], one, one, &[one]).unwrap_err().kind(), ErrorKind::Outputs);
    });
}

fn bad_limits_and_unable_strategies_are_refused<F: Real>() {
    let (parameters, good) = (cube::<F>(1), Output::recorded());
    let text = |strategy, outputs: &[Output<'_, F>]| refusal(&exact(&parameters, strategy).outputs(outputs));
    for bad in
        [Output::between(F::one(), F::zero()), Output::at_most(F::nan()), Output::at_least(F::infinity())]
    {
        assert_eq!(text(Strategy::Auto, &[good, bad]), "no value meets the limits of output 1");
    }
    assert_eq!(text(Strategy::Auto, &[good; 33]), "33 outputs are more than 32");
    assert!(text(Strategy::Auto, &[good.named("")]).contains("name of output 0"));
    for strategy in ALL.into_iter().filter(|strategy| !OURS.contains(strategy)) {
        assert_eq!(text(strategy, &[good]), "this strategy takes no constraints");
    }
}

fn the_history_holds_the_latest_evaluations<F: Real>() {
    for strategy in ALL {
        with_search(&exact(&cube(2), strategy).history(3), |search| {
            let earlier = narrow(&[0.1, 0.7]);
            let mut told = Vec::new();
            for outcome in [
                Outcome::value(F::one()),
                Outcome::cancelled(),
                Outcome::value(F::of(2.0)),
                Outcome::failed(),
            ] {
                let (query, x) = ask(search, 2).unwrap();
                search.tell(query.ticket, outcome).unwrap();
                told.push((Some(query.ticket), x));
            }
            search.add_earlier(&earlier, F::one(), F::of(3.0)).unwrap();
            let list: Vec<_> = search.history().unwrap().collect();
            let found: Vec<_> = list.iter().map(|one| (one.ticket, widen(one.x))).collect();
            assert_eq!(found, [told[2].clone(), told[3].clone(), (None, widen(&earlier))]);
            assert_eq!((list[0].number, list[0].value, list[0].cost), (1, F::of(2.0), F::one()));
            assert!(list[1].value.is_nan() && !list[1].feasible && list[2].cost == F::zero());
            search.restart(&Default::default()).unwrap();
            assert_eq!(search.history().unwrap().len(), 0);
        });
    }
    with_search(&exact(&cube::<F>(2), Strategy::Lean), |search| assert!(search.history().is_err()));
}

fn a_strategy_with_no_model_says_so<F: Real>() {
    for strategy in [Strategy::Lean, Strategy::Mfpoo] {
        with_search(&exact(&cube(1), strategy), |search| {
            let (one, objective) = (F::one(), Quantity::Objective);
            search.run_for(|x, _| x[0], 9).unwrap();
            let errors = [
                search.predict(objective, &[one], one).err(),
                search.importance(objective, &mut [one]).err(),
                search.agreement(objective, one).err(),
            ];
            assert_eq!(errors.map(|error| error.unwrap().kind()), [ErrorKind::NoModel; 3]);
            assert_eq!(search.agreement(Quantity::Output(0), one).unwrap_err().kind(), ErrorKind::Outputs);
        });
    }
}
