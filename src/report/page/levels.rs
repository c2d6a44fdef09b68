//! How far each level of fidelity can be trusted.

use std::string::{String, ToString};
use std::vec::Vec;
use std::{format, vec};

use super::html::{self, Cell};
use super::{Measure, Subject};
use crate::journal::TrialState;
use crate::report::number::rounded;
use crate::search::Search;

/// A continuous fidelity is shown in this many bands, and then the full fidelity.
const BANDS: usize = 4;

/// A smaller offset between two levels is not shown.
const LEAST_PERCENT: f64 = 0.05;

/// A level, or a band of fidelities.
#[derive(Clone, Default)]
struct Tally {
    complete: usize,
    failed: usize,
    /// Over the evaluations that were paid for.
    paid: usize,
    cost: f64,
    /// The sum over the complete ones.
    fidelity: f64,
}

pub(super) fn write(
    page: &mut String,
    subject: &Subject<'_>,
    search: &mut Search<'_, f64>,
    best: Option<&[f64]>,
) {
    if subject.trials().all(|trial| trial.fidelity == 1.0)
        && subject.report.view.levels().is_none_or(|count| count < 2)
    {
        return;
    }
    let (levels, tallies) = (subject.report.view.levels(), tallies(subject));
    let note = "For each output: the model's correlation of that level with the full one, where 1 means that it ranks \
                designs alike, and how far the model puts it from the full one at the answer.";
    html::heading(page, "How far each level can be trusted", note);
    let mut rows = Vec::new();
    for (index, tally) in tallies.iter().enumerate() {
        let name = match levels {
            Some(_) => subject.level_name(index),
            None if index == BANDS => "fidelity 1".into(),
            None => {
                format!("fidelity {} to {}", index as f64 / BANDS as f64, (index + 1) as f64 / BANDS as f64)
            }
        };
        let cost = if tally.paid > 0 { subject.cost(tally.cost / tally.paid as f64) } else { String::new() };
        let texts = [name, (tally.complete + tally.failed).to_string(), tally.failed.to_string(), cost];
        let mut row: Vec<_> = texts.iter().map(|text| Cell::text(text)).collect();
        row.extend(subject.deciding().map(|measure| match tally.complete {
            _ if index + 1 == tallies.len() => Cell::styled("faint", "the reference"),
            0 => Cell::styled("faint", "no values"),
            count => trust(search, measure, tally.fidelity / count as f64, best),
        }));
        rows.push(row);
    }
    let titles = ["level", "runs", "failed", "mean cost"].into_iter();
    html::table(page, titles.chain(subject.deciding().map(|measure| measure.name.as_str())), rows);
}

fn tallies(subject: &Subject<'_>) -> Vec<Tally> {
    let levels = subject.report.view.levels();
    let mut tallies = vec![Tally::default(); levels.unwrap_or(BANDS + 1)];
    for trial in
        subject.trials().filter(|trial| matches!(trial.state, TrialState::Complete | TrialState::Failed))
    {
        let index = if levels.is_some() { trial.level } else { (trial.fidelity * BANDS as f64) as usize };
        let Some(tally) = tallies.get_mut(index) else { continue };
        tally.paid += usize::from(trial.ticket.is_some());
        tally.cost += trial.cost;
        if trial.state == TrialState::Failed {
            tally.failed += 1;
        } else {
            tally.complete += 1;
            tally.fidelity += trial.fidelity;
        }
    }
    tallies
}

fn trust(search: &mut Search<'_, f64>, measure: &Measure<'_>, fidelity: f64, best: Option<&[f64]>) -> Cell {
    let Ok(agreement) = search.agreement(measure.quantity, fidelity) else {
        return Cell::styled("faint", "no model");
    };
    let mut mean = |fidelity| Some(search.predict(measure.quantity, best?, fidelity).ok()?.mean);
    let offset = mean(fidelity).zip(mean(1.0)).map_or(String::new(), |(cheap, full)| {
        let (gap, side) = ((cheap - full).abs(), if cheap < full { "low" } else { "high" });
        match 100.0 * gap / full.abs() {
            ..LEAST_PERCENT => ", no offset".into(),
            percent @ ..100.0 => format!(", {}% {side}", rounded(percent, 2)),
            _ if gap == 0.0 => ", no offset".into(),
            _ => format!(", {} {side}", rounded(gap, 2)),
        }
    });
    Cell::bar(agreement, &format!("{agreement:.2}{offset}"))
}
