//! Reading a journal without a lock, and without its program.

use mftree::{Config, ErrorKind, JournalView, Strategy, TrialState, ViewMemory};

use super::format::sample;
use super::format_2::{load_beam, with_beam};
use super::scratch::Scratch;
use crate::floats::Real;
use crate::harness::{ALL, ask, best, config, cube, drive, narrow, noisy_bowl};

in_both_floats!(
    a_view_of_a_live_run_gives_its_own_answer_and_changes_nothing,
    a_view_shows_every_row_of_format_1,
    a_view_in_double_gives_the_answer_of_either_float_type,
    a_view_needs_no_callback,
    a_view_passes_over_a_torn_row_and_refuses_what_is_no_journal,
);

fn a_view_of_a_live_run_gives_its_own_answer_and_changes_nothing<F: Real>() {
    let (parameters, guess, costs) = (cube::<F>(2), narrow(&[0.5, 0.25]), narrow(&[0.25, 1.0]));
    for strategy in ALL {
        let plain = Config::maximize(&parameters).strategy(strategy).budget(F::of(20.0));
        let curved = config(&parameters, strategy, 20.0, 7).min_fidelity(F::of(0.1)).guess(&guess);
        let levels = plain.level_costs(&costs).noise(F::of(0.02)).bias(|z| F::one() - z).max_pending(3);
        for config in [plain, curved, levels, plain.measured_cost()] {
            let file = Scratch::new();
            file.session(&config, |search| {
                let run = drive(search, 2, 10, noisy_bowl(1));
                let (view, text) = (JournalView::<F>::open(&file.0).unwrap(), file.text());
                let mut memory = ViewMemory::default();
                let mut copy = view.search(&mut memory).unwrap();
                assert_eq!(
                    (best(&copy), copy.progress().spent),
                    (run.best, run.progress.spent),
                    "{strategy:?}"
                );
                let next = ask(&mut copy, 2);
                assert_eq!((file.text(), view.trials().len()), (text, run.trace.len()));
                assert_eq!(next, ask(search, 2), "{strategy:?}");
                // It stays as it was when it was opened.
                assert_eq!(view.search(&mut memory).unwrap().progress().pending, 0);
            });
        }
    }
}

fn a_view_shows_every_row_of_format_1<F: Real>() {
    use TrialState::{Cancelled, Complete, Failed, Pending};
    let view = JournalView::<f64>::open(&Scratch::holding(sample::<F>()).0).unwrap();
    let names: Vec<_> = view.parameters().iter().map(|parameter| parameter.name().unwrap()).collect();
    assert_eq!(names, ["=twist, \"deg\"", "cost", "ribs", "Werkstoff_ä", "x4"]);
    assert_eq!((view.maximize(), view.levels(), view.budget()), (true, Some(3), 3500.0));
    assert_eq!(view.costs(), Some(&[2.0, 25.0, 240.0][..]));
    let rows = view
        .trials()
        .map(|trial| (trial.ticket.unwrap_or(0), trial.state, trial.level, trial.cost, trial.restarts));
    assert_eq!(
        rows.collect::<Vec<_>>(),
        [
            (1, Complete, 2, 240.0, 0),
            (0, Complete, 2, 0.0, 1),
            (0, Failed, 1, 0.0, 1),
            (2, Complete, 2, 251.5, 1),
            (3, Failed, 1, 25.0, 1),
            (4, Failed, 0, 2.0, 1),
            (5, Cancelled, 0, 0.5, 1),
            (6, Complete, 0, 2.0, 1),
            (8, Complete, 1, 25.0, 1),
            (7, Complete, 0, 2.0, 1),
            (9, Pending, 1, 25.0, 1),
            (10, Pending, 1, 25.0, 1),
        ]
    );
    let progress = view.search(&mut ViewMemory::default()).unwrap().progress();
    assert_eq!((progress.spent, progress.budget, progress.pending), (308.0, 3500.0, 2));
}

fn a_view_in_double_gives_the_answer_of_either_float_type<F: Real>() {
    let (file, mut memory) = (Scratch::new(), ViewMemory::default());
    with_beam::<F, _>(|config| {
        file.session(&config, |search| {
            load_beam(search, usize::MAX);
            let copy = JournalView::<f64>::open(&file.0).unwrap().search(&mut memory).unwrap();
            let (ours, theirs) = (copy.best().unwrap(), search.best().unwrap());
            assert_eq!((F::of(ours.value), F::of(ours.outputs[0])), (theirs.value, theirs.outputs[0]));
            assert!(ours.feasible && ours.confirmed);
        });
    });
}

fn a_view_needs_no_callback<F: Real>() {
    let (file, parameters) = (Scratch::new(), cube::<F>(2));
    let config =
        Config::minimize(&parameters).allowed(&|x| x[0] + x[1] < F::of(0.5)).strategy(Strategy::Lean);
    let run =
        file.session(&config.noiseless().budget(F::of(20.0)), |search| drive(search, 2, 20, |x, _| -x[0]));
    let view = JournalView::<F>::open(&file.0).unwrap();
    assert_eq!(
        best(&view.search(&mut ViewMemory::default()).unwrap()).unwrap().value,
        run.best.unwrap().value
    );
}

fn a_view_passes_over_a_torn_row_and_refuses_what_is_no_journal<F: Real>() {
    let open = |text: &str| JournalView::<F>::open(&Scratch::holding(text).0);
    assert_eq!(open(&format!("{}result,9,0.", sample::<F>())).unwrap().trials().len(), 12);
    let head = sample::<F>().split_inclusive('\n').take(9).collect::<String>();
    for text in ["", "x0,value\n1,2\n", &head, &sample::<F>().replace("251.5", "251.6")] {
        assert_eq!(open(text).err().unwrap().kind(), ErrorKind::Format, "{text}");
    }
    let missing = Scratch::new();
    assert!(
        JournalView::<F>::open(&missing.0).err().unwrap().kind() == ErrorKind::File && !missing.0.exists()
    );
}
