//! A job in the library's terms.

use anyhow::Result;
use mftree::{Config, ErrorKind, HeapPool, Kind, Linear, Output, Parameter, Search};

use super::Job;
use super::fidelity::{CostUnit, Fidelity};
use super::source::Item;
use crate::value::Value;

/// The queries that may be in flight beyond one for each worker: failures that are held back, and those of `ask`.
const SPARE_QUERIES: usize = 24;

/// The search gets room for a multiple of this many queries, so that a few more workers change nothing in it.
const QUERY_BLOCK: usize = 32;

/// A choice as a journal can hold it. The program still gets the choice itself.
fn label(choice: &Value) -> String {
    let label = choice.to_string().replace('|', "\u{a6}").replace(char::is_control, " ");
    if label.is_empty() { "(empty)".into() } else { label }
}

impl Job {
    /// Lends the config for a search with so many workers.
    pub fn with_config<T>(
        &self,
        workers: usize,
        use_it: impl FnOnce(&Config<'_, f64>) -> Result<T>,
    ) -> Result<T> {
        let labels = self.parameters.iter().map(|one| one.choices.iter().map(label).collect());
        let labels: Vec<Vec<String>> = labels.collect();
        let labels: Vec<Vec<&str>> =
            labels.iter().map(|own| own.iter().map(String::as_str).collect()).collect();
        let parameters = self.parameters.iter().zip(&labels).map(|(one, labels)| match one.kind {
            Kind::Categorical => Parameter::labelled(labels).named(&one.name),
            kind => Parameter::new(kind, one.lower, one.upper).named(&one.name),
        });
        let parameters: Vec<_> = parameters.collect();
        let outputs = self.outputs.others().iter().map(|one| match (one.min, one.max) {
            (Some(min), Some(max)) => Output::between(min, max).named(&one.name),
            (Some(min), None) => Output::at_least(min).named(&one.name),
            (None, Some(max)) => Output::at_most(max).named(&one.name),
            (None, None) => Output::recorded().named(&one.name),
        });
        let outputs: Vec<_> = outputs.collect();
        let linear: Vec<_> =
            self.constraints.iter().map(|one| Linear::at_most(&one.coefficients, one.most)).collect();

        let config =
            if self.outputs.maximize { Config::maximize(&parameters) } else { Config::minimize(&parameters) };
        let config = self.tuned(config).budget(self.budget).objective_name(&self.outputs.objective().name);
        let config = config.outputs(&outputs).linear(&linear);
        let config = config.max_pending((workers + SPARE_QUERIES).next_multiple_of(QUERY_BLOCK));
        let config = if self.cost_unit == CostUnit::Declared { config } else { config.measured_cost() };
        match &self.fidelity {
            Fidelity::Levels { costs: Some(costs), .. } => use_it(&config.level_costs(costs)),
            Fidelity::Levels { levels, costs: None } => use_it(&config.levels(levels.len())),
            Fidelity::Continuous { cost: Some(cost), .. } => {
                use_it(&config.cost_with(&|fidelity| cost.at(fidelity)))
            }
            Fidelity::Continuous { cost: None, .. } => use_it(&config),
        }
    }

    /// Has the library check the job, and points at the key that it refuses.
    pub(super) fn check_config(&self, root: &Item<'_>) -> Result<()> {
        self.with_config(self.jobs, |config| {
            let made =
                HeapPool::for_config(config).and_then(|mut pool| Search::new(config, &mut pool).map(drop));
            made.map_err(|error| {
                let key = match error.kind() {
                    ErrorKind::Budget | ErrorKind::Unaffordable => "budget",
                    ErrorKind::Constraints | ErrorKind::NothingAllowed => "constraints",
                    ErrorKind::Cost | ErrorKind::Fidelity => "levels",
                    ErrorKind::Outputs => "outputs",
                    ErrorKind::Parameters => "parameters",
                    ErrorKind::Point => "guess",
                    _ => return root.error(error),
                };
                root.get(key).unwrap_or(*root).error(self.reworded(&error.to_string()))
            })
        })
    }

    /// The library numbers what the job names.
    fn reworded(&self, message: &str) -> String {
        let mut message = message.to_owned();
        for (index, one) in self.parameters.iter().enumerate() {
            for (theirs, ours) in [
                ("lower", "the `min` of "),
                ("upper", "the `max` of "),
                ("labels", "a choice of "),
                ("names", ""),
            ] {
                message = message.replace(&format!("{theirs}[{index}]"), &format!("{ours}`{}`", one.name));
            }
        }
        // From the last, since "constraint 1" is the start of "constraint 10".
        for (index, one) in self.constraints.iter().enumerate().rev() {
            message = message
                .replace(&format!("linear constraint {index}"), &format!("the constraint \"{}\"", one.text));
        }
        message
    }

    fn tuned<'a>(&'a self, config: Config<'a, f64>) -> Config<'a, f64> {
        let tuning = &self.tuning;
        let config = config.seed(tuning.seed).strategy(tuning.strategy);
        let config = match tuning.noise {
            Some(0.0) => config.noiseless(),
            Some(deviation) => config.noise(deviation),
            None => config,
        };
        let config = tuning.target.map_or(config, |target| config.target(target));
        let config = tuning.guess.as_ref().map_or(config, |guess| config.guess(guess));
        tuning.guess_radius.map_or(config, |radius| config.guess_radius(radius))
    }
}
