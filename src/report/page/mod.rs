//! The report on a journal: one HTML page, with no script and no other file.

mod answer;
mod html;
mod levels;
mod model;
mod progress;
mod runs;

use std::string::{String, ToString};
use std::vec::Vec;
use std::{format, vec};

use super::canvas::escaped;
use super::number::rounded;
use crate::files::error::FileError;
use crate::journal::{JournalView, Trial, TrialState, ViewMemory};
use crate::problem::output::Output;
use crate::problem::parameter::Parameter;
use crate::search::Search;
use crate::search::messages::Quantity;

/// A page on a journal: the answer and its margins, progress against cost, which parameters matter, slices through
/// the model, how far each level can be trusted, the failures, and all runs.
///
/// ```
/// use mftree::{Config, Journal, JournalView, Report};
///
/// # let path = std::env::temp_dir().join(format!("mftree-report-{}.csv", std::process::id()));
/// let config = Config::minimize(&[-5.0..=5.0]).budget(8.0);
/// Journal::open(&path)?.search(&config)?.run(|x: &[f64], _| x[0] * x[0])?;
///
/// let page = Report::of(&JournalView::open(&path)?).title("Parabola").html()?;
/// assert!(page.contains("<h1>Parabola</h1>"));
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Report<'a> {
    view: &'a JournalView<f64>,
    title: &'a str,
    level_names: &'a [&'a str],
    costs_in_seconds: bool,
    failure_causes: &'a dyn Fn(u64) -> Option<String>,
}

impl<'a> Report<'a> {
    /// The report on a journal of either float type. The other methods add what a journal does not hold.
    pub fn of(view: &'a JournalView<f64>) -> Self {
        Self { view, title: "mftree", level_names: &[], costs_in_seconds: false, failure_causes: &|_| None }
    }

    /// The page's heading.
    pub fn title(self, title: &'a str) -> Self {
        Self { title, ..self }
    }

    /// A name for each level, cheapest first.
    pub fn level_names(self, level_names: &'a [&'a str]) -> Self {
        Self { level_names, ..self }
    }

    /// Shows costs as times.
    pub fn costs_in_seconds(self) -> Self {
        Self { costs_in_seconds: true, ..self }
    }

    /// Gives the cause of a failed evaluation, by its ticket.
    pub fn failure_causes(self, failure_causes: &'a dyn Fn(u64) -> Option<String>) -> Self {
        Self { failure_causes, ..self }
    }

    /// The page. Its styles touch nothing outside it, so it can be shown in a notebook.
    ///
    /// # Errors
    /// The journal's search cannot be made again.
    pub fn html(&self) -> Result<String, FileError> {
        Ok(self.html_with(&mut self.view.search(&mut ViewMemory::default())?))
    }

    /// Like [`html`](Self::html), for a caller that has the journal's search, and so need not wait for its replay.
    /// The search is only read.
    #[must_use]
    pub fn html_with(&self, search: &mut Search<'_, f64>) -> String {
        let subject = Subject::of(*self);
        let best = search.best().ok().map(|answer| answer.x.to_vec());
        let mut page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<main class=\"mftree\">\n<h1>{title}</h1>\n",
            include_str!("style.css"),
            title = escaped(self.title),
        );
        answer::write(&mut page, &subject, search);
        progress::write(&mut page, &subject, search);
        if let Some(best) = &best {
            model::write(&mut page, &subject, search, best);
        }
        levels::write(&mut page, &subject, search, best.as_deref());
        runs::write_failures(&mut page, &subject);
        runs::write_all(&mut page, &subject, best.as_deref());
        page + "</main>\n</body>\n</html>\n"
    }
}

/// The objective, or a further output.
struct Measure<'a> {
    name: String,
    quantity: Quantity,
    limits: Output<'a, f64>,
}

impl Measure<'_> {
    fn of(&self, trial: &Trial<'_, f64>) -> f64 {
        match self.quantity {
            Quantity::Output(index) => trial.outputs.get(index).copied().unwrap_or(f64::NAN),
            Quantity::Objective => trial.value,
        }
    }
}

/// What every section needs of the problem.
struct Subject<'a> {
    report: Report<'a>,
    parameters: Vec<Parameter<'a, f64>>,
    /// The objective comes first.
    measures: Vec<Measure<'a>>,
    restarts: u32,
}

impl<'a> Subject<'a> {
    fn of(report: Report<'a>) -> Self {
        let view = report.view;
        let name = view.objective_name().unwrap_or("value").into();
        let mut measures = vec![Measure { name, quantity: Quantity::Objective, limits: Output::recorded() }];
        measures.extend(view.outputs().into_iter().enumerate().map(|(index, limits)| Measure {
            name: limits.name().map_or(format!("c{index}"), String::from),
            quantity: Quantity::Output(index),
            limits,
        }));
        let restarts = view.trials().map(|trial| trial.restarts).max().unwrap_or(0);
        Self { report, parameters: view.parameters(), measures, restarts }
    }

    /// The trials since the last restart, which are those that the answer rests on.
    fn trials(&self) -> impl Iterator<Item = Trial<'a, f64>> + Clone {
        let restarts = self.restarts;
        self.report.view.trials().filter(move |trial| trial.restarts == restarts)
    }

    fn trials_in(&self, state: TrialState) -> impl Iterator<Item = Trial<'a, f64>> + Clone {
        self.trials().filter(move |trial| trial.state == state)
    }

    /// The objective and the outputs with limits.
    fn deciding(&self) -> impl Iterator<Item = &Measure<'a>> + Clone {
        self.measures.iter().filter(|one| one.quantity == Quantity::Objective || one.limits.is_limited())
    }

    fn level_name(&self, level: usize) -> String {
        self.report.level_names.get(level).map_or(format!("level {level}"), ToString::to_string)
    }

    /// A trial's level, or its fidelity if that is continuous.
    fn place(&self, trial: &Trial<'_, f64>) -> String {
        if self.report.view.levels().is_some() {
            self.level_name(trial.level)
        } else {
            rounded(trial.fidelity, 3)
        }
    }

    /// The unit in which to show a cost of this size, and its size.
    fn cost_unit(&self, cost: f64) -> (&'static str, f64) {
        match cost {
            _ if !self.report.costs_in_seconds => ("", 1.0),
            ..120.0 => (" s", 1.0),
            ..7200.0 => (" min", 60.0),
            _ => (" h", 3600.0),
        }
    }

    fn cost(&self, cost: f64) -> String {
        let (unit, size) = self.cost_unit(cost);
        format!("{}{unit}", rounded(cost / size, 4))
    }
}

/// A parameter's value: its label, a whole number in full, or six digits.
fn shown(parameter: &Parameter<'_, f64>, x: f64) -> String {
    parameter.label(x).map_or_else(|| rounded(x, if parameter.is_whole() { 12 } else { 6 }), String::from)
}
