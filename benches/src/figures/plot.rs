//! Regret against budget as an SVG, with one panel for each problem.

use super::canvas::{Canvas, INK, Scale};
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

/// The room above and below the curves, as a factor.
const HEADROOM: f64 = 1.4;

pub fn svg() -> Outcome<String> {
    let (problems, series) = (problems::classic(), series()?);
    let size = (PANEL.0 * COLUMNS as f64, PANEL.1 * (problems.len() + 1).div_ceil(COLUMNS) as f64);
    let corner = |index: usize| {
        ((index % COLUMNS) as f64 * PANEL.0 + MARGIN.0, (index / COLUMNS) as f64 * PANEL.1 + MARGIN.1)
    };
    Ok(Canvas::picture(size, "Mean regret against budget", |canvas| {
        for (index, problem) in problems.iter().enumerate() {
            canvas.panel(corner(index), |canvas| panel(canvas, problem, &series));
        }
        canvas.panel(corner(problems.len()), |canvas| legend(canvas, &series));
    }))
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

fn panel(canvas: &mut Canvas, problem: &Problem, series: &[Series]) {
    let curve = |series: &Series| {
        let regret = |budget| Some(series.rows.best(problem.name, budget)?.regret.mean + problem.floor());
        Some((series.pen, BUDGETS.into_iter().map(regret).collect::<Option<Vec<_>>>()?))
    };
    let curves: Vec<_> = series.iter().filter_map(curve).collect();
    let regrets = || curves.iter().flat_map(|curve| curve.1.iter().copied());
    let range = (regrets().fold(f64::MAX, f64::min) / HEADROOM, regrets().fold(0.0, f64::max) * HEADROOM);
    let budgets @ [least, .., most] = BUDGETS.map(f64::from);
    let (across, upward) = (Scale::log((least, most), (0.0, FRAME.0)), Scale::log(range, (FRAME.1, 0.0)));

    canvas.heading((0.0, -8.0), problem.name);
    canvas.upright_axis(&upward, across.pixels, "");
    canvas.line(&[(0.0, 0.0), (0.0, FRAME.1), FRAME], "#888888", 1.0);
    for budget in budgets {
        canvas.text((across.at(budget), FRAME.1 + 14.0), "middle", INK, &budget.to_string());
    }
    for ((colour, width), regrets) in curves {
        let points =
            budgets.iter().zip(regrets).map(|(&budget, regret)| (across.at(budget), upward.at(regret)));
        canvas.line(&points.collect::<Vec<_>>(), colour, width);
    }
}

fn legend(canvas: &mut Canvas, series: &[Series]) {
    let mut entries: Vec<_> = series.iter().rev().map(|series| (&series.label, series.pen)).collect();
    entries.dedup();
    canvas.text((0.0, 4.0), "start", INK, "Up: mean regret; lower is better");
    canvas.text((0.0, 22.0), "start", INK, "Across: budget, in full evaluations");
    for ((label, (colour, width)), place) in entries.into_iter().zip(0..) {
        let height = 50.0 + 20.0 * f64::from(place);
        canvas.line(&[(0.0, height), (28.0, height)], colour, width);
        canvas.text((36.0, height + 4.0), "start", INK, label);
    }
}
