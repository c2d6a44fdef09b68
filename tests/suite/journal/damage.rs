//! Files that are cut, damaged, foreign or too large.

use std::fs::File;

use mftree::{
    ErrorKind, Journal, JournalView, MAX_JOURNAL_SIZE, MAX_PENDING, MAX_ROW_LENGTH, Parameter, Strategy,
    ViewMemory, plot_journal,
};

use super::format_2;
use super::scratch::{Scratch, resealed};
use crate::floats::Real;
use crate::harness::{Dice, config, cube, drive, rough_bowl};

in_both_floats!(
    a_journal_cut_at_every_byte_resumes_with_each_whole_row,
    a_change_to_any_byte_is_refused_with_its_row,
    a_lost_doubled_or_moved_row_is_refused,
    zeros_from_a_power_cut_and_windows_line_ends_are_no_damage,
    nonsense_under_a_right_checksum_is_refused_or_harmless,
    other_files_are_left_alone,
    files_past_the_limits_are_refused,
    a_head_that_lacks_a_cost_is_refused,
    more_queries_in_flight_than_the_limit_are_refused,
);

/// A short, finished journal, and its config's parameters.
fn sample<F: Real>() -> (String, [Parameter<'static, F>; 2]) {
    let parameters = ["größe", "b,c"].map(|name| Parameter::real(F::zero(), F::one()).named(name));
    let file = Scratch::new();
    file.session(&short(&parameters), |search| drive(search, 2, usize::MAX, rough_bowl));
    (file.text(), parameters)
}

fn short<'a, F: Real>(parameters: &'a [Parameter<'a, F>]) -> mftree::Config<'a, F> {
    config(parameters, Strategy::Lean, 3.0, 1)
        .levels(2)
        .min_fidelity(F::zero())
        .cost(|z| F::of(0.4) + F::of(0.6) * z)
}

fn a_journal_cut_at_every_byte_resumes_with_each_whole_row<F: Real>() {
    let (text, parameters) = sample::<F>();
    let head = text.find("\nsettings").unwrap();
    for length in 0..=text.len() {
        let file = Scratch::holding(&text.as_bytes()[..length]);
        // A row that lacks only its line end is whole.
        let whole = text.bytes().take(length + 1).rposition(|byte| byte == b'\n').filter(|&end| end >= head);
        let whole = whole.map_or(0, |end| end + 1);
        file.session(&short(&parameters), |search| {
            let status = search.journal_status().unwrap();
            assert_eq!(status.evaluations, text[..whole].matches("\nresult").count() as u64, "{length}");
            assert_eq!(status.torn_bytes, length.saturating_sub(whole) as u64, "{length}");
            let objective = |x: &[F], query: &mftree::Query<F>| {
                F::of(rough_bowl(&[x[0].widen(), x[1].widen()], query.fidelity.widen()))
            };
            search.run_with(objective, |_| std::ops::ControlFlow::Continue(())).unwrap();
        });
        // A query that the cut left in flight was started a second time.
        let rows =
            file.text().split_inclusive('\n').filter(|row| !row.contains(",attempt=2,")).collect::<String>();
        assert_eq!(resealed(&rows), text, "{length}");
    }
}

fn a_change_to_any_byte_is_refused_with_its_row<F: Real>() {
    let (text, parameters) = sample::<F>();
    for place in 0..text.len() - 1 {
        let mut bytes = text.clone().into_bytes();
        bytes[place] ^= 1 << (place % 7);
        let error = Scratch::holding(bytes).refusal(&short(&parameters));
        let row = 1 + text.bytes().take(place).filter(|&byte| byte == b'\n').count() as u64;
        // The titles are under the second row's checksum.
        assert!(
            error.kind() == ErrorKind::Format && [Some(row), Some(row.max(2))].contains(&error.row()),
            "{place}: {error}"
        );
    }
}

fn a_lost_doubled_or_moved_row_is_refused<F: Real>() {
    let (text, parameters) = sample::<F>();
    let edits: [fn(&mut Vec<&str>); 3] =
        [|rows| _ = rows.remove(8), |rows| rows.insert(8, rows[7]), |rows| rows.swap(8, 9)];
    for edit in edits {
        let mut rows: Vec<_> = text.split_inclusive('\n').collect();
        edit(&mut rows);
        assert_eq!(Scratch::holding(rows.concat()).refusal(&short(&parameters)).row(), Some(9));
    }
}

fn zeros_from_a_power_cut_and_windows_line_ends_are_no_damage<F: Real>() {
    let (text, parameters) = sample::<F>();
    let endings = [
        (format!("{text}\0\0\0"), 3),
        (format!("{text}\0\0,c01234567\n"), 13),
        (text.replace('\n', "\r\n") + "\r\n", 0),
    ];
    for (changed, torn) in endings {
        let status =
            Scratch::holding(changed).session(&short(&parameters), |search| search.journal_status().unwrap());
        assert_eq!((status.evaluations, status.torn_bytes), (text.matches("\nresult").count() as u64, torn));
    }
}

fn nonsense_under_a_right_checksum_is_refused_or_harmless<F: Real>() {
    let (text, parameters) = sample::<F>();
    feed_nonsense(&text, &short(&parameters));
    format_2::with_beam::<F, _>(|config| feed_nonsense(format_2::sample::<F>(), &config));
}

fn feed_nonsense<F: Real>(text: &str, config: &mftree::Config<'_, F>) {
    let words = [
        "",
        "0",
        "-1",
        "2",
        "NaN",
        "inf",
        "1e38",
        "1e-320",
        "18446744073709551615",
        "restart",
        "ask",
        "search",
        "1,1",
    ];
    let dim = text.matches("\nparameter").count();
    let pieces: Vec<_> = text.split_inclusive([',', '=', ' ', '|', '\n']).collect();
    let (mut dice, mut refused, picture) = (Dice(1), 0, Scratch::new());
    for (place, piece) in
        pieces.iter().enumerate().filter(|(_, piece)| !piece.ends_with('\n')).flat_map(|one| [one; 4])
    {
        let word = words[(dice.uniform() * words.len() as f64) as usize];
        let changed =
            [&pieces[..place].concat(), word, &piece[piece.len() - 1..], &pieces[place + 1..].concat()];
        let file = Scratch::holding(resealed(&changed.concat()));
        if plot_journal(&file.0, &picture.0).is_ok() {
            assert!(!picture.text().contains("=\"NaN"), "{}", file.text());
        }
        if let Ok(view) = JournalView::<F>::open(&file.0) {
            assert!(view.trials().all(|trial| trial.x.len() == dim));
            let _ = view.search(&mut ViewMemory::default());
        }
        match Journal::open(&file.0).unwrap().search(config) {
            Ok(mut search) => assert!(search.ask(&mut vec![F::zero(); dim]).is_ok()),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > pieces.len());
}

fn other_files_are_left_alone<F: Real>() {
    let parameters = cube::<F>(2);
    for content in
        ["x0,x1,value\n1,2,3\n", "notes", "\n", "event,ticket,fidelity,level,cost,value,x0\rresult,1"]
    {
        let error = Scratch::holding(content).refusal(&short(&parameters));
        assert!(error.to_string().contains("it is not a journal"), "{error}");
    }
    let error = Journal::<F>::open(env!("CARGO_TARGET_TMPDIR")).err().unwrap();
    assert!(error.to_string().ends_with("it is not a regular file"), "{error}");
}

fn files_past_the_limits_are_refused<F: Real>() {
    let (text, parameters) = sample::<F>();
    let long = Scratch::holding(text + &"9".repeat(MAX_ROW_LENGTH + 1));
    assert!(long.refusal(&short(&parameters)).to_string().contains("longer than 4 MiB"));
    for (size, cause) in
        [(MAX_JOURNAL_SIZE, "longer than 4 MiB"), (MAX_JOURNAL_SIZE + 1, "larger than 16 GiB")]
    {
        let sparse = Scratch::new();
        File::create(&sparse.0).unwrap().set_len(size).unwrap();
        let error = Journal::open(&sparse.0).unwrap().search(&short(&parameters)).err().unwrap();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

fn a_head_that_lacks_a_cost_is_refused<F: Real>() {
    let (text, parameters) = sample::<F>();
    let error =
        Scratch::holding(resealed(&text.replace("costs=0.4|", "costs="))).refusal(&short(&parameters));
    assert!(error.to_string().ends_with("it does not give one cost for each fidelity"), "{error}");
}

fn more_queries_in_flight_than_the_limit_are_refused<F: Real>() {
    let (text, parameters) = sample::<F>();
    let (head, rows) = text.split_once("ask,1,").unwrap();
    let rest = rows.lines().next().unwrap();
    let asks: String = (1..=MAX_PENDING + 1).map(|ticket| format!("ask,{ticket},{rest}\n")).collect();
    let error = Scratch::holding(resealed(&format!("{head}{asks}"))).refusal(&short(&parameters));
    assert!(error.to_string().ends_with("ticket 65537 is one too many in flight"), "{error}");
}
