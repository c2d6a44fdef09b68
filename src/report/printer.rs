//! The ready progress printer.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::string::String;
use std::{env, format};

use super::number::rounded;
use crate::base::real::Real;
use crate::search::Search;

/// How many lines a run prints to a file or a pipe, and how often it redraws its line on a terminal.
const PLAIN_STEPS: f64 = 20.0;
const TERMINAL_STEPS: f64 = 1000.0;

const BAR_WIDTH: usize = 10;

/// Prints the budget used, the answer's value, the best value seen and the last fidelity to standard error. An answer
/// that is not confirmed or not feasible is marked so. It fits
/// [`Search::run_with`], and may as well be called after each [`Search::tell`].
///
/// On a terminal it redraws one line. Elsewhere it prints a plain line for each twentieth of the budget.
pub fn print_progress<F: Real>(search: &Search<'_, F>) -> ControlFlow<()> {
    let (progress, best) = (search.progress(), search.best().ok());
    let line = ProgressLine {
        budget: progress.budget.widen(),
        spent: progress.spent.widen(),
        last_cost: progress.last_cost.widen(),
        last_fidelity: progress.last_fidelity.widen(),
        evaluations: progress.evaluations,
        failures: progress.failures,
        resumed: progress.resumed,
        best: best.map(|best| (best.value.widen(), best.std_error.widen())),
    };
    line.print_with(Standing {
        confirmed: best.is_some_and(|best| best.confirmed),
        feasible: best.is_some_and(|best| best.feasible),
        best_seen: progress.best_seen.map_or(f64::NAN, F::widen),
    });
    ControlFlow::Continue(())
}

/// What the printer shows, with the names of [`Progress`](crate::Progress).
#[allow(missing_docs)]
pub struct ProgressLine {
    pub budget: f64,
    pub spent: f64,
    pub last_cost: f64,
    pub last_fidelity: f64,
    pub evaluations: u64,
    pub failures: u64,
    pub resumed: u64,
    /// The value and its standard error.
    pub best: Option<(f64, f64)>,
}

/// How far the answer can be trusted, with the names of [`Answer`](crate::Answer) and [`Progress`](crate::Progress).
#[allow(missing_docs)]
#[derive(Clone, Copy)]
pub struct Standing {
    pub confirmed: bool,
    pub feasible: bool,
    /// NaN if there is none.
    pub best_seen: f64,
}

impl ProgressLine {
    /// Prints the line, if one is due.
    pub fn print_with(&self, standing: Standing) {
        // Most calls print nothing, and need not ask the system what the stream is.
        if self.is_due(TERMINAL_STEPS)
            && let Some(text) = self.text(standing, can_redraw())
        {
            // A closed stream is no reason to stop a run.
            let _ = io::stderr().write_all(text.as_bytes());
        }
    }

    /// Whether the last result crossed one of `steps` marks on the budget. That needs no memory of past calls.
    fn is_due(&self, steps: f64) -> bool {
        // Sums of round costs land on the marks, give or take their rounding, so the marks lie just below.
        let mark = |spent: f64| ((spent / self.budget + 1e-6) * steps).floor();
        self.evaluations == self.resumed.saturating_add(1)
            || mark(self.spent) > mark(self.spent - self.last_cost)
    }

    fn text(&self, standing: Standing, terminal: bool) -> Option<String> {
        let share = self.spent / self.budget;
        let best = match self.best {
            Some((value, error)) if error.is_finite() => {
                format!("{} +- {}", rounded(value, 6), rounded(error, 2))
            }
            Some((value, _)) => rounded(value, 6),
            None => "none yet".into(),
        };
        let failures = if self.failures > 0 { format!(" ({} failed)", self.failures) } else { String::new() };
        let (spent, budget) = (rounded(self.spent, 4), rounded(self.budget, 4));
        let (percent, count) = (100.0 * share, self.evaluations);
        let doubt = match standing {
            _ if self.best.is_none() => "",
            Standing { confirmed: false, .. } => " (unconfirmed)",
            Standing { feasible: false, .. } => " (not feasible)",
            _ => "",
        };
        let seen = if standing.best_seen.is_nan() {
            String::new()
        } else {
            format!("  seen {}", rounded(standing.best_seen, 6))
        };
        let state = format!("best {best}{doubt}{seen}  fidelity {:.2}", self.last_fidelity);
        if !terminal {
            return self.is_due(PLAIN_STEPS).then(|| {
                format!("{percent:3.0}%  spent {spent} of {budget}  {state}  evaluations {count}{failures}\n")
            });
        }
        // Shorter, and a narrow terminal cuts off what matters least.
        let line = format!("{percent:3.0}% of {budget}  {state}  runs {count}{failures}");
        let bar = "#".repeat(((share * BAR_WIDTH as f64).round() as usize).min(BAR_WIDTH));
        // No call is known to be the last, so each ends its line, and the next goes up to overwrite it. Wrapping
        // is off meanwhile, since a wrapped line would take two rows.
        // Above the first result of a program lies a line of its own.
        let up = if count > self.resumed.saturating_add(1) { "\x1b[A" } else { "" };
        Some(format!("{up}\r\x1b[?7l[{bar:BAR_WIDTH$}]{line}\x1b[K\x1b[?7h\n"))
    }
}

fn can_redraw() -> bool {
    io::stderr().is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_shows_the_best_value_seen_and_marks_a_doubtful_answer() {
        let line = ProgressLine {
            budget: 10.0,
            spent: 5.0,
            last_cost: 1.0,
            last_fidelity: 1.0,
            evaluations: 5,
            failures: 0,
            resumed: 0,
            best: Some((3.0, 0.5)),
        };
        for (confirmed, feasible, best_seen, shown) in [
            (true, true, 2.25, "best 3 +- 0.5  seen 2.25  fidelity"),
            (true, false, f64::NAN, "best 3 +- 0.5 (not feasible)  fidelity"),
            (false, false, f64::NAN, "best 3 +- 0.5 (unconfirmed)  fidelity"),
        ] {
            for terminal in [false, true] {
                let text = line.text(Standing { confirmed, feasible, best_seen }, terminal).unwrap();
                assert!(text.contains(shown), "{text}");
            }
        }
    }
}
