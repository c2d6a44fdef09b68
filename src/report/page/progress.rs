//! The picture of each value against the cost that was spent by then.

use std::collections::BTreeSet;
use std::string::String;
use std::vec::Vec;
use std::{format, vec};

use super::{Subject, html};
use crate::journal::{Trial, TrialState};
use crate::report::canvas::{ALERT, Canvas, FAINT, INK, Point, Scale, fidelity_colour};
use crate::search::Search;

const SIZE: Point = (1000.0, 320.0);
const ACROSS: (f64, f64) = (64.0, 830.0);
const UPRIGHT: (f64, f64) = (272.0, 30.0);

/// Of the marks of one kind within a square of this many pixels, one is drawn, so a long journal gives a small page.
const GRAIN: f64 = 3.0;

/// The most levels that the legend names.
const MOST_NAMED: usize = 7;

pub(super) fn write(page: &mut String, subject: &Subject<'_>, search: &Search<'_, f64>) {
    let values = subject.trials_in(TrialState::Complete).map(|trial| trial.value);
    let Some(upright) = Scale::fitting(values, UPRIGHT) else { return };
    let progress = search.progress();
    let end = if progress.spent > 0.0 { progress.spent } else { progress.budget };
    let (unit, size) = subject.cost_unit(end);
    let across = Scale::new((0.0, end / size), ACROSS);
    let mut spent = 0.0;
    let told = subject.trials().filter(|trial| trial.state != TrialState::Pending).map(|trial| {
        spent += trial.cost;
        (across.at(spent / size), trial)
    });
    html::heading(page, "Progress", "Each evaluation, at the cost that was spent when it ended.");
    *page += &Canvas::picture(SIZE, "The objective against the cost spent", |canvas| {
        canvas.upright_axis(&upright, ACROSS, &subject.measures[0].name);
        let label = if unit.is_empty() { "cost".into() } else { format!("run time in{unit}") };
        canvas.level_axis(&across, UPRIGHT.0, &label);
        draw_trials(canvas, told, &upright, subject.report.view.maximize());
        draw_legend(canvas, subject);
    });
}

fn draw_trials<'a>(
    canvas: &mut Canvas,
    told: impl Iterator<Item = (f64, Trial<'a, f64>)>,
    upright: &Scale,
    maximize: bool,
) {
    let (mut drawn, mut steps, mut best) = (BTreeSet::new(), Vec::<Point>::new(), None);
    for (x, trial) in told.filter(|(_, trial)| trial.state != TrialState::Cancelled) {
        let (failed, is_full) = (trial.state == TrialState::Failed, trial.fidelity == 1.0);
        let y = if failed { UPRIGHT.1 } else { upright.at(trial.value) };
        if drawn.insert(((x / GRAIN) as u32, (y / GRAIN) as u32, failed, is_full, trial.feasible)) {
            match (failed, trial.feasible) {
                (true, _) => canvas.cross((x, y)),
                (false, true) => canvas.dot((x, y), 3.5, &fidelity_colour(trial.fidelity)),
                (false, false) => canvas.ring((x, y), &fidelity_colour(trial.fidelity)),
            }
        }
        let improves = best.is_none_or(|best| if maximize { trial.value > best } else { trial.value < best });
        if !failed && is_full && trial.feasible && improves {
            best = Some(trial.value);
            match steps.last_mut() {
                Some(last) if x - last.0 < 1.0 => last.1 = y,
                Some(&mut (_, level)) => steps.extend([(x, level), (x, y)]),
                None => steps.push((x, y)),
            }
        }
    }
    if let Some(&(_, level)) = steps.last() {
        steps.push((ACROSS.1, level));
        canvas.line(&steps, INK, 1.5);
    }
}

fn draw_legend(canvas: &mut Canvas, subject: &Subject<'_>) {
    let fidelities = match subject.report.view.levels() {
        Some(count @ 2..=MOST_NAMED) => {
            (0..count).map(|level| (level as f64 / (count - 1) as f64, subject.level_name(level))).collect()
        }
        _ if subject.trials().all(|trial| trial.fidelity == 1.0) => vec![(1.0, "evaluation".into())],
        _ => [0.0, 0.5, 1.0].map(|fidelity| (fidelity, format!("fidelity {fidelity}"))).to_vec(),
    };
    let mut y = UPRIGHT.1;
    let mut entry = |canvas: &mut Canvas, colour: &str, text: &str| {
        y += 19.0;
        canvas.text((ACROSS.1 + 36.0, y + 4.0), "start", colour, text);
        (ACROSS.1 + 22.0, y)
    };
    for (fidelity, name) in fidelities {
        let place = entry(canvas, INK, &name);
        canvas.dot(place, 3.5, &fidelity_colour(fidelity));
    }
    let is_limited = subject.deciding().count() > 1;
    if is_limited {
        let place = entry(canvas, INK, "breaks a limit");
        canvas.ring(place, FAINT);
    }
    if subject.trials_in(TrialState::Failed).next().is_some() {
        let place = entry(canvas, ALERT, "failed");
        canvas.cross(place);
    }
    let (x, y) = entry(canvas, INK, if is_limited { "best feasible in full" } else { "best seen in full" });
    canvas.line(&[(x - 7.0, y), (x + 7.0, y)], INK, 1.5);
}
