//! A journal as one picture.

use std::format;
use std::path::Path;
use std::string::String;

use super::canvas::{Canvas, INK};
use super::history::History;
use super::number::rounded;
use super::views::{PANEL, VIEWS, legend};
use crate::base::error::ErrorKind;
use crate::files::{self, error::FileError};

/// The height of the line above the panels.
const BANNER: f64 = 36.0;

/// Draws a journal of either float type as an SVG file: the best value against cost, spending by fidelity, cheap
/// against full values, and where each parameter was sampled. A run may be writing the journal meanwhile.
///
/// # Errors
/// The journal is missing or damaged, or the picture cannot be written. A former picture then stays whole.
pub fn plot_journal(journal: impl AsRef<Path>, svg: impl AsRef<Path>) -> Result<(), FileError> {
    let (journal, svg) = (journal.as_ref(), svg.as_ref());
    let (problem, history) = History::read(journal)?;
    if crate::journal::is_journal(svg) {
        return Err(
            FileError::new(ErrorKind::File, "it is a journal, which the picture would overwrite").of(svg)
        );
    }
    let (width, height) = (2.0 * PANEL.0, BANNER + 2.0 * PANEL.1);
    let picture = Canvas::picture((width, height), "Four views of a search", |canvas| {
        canvas.text((16.0, 24.0), "start", INK, &summary(&history));
        legend(canvas, (width - 20.0, 24.0));
        let places = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)];
        for ((title, draw), (column, row)) in VIEWS.into_iter().zip(places) {
            canvas.panel((column * PANEL.0, BANNER + row * PANEL.1), |canvas| {
                canvas.heading((16.0, 24.0), title);
                draw(canvas, &problem, &history);
            });
        }
    });
    files::replace(svg, picture.as_bytes()).map_err(|error| error.of(svg))
}

fn summary(history: &History) -> String {
    let evaluations: u64 = history.bands.iter().map(|band| band.evaluations).sum();
    let mut text =
        format!("{evaluations} evaluations ({} failed) for {}", history.failures, rounded(history.spent, 4));
    if history.earlier > 0 {
        text += &format!(", and {} earlier ones", history.earlier);
    }
    if history.infeasible > 0 {
        text += &format!(". {} past a limit (hollow)", history.infeasible);
    }
    text += &match history.best() {
        Some(best) => format!(". Best full sample: {}", rounded(best.value, 6)),
        None if history.has_full_value => ". No full sample is feasible".into(),
        None => ". Nothing is confirmed at full fidelity".into(),
    };
    if !(history.cheap.is_complete() && history.full.is_complete()) {
        text += ". Not all are drawn";
    }
    text + "."
}
