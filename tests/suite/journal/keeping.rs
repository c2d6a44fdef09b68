//! An acknowledged result is never lost, and a failed call leaves no trace.

use std::fs;

use mftree::{ErrorKind, Journal, JournalView, Strategy, Table, TrialState};

use super::scratch::{Scratch, in_flight};
use crate::floats::Real;
use crate::harness::{ALL, ask, config, cube, drive, rough_bowl};

in_both_floats!(
    a_file_that_is_renamed_or_replaced_takes_no_more_rows_and_loses_none,
    a_refused_ask_is_not_in_flight_after_reopening,
    a_hole_in_the_last_write_is_torn_and_one_above_it_is_damage,
    only_starting_a_query_again_counts_as_an_attempt,
);

fn a_file_that_is_renamed_or_replaced_takes_no_more_rows_and_loses_none<F: Real>() {
    let (file, aside, parameters) = (Scratch::new(), Scratch::new(), cube::<F>(2));
    let config = config(&parameters, Strategy::Lean, 20.0, 1);
    let rescued = |text: &str| Scratch(format!("{}.{}.rescued", file.0.display(), text.len()).into());
    let last = file.session(&config, |search| {
        let (stale, job) = (file.text(), ask(search, 2).unwrap().0);
        let text = file.text();
        fs::rename(&file.0, &aside.0).unwrap();
        for replacement in [None, Some(&text), Some(&stale)] {
            replacement.inspect(|content| fs::write(&file.0, content).unwrap());
            let error = search.tell(job.ticket, F::one()).unwrap_err();
            assert!(error.kind() == ErrorKind::Journal && error.to_string().contains("renamed or replaced"));
            assert_eq!([aside.text(), rescued(&text).text()], [text.as_str(); 2]);
        }
        fs::rename(&aside.0, &file.0).unwrap();
        search.tell(job.ticket, F::one()).unwrap();

        // An editor saves what it had read, after the last call.
        let last = file.text();
        fs::write(&aside.0, stale).and_then(|()| fs::rename(&aside.0, &file.0)).unwrap();
        last
    });
    assert_eq!(rescued(&last).text(), last);
}

fn a_refused_ask_is_not_in_flight_after_reopening<F: Real>() {
    let parameters = cube::<F>(2);
    for strategy in ALL {
        let (file, config) = (Scratch::new(), config(&parameters, strategy, 20.0, 1));
        let (copy, before, rest) = file.session(&config, |search| {
            drive(search, 2, 6, rough_bowl);
            let (job, text) = (ask(search, 2).unwrap().0, file.text());
            fs::write(&file.0, format!("{text}?")).unwrap();
            assert!(search.ask(&mut [F::zero(); 2]).is_err(), "{strategy:?}");
            fs::write(&file.0, text).unwrap();
            search.tell(job.ticket, F::one()).unwrap();
            (file.text(), search.progress(), drive(search, 2, 5, rough_bowl).trace)
        });
        assert!(
            JournalView::<F>::open(&Scratch::holding(&copy).0)
                .unwrap()
                .trials()
                .all(|trial| trial.state == TrialState::Complete)
        );
        for (config, is_same) in [(config, true), (config.seed(2), false)] {
            Scratch::holding(&copy).session(&config, |search| {
                let now = search.progress();
                assert_eq!(
                    (now.pending, now.reserved, now.spent),
                    (0, F::zero(), before.spent),
                    "{strategy:?}"
                );
                assert!(!is_same || drive(search, 2, 5, rough_bowl).trace == rest, "{strategy:?}");
            });
        }
        assert!(!file.session(&config, |search| search.journal_status().unwrap().adopted), "{strategy:?}");
    }
}

fn a_hole_in_the_last_write_is_torn_and_one_above_it_is_damage<F: Real>() {
    let (file, parameters) = (Scratch::new(), cube::<F>(2));
    let config = config(&parameters, Strategy::Lean, 20.0, 1);
    let rows: String = (0..40).map(|row| format!("0.{row:02},0.5,{row}\n")).collect();
    let table = Scratch::holding(format!("x0,x1,value\n{rows}"));
    let add = |search: &mut mftree::Search<'_, F>| search.add_table(&config, &Table::at(&table.0)).unwrap();
    let opened = file.session(&config, |_| file.text());
    let told = file.session(&config, |search| (drive(search, 2, 3, rough_bowl), file.text()).1);
    let added = file.session(&config, |search| (add(search), file.text()).1);
    let holed = |text: &str, start: usize| {
        let mut bytes = text.as_bytes().to_vec();
        bytes.iter_mut().skip(start).take(100).for_each(|byte| *byte = 0);
        Scratch::holding(bytes)
    };
    for start in 0..opened.len() {
        let torn = holed(&opened, start);
        assert!(torn.session(&config, |search| search.journal_status().unwrap().torn_bytes) > 0, "{start}");
        assert_eq!(torn.text(), opened, "{start}");
    }
    for start in (told.len()..added.len()).step_by(7) {
        let torn = holed(&added, start);
        assert!(
            torn.session(&config, |search| (search.journal_status().unwrap().torn_bytes, add(search)).0) > 0
        );
        assert_eq!(torn.text(), added, "{start}");
    }
    let last_result = told.rfind("\nresult").unwrap();
    for start in [0, 70, opened.len(), last_result + 9] {
        assert_eq!(holed(&added, start).refusal(&config).kind(), ErrorKind::Format, "{start}");
    }
    let wide_text: Vec<_> = "notes\nmore\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
    assert_eq!(Scratch::holding(wide_text).refusal(&config).kind(), ErrorKind::Format);
}

fn only_starting_a_query_again_counts_as_an_attempt<F: Real>() {
    let (file, parameters) = (Scratch::new(), cube::<F>(2));
    let config = config(&parameters, Strategy::Lean, 20.0, 1);
    let job = file.session(&config, |search| {
        let job = ask(search, 2).unwrap().0;
        assert_eq!(
            (search.retry(job.ticket), search.retry(99).unwrap_err().kind()),
            (Ok(3), ErrorKind::Ticket)
        );
        job
    });
    let text = file.text();
    for _ in 0..5 {
        assert_eq!(file.session(&config, |search| in_flight(search, 2).len()), 1);
    }
    assert_eq!(file.text(), text);
    // Attempts still count after the rows were adopted.
    for (left, seed) in [(2, 1), (1, 2)] {
        file.session(&config.seed(seed), |search| {
            assert_eq!([(); 2].map(|()| search.retry(job.ticket)), [Ok(left); 2])
        });
    }
    let mut journal = Journal::open(&file.0).unwrap();
    let mut search = journal.search(&config).unwrap();
    assert_eq!(search.retry(job.ticket), Ok(0));
    assert_eq!(
        (search.progress().pending, search.progress().failures, search.progress().spent),
        (0, 1, job.cost)
    );
}
