//! The failures by cause, and the table of all runs.

use std::collections::BTreeMap;
use std::string::{String, ToString};
use std::vec::Vec;
use std::{format, vec};

use super::html::{self, Cell};
use super::{Subject, shown};
use crate::journal::{Trial, TrialState};
use crate::report::number::rounded;

/// The rows of one table. A browser lays out only the tables that are open, so a long journal opens quickly.
const ROWS: usize = 500;

/// The most causes, and the most tickets for each.
const MOST_CAUSES: usize = 20;
const MOST_TICKETS: usize = 12;

pub(super) fn write_failures(page: &mut String, subject: &Subject<'_>) {
    let mut causes = BTreeMap::<String, Vec<Option<u64>>>::new();
    for trial in subject.trials_in(TrialState::Failed) {
        let cause = trial.ticket.map_or(Some("an earlier run".into()), subject.report.failure_causes);
        causes.entry(cause.unwrap_or("not recorded".into())).or_default().push(trial.ticket);
    }
    if causes.is_empty() {
        return html::heading(page, "Failures", "No evaluation has failed.");
    }
    let mut causes: Vec<_> = causes.into_iter().collect();
    causes.sort_by_key(|(_, tickets)| usize::MAX - tickets.len());
    let total = causes.iter().map(|(_, tickets)| tickets.len()).sum();
    html::heading(
        page,
        "Failures",
        &format!("{} failed. The commonest causes come first.", html::count(total, "evaluation")),
    );
    let row = |(cause, tickets): &(String, Vec<Option<u64>>)| {
        let mut first: Vec<_> = tickets.iter().flatten().take(MOST_TICKETS).map(u64::to_string).collect();
        first.extend((tickets.len() > MOST_TICKETS).then(|| "...".into()));
        [
            Cell::text(&tickets.len().to_string()),
            Cell::styled("prose", cause),
            Cell::styled("prose", &first.join(", ")),
        ]
    };
    html::table(page, ["runs", "cause", "tickets"], causes.iter().take(MOST_CAUSES).map(row));
}

pub(super) fn write_all(page: &mut String, subject: &Subject<'_>, best: Option<&[f64]>) {
    let view = subject.report.view;
    html::heading(page, "All runs", "In the order in which they ended. The journal has every digit.");
    let mut titles =
        vec!["ticket", "state", if view.levels().is_some() { "level" } else { "fidelity" }, "cost"];
    titles.extend(subject.parameters.iter().map(|parameter| parameter.name().unwrap_or_default()));
    titles.extend(subject.measures.iter().map(|measure| measure.name.as_str()));
    let (mut trials, count) = (view.trials(), view.trials().len());
    for first in (0..count).step_by(ROWS) {
        *page += if count <= ROWS { "<details open>" } else { "<details>" };
        html::element(page, "summary", "", &format!("Runs {} to {}", first + 1, count.min(first + ROWS)));
        html::table(page, &titles, trials.by_ref().take(ROWS).map(|trial| row(subject, &trial, best)));
        *page += "</details>\n";
    }
}

fn row(subject: &Subject<'_>, trial: &Trial<'_, f64>, best: Option<&[f64]>) -> Vec<Cell> {
    let state = match trial.state {
        TrialState::Complete if trial.fidelity == 1.0 && Some(trial.x) == best => {
            Cell::styled("strong", "answer")
        }
        TrialState::Complete if trial.feasible => Cell::text("complete"),
        TrialState::Complete => Cell::text("infeasible"),
        TrialState::Failed => Cell::styled("bad", "failed"),
        TrialState::Cancelled => Cell::styled("faint", "cancelled"),
        TrialState::Pending => Cell::styled("faint", "in flight"),
    };
    let ticket = Cell::text(&trial.ticket.map_or("earlier".into(), |ticket| ticket.to_string()));
    let mut row =
        vec![ticket, state, Cell::text(&subject.place(trial)), Cell::text(&subject.cost(trial.cost))];
    row.extend(
        subject.parameters.iter().zip(trial.x).map(|(parameter, &x)| Cell::text(&shown(parameter, x))),
    );
    row.extend(subject.measures.iter().map(|measure| match measure.of(trial) {
        value if value.is_nan() => Cell::text(""),
        value if measure.limits.is_limited() && !measure.limits.admits(value) => {
            Cell::styled("bad", &rounded(value, 6))
        }
        value => Cell::text(&rounded(value, 6)),
    }));
    row
}
