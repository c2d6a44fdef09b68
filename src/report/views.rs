//! The four views of a run. Each draws in a panel of its own, whose corner is at the origin.

use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use super::canvas::{ALERT, Canvas, FAINT, GRID, INK, Point, Scale, fidelity_colour};
use super::history::{History, Records, Sample};
use super::number::rounded;
use crate::journal::Problem;
use crate::problem::parameter::Parameter;

/// A panel's size, and the pixels that its data take: left to right, and bottom to top.
pub(super) const PANEL: Point = (480.0, 350.0);
const ACROSS: (f64, f64) = (70.0, 460.0);
const UPWARD: (f64, f64) = (295.0, 55.0);

/// The worst values are left off the scale, so that they do not flatten the rest: this share of them.
const CROPPED: f64 = 0.05;

/// A cheap sample stands in for one at a full sample's point if no parameter differs by more than this share.
const NEARBY: f64 = 0.1;

const EQUAL_LINE_STEPS: u32 = 60;
const MOST_STRIPS: usize = 20;
const MOST_BAR_LABELS: usize = 12;
const LONGEST_NAME: usize = 16;
const LONGEST_LABEL: usize = 8;

pub(super) type View = fn(&mut Canvas, &Problem<f64>, &History);

pub(super) const VIEWS: [(&str, View); 4] = [
    ("Best value against cost", best_against_cost),
    ("Spending by fidelity", spending),
    ("Cheap against full values", cheap_against_full),
    ("Where each parameter was sampled", sampled_places),
];

fn remark(canvas: &mut Canvas, text: &str) {
    canvas.text((ACROSS.1, UPWARD.1 - 8.0), "end", FAINT, text);
}

fn nothing(canvas: &mut Canvas, text: &str) {
    canvas.text((PANEL.0 / 2.0, PANEL.1 / 2.0), "middle", FAINT, text);
}

/// The samples' values but for the worst few, and each tier's best.
fn values_on_scale(history: &History, maximize: bool) -> Vec<f64> {
    let mut values: Vec<f64> =
        history.samples().map(|sample| sample.value).filter(|value| !value.is_nan()).collect();
    values.sort_by(|one, other| if maximize { other.total_cmp(one) } else { one.total_cmp(other) });
    values.truncate(values.len() - (CROPPED * values.len() as f64) as usize);
    values.extend(history.tiers.iter().flat_map(|tier| &tier.best).map(|best| best.value));
    values
}

fn best_against_cost(canvas: &mut Canvas, problem: &Problem<f64>, history: &History) {
    let Some(upward) = Scale::fitting(values_on_scale(history, problem.maximize), UPWARD) else {
        return nothing(canvas, "No evaluation has given a value yet.");
    };
    let across = Scale::new((0.0, history.spent.max(f64::MIN_POSITIVE)), ACROSS);
    canvas.upright_axis(&upward, ACROSS, "value");
    canvas.level_axis(&across, UPWARD.0, "cost spent");
    for sample in history.samples() {
        if sample.value.is_nan() {
            canvas.cross((across.at(sample.spent), if problem.maximize { UPWARD.0 } else { UPWARD.1 }));
        } else if upward.holds(sample.value) {
            mark(canvas, (across.at(sample.spent), upward.at(sample.value)), 2.2, sample);
        }
    }
    for tier in &history.tiers {
        draw_records(canvas, tier, history.spent, (&across, &upward));
    }
    remark(canvas, "best so far: black at full fidelity, coloured below");
}

/// A cheap tier's line ends with its last sample, and that of full fidelity at `total`.
fn draw_records(canvas: &mut Canvas, tier: &Records, total: f64, (across, upward): (&Scale, &Scale)) {
    let Some(best) = &tier.best else { return };
    let (colour, end) =
        if best.fidelity < 1.0 { (fidelity_colour(best.fidelity), tier.until) } else { (INK.into(), total) };
    let mut steps: Vec<Point> = Vec::new();
    let records = tier.steps.kept.iter().copied().chain([(best.spent, best.value), (end, best.value)]);
    for (spent, value) in records.filter(|&(_, value)| upward.holds(value)) {
        steps.extend(steps.last().map(|&(_, y)| (across.at(spent), y)));
        steps.push((across.at(spent), upward.at(value)));
    }
    canvas.line(&steps, &colour, 1.8);
}

fn spending(canvas: &mut Canvas, problem: &Problem<f64>, history: &History) {
    let most = history.bands.iter().map(|band| band.spent).fold(0.0, f64::max);
    if most <= 0.0 {
        return nothing(canvas, "Nothing is spent yet.");
    }
    let (count, upward) = (history.bands.len(), Scale::new((0.0, most * 1.1), UPWARD));
    let width = (ACROSS.1 - ACROSS.0) / count as f64;
    canvas.upright_axis(&upward, ACROSS, "cost spent");
    for (index, band) in history.bands.iter().enumerate() {
        let fidelity = if count > 1 { index as f64 / (count - 1) as f64 } else { 1.0 };
        let (middle, top) = (ACROSS.0 + width * (index as f64 + 0.5), upward.at(band.spent));
        canvas.rectangle(
            (middle - 0.4 * width, top),
            (0.8 * width, UPWARD.0 - top),
            &fidelity_colour(fidelity),
        );
        if index.is_multiple_of(count.div_ceil(MOST_BAR_LABELS)) {
            let label = if problem.grid.levels { index.to_string() } else { rounded(fidelity, 2) };
            canvas.text((middle, UPWARD.0 + 17.0), "middle", FAINT, &label);
        }
        if band.evaluations > 0 && count <= MOST_BAR_LABELS {
            canvas.text((middle, top - 4.0), "middle", INK, &band.evaluations.to_string());
        }
    }
    let label = if problem.grid.levels { "level" } else { "fidelity, rounded down" };
    canvas.text(((ACROSS.0 + ACROSS.1) / 2.0, UPWARD.0 + 34.0), "middle", FAINT, label);
    if count <= MOST_BAR_LABELS {
        remark(canvas, "above each bar: its evaluations");
    }
}

/// Each full sample, with the nearest cheap one and its distance.
fn pairs(history: &History) -> Vec<(&Sample, &Sample, f64)> {
    let has_value = |sample: &&Sample| !sample.value.is_nan();
    let distance = |one: &Sample, other: &Sample| {
        one.place.iter().zip(&other.place).map(|(one, other)| (one - other).abs()).fold(0.0, f64::max)
    };
    let nearest = |full| {
        let candidates =
            history.cheap.kept.iter().filter(has_value).map(|cheap| (full, cheap, distance(full, cheap)));
        candidates.min_by(|one, other| one.2.total_cmp(&other.2)).filter(|pair| pair.2 <= NEARBY)
    };
    history.full.kept.iter().filter(has_value).filter_map(nearest).collect()
}

fn cheap_against_full(canvas: &mut Canvas, _: &Problem<f64>, history: &History) {
    let pairs = pairs(history);
    // Each axis has its own range, or a constant bias would push the marks into a corner.
    let across = Scale::fitting(pairs.iter().map(|(full, ..)| full.value), ACROSS);
    let upward = Scale::fitting(pairs.iter().map(|(_, cheap, _)| cheap.value), UPWARD);
    let Some((across, upward)) = across.zip(upward) else {
        return nothing(canvas, "No cheap evaluation lies near a full one.");
    };
    canvas.upright_axis(&upward, ACROSS, "cheap value");
    canvas.level_axis(&across, UPWARD.0, "value at full fidelity");
    // The line of equal values is a curve if only one axis is logarithmic.
    let shares = (0..=EQUAL_LINE_STEPS).map(|step| f64::from(step) / f64::from(EQUAL_LINE_STEPS));
    let values = shares.map(|share| across.value_at(share)).filter(|&value| upward.holds(value));
    canvas.line(&values.map(|value| (across.at(value), upward.at(value))).collect::<Vec<_>>(), FAINT, 0.7);
    for (full, cheap, distance) in pairs {
        let (point, colour) =
            ((across.at(full.value), upward.at(cheap.value)), fidelity_colour(cheap.fidelity));
        if distance == 0.0 { canvas.dot(point, 3.2, &colour) } else { canvas.ring(point, &colour) }
    }
    remark(canvas, "dot: same point, ring: nearby, line: equal");
}

fn sampled_places(canvas: &mut Canvas, problem: &Problem<f64>, history: &History) {
    let all = problem.parameters().into_iter().enumerate();
    let free: Vec<_> = all.filter(|(_, parameter)| parameter.lower < parameter.upper).collect();
    let (top, pitch) = (UPWARD.1, (PANEL.1 - 20.0 - UPWARD.1) / free.len().clamp(1, MOST_STRIPS) as f64);
    let across = Scale::new((0.0, 1.0), (160.0, 425.0));
    // A long run has as many marks here as in the other views, however many strips share them.
    let stride = (history.samples().count() * free.len().min(MOST_STRIPS)).div_ceil(4000).max(1);
    for (strip, &(index, parameter)) in free.iter().take(MOST_STRIPS).enumerate() {
        let (start, end) = (top + pitch * strip as f64, top + pitch * (strip as f64 + 0.85));
        let (downward, baseline) =
            (Scale::new((0.0, history.spent), (start + 2.0, end - 2.0)), (start + end) / 2.0 + 4.0);
        canvas.rectangle(
            (across.pixels.0 - 3.0, start),
            (across.pixels.1 - across.pixels.0 + 6.0, end - start),
            GRID,
        );
        canvas.text(
            (16.0, baseline),
            "start",
            INK,
            &shortened(parameter.name().unwrap_or_default(), LONGEST_NAME),
        );
        canvas.text((across.pixels.0 - 7.0, baseline), "end", FAINT, &bound(&parameter, parameter.lower));
        canvas.text((across.pixels.1 + 7.0, baseline), "start", FAINT, &bound(&parameter, parameter.upper));
        let x = |sample: &Sample| across.at(sample.place.get(index).copied().unwrap_or(0.0));
        for sample in history.samples().step_by(stride) {
            let point = (x(sample), downward.at(sample.spent));
            if sample.value.is_nan() { canvas.cross(point) } else { mark(canvas, point, 1.6, sample) }
        }
        if let Some(best) = history.best() {
            canvas.line(&[(x(best), start - 1.0), (x(best), end + 1.0)], INK, 1.5);
        }
    }
    let more = if free.len() > MOST_STRIPS {
        format!("first {MOST_STRIPS} of {}; ", free.len())
    } else {
        String::new()
    };
    remark(canvas, &format!("{more}later is lower, line: best sample"));
}

/// A sample that broke a limit is hollow.
fn mark(canvas: &mut Canvas, point: Point, radius: f64, sample: &Sample) {
    let colour = fidelity_colour(sample.fidelity);
    if sample.feasible { canvas.dot(point, radius, &colour) } else { canvas.ring(point, &colour) }
}

fn bound(parameter: &Parameter<'_, f64>, value: f64) -> String {
    let digits = if parameter.is_whole() { 7 } else { 3 };
    parameter.label(value).map_or_else(|| rounded(value, digits), |label| shortened(label, LONGEST_LABEL))
}

fn shortened(text: &str, most: usize) -> String {
    let start = |count| text.chars().take(count).collect::<String>();
    if text.chars().count() > most { start(most - 1) + "…" } else { text.into() }
}

/// The key to the marks, which ends at `right`.
pub(super) fn legend(canvas: &mut Canvas, (right, y): Point) {
    canvas.text((right - 190.0, y), "end", FAINT, "fidelity 0");
    for step in 0..=10 {
        canvas.dot(
            (right - 181.0 + 9.0 * f64::from(step), y - 4.0),
            3.5,
            &fidelity_colour(f64::from(step) / 10.0),
        );
    }
    canvas.text((right - 82.0, y), "start", FAINT, "1");
    canvas.cross((right - 44.0, y - 4.0));
    canvas.text((right, y), "end", ALERT, "failed");
}
