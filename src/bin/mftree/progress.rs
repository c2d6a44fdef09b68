//! Showing a run: a line for each evaluation, and on a terminal a bar below them.

use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use mftree::Search;

use crate::job::{Job, Request};
use crate::study::Description;
use crate::{console, text};

const BAR_STEPS: u64 = 1000;

/// The most outputs on an evaluation's line.
const MOST_OUTPUTS: usize = 4;

pub struct Progress {
    bar: ProgressBar,
    description: Description,
    objective: String,
    has_levels: bool,
    quiet: bool,
    /// When this driver began, and what had been spent by then.
    start: (Instant, f64),
}

impl Progress {
    pub fn new(job: &Job, search: &Search<'_, f64>, quiet: bool) -> Self {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(BAR_STEPS) };
        if let Ok(style) = ProgressStyle::with_template("[{bar:16}] {wide_msg}") {
            bar.set_style(style.progress_chars("=> "));
        }
        Self {
            bar,
            description: Description::of(job),
            objective: job.outputs.objective().name.clone(),
            has_levels: job.top_level() > 0,
            quiet,
            start: (Instant::now(), search.progress().spent),
        }
    }

    pub fn say(&self, line: String) {
        self.bar.suspend(|| console::say(line));
    }

    /// " at level 2", or nothing if there are no levels.
    pub fn place(&self, level: usize) -> String {
        if self.has_levels { format!(" at {}", self.description.level_name(level)) } else { String::new() }
    }

    pub fn update(&self, search: &Search<'_, f64>, running: usize) {
        if !self.bar.is_hidden() {
            let progress = search.progress();
            self.bar.set_message(format!("{}, {running} running", self.standing(search)));
            self.bar.set_position((progress.spent / progress.budget * BAR_STEPS as f64) as u64);
        }
    }

    pub fn ended(
        &self,
        job: &Job,
        search: &Search<'_, f64>,
        request: &Request,
        result: &Result<Vec<f64>, String>,
    ) {
        let place = match job.fidelity.levels() {
            [] => format!(" at fidelity {:.2}", request.fidelity),
            _ => self.place(request.level),
        };
        let outcome = match result {
            Ok(values) => {
                let shown = job.outputs.all.iter().zip(values).take(MOST_OUTPUTS);
                let shown =
                    shown.map(|(output, &value)| format!("{} = {}", output.name, text::rounded(value, 5)));
                shown.collect::<Vec<_>>().join(", ")
            }
            Err(cause) => format!("failed: {cause}"),
        };
        let standing =
            if self.bar.is_hidden() { format!(" | {}", self.standing(search)) } else { String::new() };
        if !self.quiet {
            self.say(format!("#{}{place}: {outcome}{standing}", request.ticket));
        }
    }

    /// The share of the budget, the best so far, and the time left at the pace so far.
    fn standing(&self, search: &Search<'_, f64>) -> String {
        let progress = search.progress();
        let best = search.best().map_or("no answer yet".into(), |best| {
            let remark = match (best.confirmed, best.feasible) {
                (false, _) => " (unconfirmed)",
                (true, false) => " (infeasible)",
                (true, true) => "",
            };
            format!("best {} {}{remark}", self.objective, text::rounded(best.value, 5))
        });
        let (since, spent_before) = self.start;
        let left = since.elapsed().as_secs_f64() * (progress.budget - progress.spent)
            / (progress.spent - spent_before);
        let left = if left.is_finite() && left >= 1.0 {
            format!(", {} left", text::time(left.round()))
        } else {
            String::new()
        };
        format!("{:.0}%, {best}{left}", 100.0 * progress.spent / progress.budget)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
