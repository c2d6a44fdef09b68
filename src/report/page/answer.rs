//! The answer: how far it can be trusted, where it lies, and its margin to each limit.

use std::string::String;
use std::vec::Vec;
use std::{format, vec};

use super::html::{self, Cell};
use super::{Measure, Subject, shown};
use crate::problem::parameter::{Kind, Parameter};
use crate::report::number::rounded;
use crate::search::Search;
use crate::search::messages::Answer;

/// A parameter within this share of its range from a bound is said to be at it.
const NEAR_BOUND: f64 = 0.005;

pub(super) fn write(page: &mut String, subject: &Subject<'_>, search: &Search<'_, f64>) {
    let (answer, progress) = (search.best().ok(), search.progress());
    let (class, verdict) = verdict(subject, answer.as_ref());
    html::element(page, "p", class, verdict);
    let mut facts = format!(
        "Spent {} of {} on {}.",
        subject.cost(progress.spent),
        subject.cost(progress.budget),
        html::count(progress.evaluations as usize, "evaluation")
    );
    let earlier = subject.trials().filter(|trial| trial.ticket.is_none()).count();
    for (count, what) in
        [(progress.failures as usize, "Failed"), (progress.pending, "In flight"), (earlier, "Earlier runs")]
    {
        if count > 0 {
            facts += &format!(" {what}: {count}.");
        }
    }
    html::element(page, "p", "faint", &facts);
    let Some(answer) = answer else { return };

    *page += "<div class=\"beside\">\n";
    let parameters =
        subject.parameters.iter().zip(answer.x).map(|(parameter, &x)| parameter_row(parameter, x));
    html::table(page, ["parameter", "value", "range", ""], parameters);
    let values = [&answer.value].into_iter().chain(answer.outputs);
    let errors = [&answer.std_error].into_iter().chain(answer.output_errors);
    let outputs = subject.measures.iter().zip(values.zip(errors)).enumerate();
    let outputs = outputs.map(|(index, (measure, (&value, &error)))| {
        let mut value_text = if value.is_nan() { "unknown".into() } else { rounded(value, 6) };
        if error > 0.0 && error.is_finite() {
            value_text += &format!(" \u{b1} {}", rounded(error, 2));
        }
        let goal = if subject.report.view.maximize() { "maximized" } else { "minimized" };
        let [wanted, margin] =
            if index == 0 { [Cell::text(goal), Cell::text("")] } else { margin(measure, value) };
        [Cell::text(&measure.name), Cell::styled("strong", &value_text), wanted, margin]
    });
    html::table(page, ["output", "value", "wanted", "margin"], outputs);
    *page += "</div>\n";
}

/// With its class in `style.css`.
fn verdict(subject: &Subject<'_>, answer: Option<&Answer<'_, f64>>) -> (&'static str, &'static str) {
    let Some(answer) = answer else {
        return ("verdict wrong", "There is no answer: no point has given a usable value.");
    };
    let mut limited =
        subject.measures.iter().skip(1).zip(answer.outputs).filter(|(one, _)| one.limits.is_limited());
    match (answer.confirmed, answer.feasible) {
        (false, _) => (
            "verdict unsure",
            "Not confirmed: this point was never run at full fidelity, so its values are estimates.",
        ),
        (true, true) if limited.next().is_some() => {
            ("verdict sure", "This point was run at full fidelity, and meets every limit.")
        }
        (true, true) => ("verdict sure", "This point was run at full fidelity."),
        (true, false) if limited.all(|(one, &value)| one.limits.admits(value)) => (
            "verdict unsure",
            "Not surely feasible: this point was run at full fidelity, but a margin is within the noise.",
        ),
        (true, false) => ("verdict wrong", "No feasible point was found. This one breaks the limits least."),
    }
}

fn parameter_row(parameter: &Parameter<'_, f64>, x: f64) -> Vec<Cell> {
    let (lower, upper) = (parameter.lower(), parameter.upper());
    let mut row =
        vec![Cell::text(parameter.name().unwrap_or_default()), Cell::styled("strong", &shown(parameter, x))];
    let share = match parameter.kind() {
        Kind::Log | Kind::LogInteger => libm::log(x / lower) / libm::log(upper / lower),
        _ => (x - lower) / (upper - lower),
    };
    row.extend(match parameter.kind() {
        _ if lower == upper => [Cell::styled("faint", "fixed"), Cell::text("")],
        Kind::Categorical => {
            [Cell::styled("faint", &format!("one of {}", upper - lower + 1.0)), Cell::text("")]
        }
        _ => [
            Cell::slider(share, [&shown(parameter, lower), &shown(parameter, upper)]),
            Cell::styled("faint", if share.min(1.0 - share) < NEAR_BOUND { "at its bound" } else { "" }),
        ],
    });
    row
}

/// An output's limits, and how far the value is from the nearest: as a share of it, unless it is 0.
fn margin(measure: &Measure<'_>, value: f64) -> [Cell; 2] {
    let (lower, upper) = (measure.limits.lower(), measure.limits.upper());
    let wanted = match (lower.is_finite(), upper.is_finite()) {
        (true, true) => format!("{} to {}", rounded(lower, 6), rounded(upper, 6)),
        (true, false) => format!("at least {}", rounded(lower, 6)),
        (false, true) => format!("at most {}", rounded(upper, 6)),
        (false, false) => return [Cell::styled("faint", "recorded"), Cell::text("")],
    };
    let (room, limit) =
        if value - lower < upper - value { (value - lower, lower) } else { (upper - value, upper) };
    let size = match (room / limit).abs() {
        share if share.is_finite() => format!("{}%", rounded(100.0 * share, 2)),
        _ => rounded(room.abs(), 3),
    };
    let margin = match room {
        0.0.. => Cell::styled("good", &format!("{size} to spare")),
        ..0.0 => Cell::styled("bad", &format!("broken by {size}")),
        _ => Cell::text(""),
    };
    [Cell::text(&wanted), margin]
}
