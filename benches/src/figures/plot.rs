//! Regret against budget as an SVG, with one panel for each problem.

use super::standings::{AUTHORS, ENTRANTS, settings};
use crate::problems::{self, Problem};
use crate::table::Table;
use crate::{BUDGETS, Outcome};

const COLUMNS: usize = 5;
/// The sizes of a panel with its margins, and of its frame, in pixels.
const PANEL: (f64, f64) = (196.0, 216.0);
const FRAME: (f64, f64) = (134.0, 160.0);
/// The frame's offset in its panel.
const MARGIN: (f64, f64) = (46.0, 28.0);

/// A line's colour and width. The colours stay apart for colour-blind readers.
type Pen = (&'static str, f64);
const OURS: [(&str, Pen); 3] =
    [("mfpoo", ("#009e73", 2.0)), ("lean", ("#e69f00", 2.0)), ("auto", ("#0059b3", 2.8))];
const AUTHORS_PEN: Pen = ("#cc79a7", 1.6);
const BEST_PEER: Pen = ("#333333", 1.2);
const OTHER_PEERS: Pen = ("#cccccc", 1.0);

struct Series {
    label: String,
    pen: Pen,
    rows: Table,
}

pub fn svg() -> Outcome<String> {
    let (problems, series) = (problems::classic(), series()?);
    let (width, height) = (PANEL.0 * COLUMNS as f64, PANEL.1 * (problems.len() + 1).div_ceil(COLUMNS) as f64);
    let mut parts = vec![format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" font-family="sans-serif" font-size="11" fill="#222222">
<title>Mean regret against budget</title><rect width="100%" height="100%" fill="white"/>"##
    )];
    let panels = problems.iter().map(|problem| panel(problem, &series)).chain([legend(&series)]);
    for (index, content) in panels.enumerate() {
        let (column, row) = ((index % COLUMNS) as f64, (index / COLUMNS) as f64);
        let (left, top) = (column * PANEL.0 + MARGIN.0, row * PANEL.1 + MARGIN.1);
        parts.push(format!("<g transform=\"translate({left} {top})\">\n{}\n</g>", content.join("\n")));
    }
    Ok(parts.join("\n") + "\n</svg>\n")
}

/// In the order of drawing, so ours come last.
fn series() -> Outcome<Vec<Series>> {
    let peers = Table::peers()?;
    let other = |(_, rows)| Series { label: "each of the other peers".into(), pen: OTHER_PEERS, rows };
    let others = settings(&peers.filter(|row| row.optimiser != AUTHORS));
    let mut series: Vec<_> = others.into_iter().map(other).collect();
    let rows = peers.filter(|row| row.optimiser == AUTHORS);
    series.push(Series { label: "the authors' MFPOO".into(), pen: AUTHORS_PEN, rows });
    series.push(Series { label: "the best peer at each point".into(), pen: BEST_PEER, rows: peers });
    for (name, pen) in OURS {
        for entrant in ENTRANTS.iter().filter(|entrant| entrant.name == name) {
            series.push(Series { label: format!("mftree {}", entrant.label), pen, rows: entrant.saved()? });
        }
    }
    series.retain(|series| !series.rows.0.is_empty());
    Ok(series)
}

fn panel(problem: &Problem, series: &[Series]) -> Vec<String> {
    let curve = |series: &Series| {
        let level =
            |budget| Some((series.rows.best(problem.name, budget)?.regret.mean + problem.floor()).log10());
        Some((series.pen, BUDGETS.into_iter().map(level).collect::<Option<Vec<_>>>()?))
    };
    let curves: Vec<_> = series.iter().filter_map(curve).collect();
    let levels = || curves.iter().flat_map(|curve| curve.1.iter().copied());
    let (low, high) = (levels().fold(f64::MAX, f64::min) - 0.15, levels().fold(f64::MIN, f64::max) + 0.15);
    let down = |level: f64| FRAME.1 * (high - level) / (high - low);
    let [least, .., most] = BUDGETS.map(f64::from);
    let across = |budget: u32| FRAME.0 * (f64::from(budget) / least).ln() / (most / least).ln();

    let mut parts =
        vec![text((FRAME.0 / 2.0, -8.0), r#"text-anchor="middle" font-weight="bold""#, problem.name)];
    for (level, label) in ticks(low, high) {
        parts.push(line([(0.0, down(level)), (FRAME.0, down(level))], ("#eeeeee", 1.0)));
        parts.push(text((-4.0, down(level) + 4.0), r#"text-anchor="end""#, &label));
    }
    parts.push(line([(0.0, 0.0), (0.0, FRAME.1), FRAME], ("#888888", 1.0)));
    parts.extend(BUDGETS.map(|budget| {
        text((across(budget), FRAME.1 + 14.0), r#"text-anchor="middle""#, &budget.to_string())
    }));
    for (pen, levels) in &curves {
        parts.push(line(
            BUDGETS.iter().zip(levels).map(|(&budget, &level)| (across(budget), down(level))),
            *pen,
        ));
    }
    parts
}

/// Round numbers between two decimal logarithms: each one's logarithm and its label.
fn ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let digits: &[f64] = if high - low < 2.5 { &[1.0, 3.0] } else { &[1.0] };
    let tick = |decade: i32, digit: f64| {
        let value = digit * 10f64.powi(decade);
        (value.log10(), format!("{value:.*}", (-decade).max(0) as usize))
    };
    let decades = low.floor() as i32..=high.floor() as i32;
    let all = decades.flat_map(|decade| digits.iter().map(move |&digit| tick(decade, digit)));
    all.filter(|(level, _)| (low..=high).contains(level)).collect()
}

fn legend(series: &[Series]) -> Vec<String> {
    let mut entries: Vec<_> = series.iter().rev().map(|series| (&series.label, series.pen)).collect();
    entries.dedup();
    let large = r#"font-size="13""#;
    let mut parts = vec![
        text((0.0, 4.0), large, "Up: mean regret; lower is better"),
        text((0.0, 22.0), large, "Across: budget, in full evaluations"),
    ];
    for ((label, pen), place) in entries.into_iter().zip(0..) {
        let height = 50.0 + 20.0 * f64::from(place);
        parts.extend([line([(0.0, height), (28.0, height)], pen), text((36.0, height + 4.0), large, label)]);
    }
    parts
}

fn text((left, top): (f64, f64), style: &str, words: &str) -> String {
    format!(r#"<text x="{left:.1}" y="{top:.1}" {style}>{words}</text>"#)
}

fn line(points: impl IntoIterator<Item = (f64, f64)>, (colour, width): Pen) -> String {
    let points: Vec<_> = points.into_iter().map(|(left, top)| format!("{left:.1},{top:.1}")).collect();
    format!(
        r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#,
        points.join(" ")
    )
}
