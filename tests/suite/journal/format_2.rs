//! Format 2: outputs, labels, whole numbers on a log scale, and constraints that are known in advance.

use mftree::{
    Config, ErrorKind, JournalView, Linear, Outcome, Output, Parameter, Search, Strategy, Table, TrialState,
};

use super::scratch::{Scratch, in_flight};
use crate::floats::Real;
use crate::harness::{OURS, ask, cube, narrow};

in_both_floats!(
    only_a_problem_that_uses_something_new_gets_format_2,
    the_format_2_sample_opens_whole,
    a_constrained_run_resumes_to_the_search_that_was_never_closed,
    other_constraints_or_labels_are_another_problem,
    labels_stay_text_and_come_back_through_a_table,
);

const WOODS: [&str; 3] = ["oak", "=ash, \"100%\"; planed", "4 by 2 Fichtenhölzer"];

/// These files must never be written again.
pub fn sample<F: Real>() -> &'static str {
    if std::any::type_name::<F>() == "f32" {
        include_str!("../../fixtures/format-2-f32.csv")
    } else {
        include_str!("../../fixtures/format-2-f64.csv")
    }
}

pub fn with_beam<F: Real, T>(action: impl FnOnce(Config<'_, F>) -> T) -> T {
    let parameters = [
        Parameter::real(F::one(), F::of(9.0)).named("depth"),
        Parameter::log_integer(1, 400).named("plies"),
        Parameter::labelled(&WOODS).named("wood"),
    ];
    let outputs = [
        Output::at_most(F::of(2.5)).named("stress"),
        Output::between(-F::one(), F::of(50.0)),
        Output::recorded().named("cost"),
    ];
    let (coefficients, costs) = (narrow(&[10.0, 0.25, 0.0]), narrow(&[0.25, 1.0]));
    let linear = [Linear::at_most(&coefficients, F::of(150.0))];
    let config = Config::minimize(&parameters).outputs(&outputs).linear(&linear).objective_name("mass, kg");
    action(config.level_costs(&costs).strategy(Strategy::Lean).noiseless().budget(F::of(30.0)))
}

/// Makes up to `count` evaluations of the beam, and returns their points.
pub fn load_beam<F: Real>(search: &mut Search<'_, F>, count: usize) -> Vec<Vec<f64>> {
    let evaluate = |_| {
        let (query, x) = ask(search, 3)?;
        let stress = if query.ticket == 3 { f64::NAN } else { 12.0 / x[0] - x[2] / 4.0 };
        let outputs = narrow(&[stress, x[1].sqrt(), if query.level == 0 { f64::NAN } else { 7.0 }]);
        match query.ticket {
            5 => search.tell(5, Outcome::failed()),
            7 => search.tell(7, Outcome::cancelled()),
            ticket => search.tell_with(ticket, F::of(x[0] + x[1] / 100.0 + x[2]), &outputs),
        }
        .unwrap();
        Some(x)
    };
    (0..count).map_while(evaluate).collect()
}

fn only_a_problem_that_uses_something_new_gets_format_2<F: Real>() {
    let (cube, labelled, whole) =
        (cube::<F>(1), [Parameter::labelled(&WOODS)], [Parameter::log_integer(1, 9)]);
    let (outputs, one) = ([Output::recorded()], [F::one()]);
    let (plain, linear) = (Config::minimize(&cube), [Linear::at_most(&one, F::of(0.5))]);
    for (config, format) in [
        (plain, 1),
        (plain.objective_name("mass").history(5), 1),
        (plain.outputs(&outputs), 2),
        (plain.linear(&linear), 2),
        (plain.allowed(&|x| x[0] < F::of(0.5)), 2),
        (Config::minimize(&labelled), 2),
        (Config::minimize(&whole), 2),
    ] {
        let (file, config) = (Scratch::new(), config.strategy(Strategy::Lean).budget(F::of(9.0)));
        let job = file.session(&config, |search| ask(search, 1).unwrap().0);
        assert!(
            file.text().lines().nth(1).unwrap().contains(&format!(",mftree={format} ")),
            "{}",
            file.text()
        );
        assert_eq!(file.session(&config, |search| in_flight(search, 1)[0].0), job);
    }
}

fn the_format_2_sample_opens_whole<F: Real>() {
    let view = JournalView::<F>::open(&Scratch::holding(sample::<F>()).0).unwrap();
    let trials: Vec<_> = view.trials().collect();
    assert_eq!(
        (trials[0].x, &trials[0].outputs[..2]),
        (&narrow(&[6.0, 20.0, 1.0])[..], &narrow(&[1.75, 4.5])[..])
    );
    let count = |state| trials.iter().filter(|trial| trial.state == state).count();
    assert_eq!(
        [TrialState::Complete, TrialState::Failed, TrialState::Cancelled, TrialState::Pending].map(count),
        [7, 3, 1, 1]
    );
    assert!(view.parameters()[2].labels().eq(WOODS) && view.objective_name() == Some("mass, kg"));
    assert_eq!(
        view.outputs()[1..],
        [Output::between(-F::one(), F::of(50.0)).named("c1"), Output::recorded().named("cost")]
    );
    let best = trials
        .iter()
        .filter(|trial| trial.feasible && trial.level == 1)
        .map(|trial| trial.value)
        .reduce(F::min);
    for strategy in OURS {
        with_beam::<F, _>(|config| {
            Scratch::holding(sample::<F>()).session(&config.strategy(strategy), |search| {
                let progress = search.progress();
                assert_eq!((progress.evaluations, progress.failures, progress.pending), (8, 2, 1));
                assert_eq!(
                    (progress.budget, progress.best_seen, search.retry(10)),
                    (F::of(25.0), best, Ok(1))
                );
            });
        });
    }
}

fn a_constrained_run_resumes_to_the_search_that_was_never_closed<F: Real>() {
    with_beam::<F, _>(|config| {
        let (unbroken, broken) = (Scratch::new(), Scratch::new());
        let answer =
            unbroken.session(&config, |search| (load_beam(search, 24), format!("{:?}", search.best())).1);
        for _ in 0..8 {
            broken.session(&config, |search| load_beam(search, 3));
        }
        assert_eq!(broken.text(), unbroken.text());
        assert_eq!(broken.session(&config, |search| format!("{:?}", search.best())), answer);
    });
}

fn other_constraints_or_labels_are_another_problem<F: Real>() {
    let (file, one) = (Scratch::new(), [F::one()]);
    let [woods, swapped] = [&["oak", "ash"], &["ash", "oak"]].map(|labels| [Parameter::labelled(labels)]);
    let [loose, tight] = [2.0, 1.0].map(|limit| [Output::at_most(F::of(limit)).named("stress")]);
    let [wide, narrow] = [2.0, 0.5].map(|limit| [Linear::at_most(&one, F::of(limit))]);
    let of = |parameters| {
        Config::minimize(parameters).outputs(&loose).linear(&wide).strategy(Strategy::Lean).budget(F::of(9.0))
    };
    file.session(&of(&woods), |_| ());
    for (other, cause) in [
        (of(&swapped), "parameter 0 is x0 (categorical, 0 to 1: oak|ash) there"),
        (
            of(&woods).outputs(&tight),
            "output 0 is stress (-inf to 2) there, and stress (-inf to 1) in the config",
        ),
        (of(&woods).outputs(&[]), "the number of outputs is 1 there, and 0"),
        (of(&woods).linear(&narrow), "linear constraint 0 is coefficients=1 (-inf to 2) there"),
        (of(&woods).allowed(&|_| true), "the callback for allowed points is not set there"),
    ] {
        let error = file.refusal(&other);
        assert!(error.kind() == ErrorKind::OtherProblem && error.to_string().contains(cause), "{error}");
    }
}

fn labels_stay_text_and_come_back_through_a_table<F: Real>() {
    let (old, new) = (Scratch::holding(sample::<F>()), Scratch::new());
    let mut reader = csv::Reader::from_path(&old.0).unwrap();
    let rows: Vec<_> = reader.records().map(Result::unwrap).filter(|row| &row[0] == "earlier").collect();
    assert_eq!([&rows[0][8], &rows[1][8]], [WOODS[1], WOODS[2]].map(|label| format!("'{label}")));

    with_beam::<F, _>(|config| {
        new.session(&config, |search| search.add_table(&config, &Table::at(&old.0)).unwrap())
    });
    let [old, new] = [old, new].map(|file| {
        let view = JournalView::<F>::open(&file.0).unwrap();
        let told =
            view.trials().filter(|trial| matches!(trial.state, TrialState::Complete | TrialState::Failed));
        told.map(|trial| format!("{:?}", (trial.x, trial.level, trial.value, trial.outputs)))
            .collect::<Vec<_>>()
    });
    assert_eq!(old, new);
}
