//! A journal's answer and state, as text and as JSON.

use anyhow::Result;
use mftree::{Answer, JournalView, Kind, Output, Parameter, Search, Trial, TrialState};
use serde_json::{Map, Value as Json, json};

use crate::evaluation::Evaluation;
use crate::study::{Description, Study};
use crate::value::{Value, Values};
use crate::{console, job, text};

pub struct Summary<'a> {
    study: &'a Study,
    view: &'a JournalView<f64>,
    description: Description,
    pub answer: Option<Answer<'a, f64>>,
    progress: mftree::Progress<f64>,
}

/// What the search's number `x` stands for. The job's own `choices` know which labels are numbers.
pub fn value(parameter: &Parameter<'_, f64>, choices: Option<&Vec<Value>>, x: f64) -> Value {
    match (choices.and_then(|choices| choices.get(x as usize)), parameter.label(x)) {
        (Some(choice), _) => choice.clone(),
        (None, Some(label)) => Value::Text(label.into()),
        (None, None) if matches!(parameter.kind(), Kind::Real | Kind::Log) => Value::Real(x),
        (None, None) => Value::Whole(x as i64),
    }
}

pub fn object<T: serde::Serialize>(pairs: impl IntoIterator<Item = (String, T)>) -> Json {
    pairs.into_iter().map(|(name, value)| (name, json!(value))).collect::<Map<_, _>>().into()
}

/// The limits of an output, and how far a value is from the nearest.
pub fn margin(lower: f64, upper: f64, value: f64) -> Vec<String> {
    let number = |number: f64| text::rounded(number, 6);
    let limits = match (lower.is_finite(), upper.is_finite()) {
        (true, true) => format!("{} to {}", number(lower), number(upper)),
        (true, false) => format!("at least {}", number(lower)),
        (false, true) => format!("at most {}", number(upper)),
        (false, false) => return Vec::new(),
    };
    if value.is_nan() {
        return vec![limits, "not known".into()];
    }
    let (room, limit) =
        if value - lower < upper - value { (value - lower, lower) } else { (upper - value, upper) };
    let size = match (room / limit).abs() {
        share if share.is_finite() => format!("{}%", text::rounded(100.0 * share, 2)),
        _ => text::rounded(room.abs(), 3),
    };
    vec![limits, if room >= 0.0 { format!("met, with {size} to spare") } else { format!("BROKEN by {size}") }]
}

fn with_error(value: f64, error: f64) -> String {
    let value = text::rounded(value, 6);
    if error > 0.0 && error.is_finite() { format!("{value} +- {}", text::rounded(error, 2)) } else { value }
}

impl<'a> Summary<'a> {
    pub fn new(study: &'a Study, view: &'a JournalView<f64>, search: &'a Search<'_, f64>) -> Result<Self> {
        let description = study.description()?.unwrap_or_default();
        Ok(Self { study, view, description, answer: search.best().ok(), progress: search.progress() })
    }

    fn point(&self, x: &[f64]) -> Values {
        let named = |(index, parameter): (usize, &Parameter<'_, f64>)| {
            let value = value(parameter, self.description.choices.get(index), x[index]);
            (parameter.name().unwrap_or_default().to_owned(), value)
        };
        self.view.parameters().iter().enumerate().map(named).collect()
    }

    fn objective(&self) -> &str {
        self.view.objective_name().unwrap_or("value")
    }

    /// Each output's name, limits, value and standard error, with the objective first.
    fn outputs(&self, answer: &Answer<'_, f64>) -> Vec<(String, Output<'a, f64>, f64, f64)> {
        let mut outputs = vec![(self.objective().into(), Output::recorded(), answer.value, answer.std_error)];
        for (index, output) in self.view.outputs().into_iter().enumerate() {
            let name = output.name().map_or(format!("c{index}"), String::from);
            outputs.push((name, output, answer.outputs[index], answer.output_errors[index]));
        }
        outputs
    }

    /// The latest evaluation of the answer at full fidelity, where its files are.
    fn evidence(&self, answer: &Answer<'_, f64>) -> Option<Evaluation> {
        let is_it = |trial: &Trial<'_, f64>| {
            trial.state == TrialState::Complete && trial.fidelity == 1.0 && trial.x == answer.x
        };
        let evaluation = self.study.evaluation(self.view.trials().rfind(is_it)?.ticket?);
        (self.study.is_own() && evaluation.folder.exists()).then_some(evaluation)
    }

    pub fn answer_json(&self) -> Json {
        let Some(answer) = &self.answer else { return Json::Null };
        let outputs = self.outputs(answer);
        json!({
            "parameters": object(self.point(answer.x)),
            "outputs": object(outputs.iter().map(|(name, _, value, _)| (name.clone(), value))),
            "std_errors": object(outputs.iter().map(|(name, .., error)| (name.clone(), error))),
            "objective": self.objective(),
            "feasible": answer.feasible,
            "confirmed": answer.confirmed,
            "spent": self.progress.spent,
            "budget": self.progress.budget,
            "folder": self.evidence(answer).map(|evaluation| evaluation.folder.display().to_string()),
        })
    }

    pub fn answer_text(&self) -> String {
        let Some(answer) = &self.answer else {
            return "There is no answer yet: no point has given a usable value.\n".into();
        };
        let outputs = self.outputs(answer);
        let is_limited = outputs.iter().any(|(_, output, ..)| output.is_limited());
        let seems_feasible =
            outputs.iter().all(|(_, output, value, _)| !output.is_limited() || output.admits(*value));
        let verdict = match (answer.confirmed, answer.feasible) {
            (false, _) => {
                "The best point so far is NOT CONFIRMED: it was never run at full fidelity, so these are estimates."
            }
            (true, true) if is_limited => "The best point was run at full fidelity, and meets every limit.",
            (true, true) => "The best point was run at full fidelity.",
            (true, false) if seems_feasible => {
                "The best point is NOT SURELY FEASIBLE: a margin is within the noise."
            }
            (true, false) => "NO FEASIBLE POINT was found. This one breaks the limits least.",
        };
        let mut rows: Vec<_> =
            self.point(answer.x).into_iter().map(|(name, value)| vec![name, value.short()]).collect();
        rows.push(Vec::new());
        for (index, (name, output, value, error)) in outputs.into_iter().enumerate() {
            let goal = vec![if self.view.maximize() { "maximized" } else { "minimized" }.into()];
            let remarks = if index == 0 { goal } else { margin(output.lower(), output.upper(), value) };
            rows.push([vec![name, with_error(value, error)], remarks].concat());
        }
        let files =
            self.evidence(answer).map(|one| format!("Its files are in {}.\n", console::path(&one.folder)));
        format!("{verdict}\n\n{}\n{}", text::columns(&rows), files.unwrap_or_default())
    }

    fn trials(&self, state: TrialState) -> impl Iterator<Item = Trial<'a, f64>> {
        self.view.trials().filter(move |trial| trial.state == state && trial.ticket.is_some())
    }

    fn earlier(&self) -> usize {
        self.view.trials().filter(|trial| trial.ticket.is_none()).count()
    }

    /// For each level: the evaluations that gave a value, those that failed, and what they cost.
    fn levels(&self) -> Vec<(usize, usize, f64)> {
        let mut levels = vec![(0, 0, 0.0); self.view.levels().unwrap_or(0)];
        for trial in self.trials(TrialState::Complete).chain(self.trials(TrialState::Failed)) {
            if let Some((complete, failed, cost)) = levels.get_mut(trial.level) {
                *(if trial.state == TrialState::Failed { failed } else { complete }) += 1;
                *cost += trial.cost;
            }
        }
        levels
    }

    fn cost(&self, amount: f64) -> String {
        text::cost(amount, self.description.costs_in_seconds)
    }

    pub fn spending(&self) -> String {
        let mftree::Progress { spent, budget, evaluations, failures, .. } = self.progress;
        let failed = if failures > 0 { format!(", of which {failures} failed") } else { String::new() };
        let earlier = match self.earlier() {
            0 => String::new(),
            count => format!(" It also has {}.", text::count(count, "earlier run")),
        };
        let evaluations = text::count(evaluations, "evaluation");
        format!("Spent {} of {} on {evaluations}{failed}.{earlier}", self.cost(spent), self.cost(budget))
    }

    /// `None` for another program's journal, of which it is not known.
    fn is_running(&self) -> Option<bool> {
        self.study.is_own().then(|| self.study.has_driver())
    }

    pub fn status_json(&self) -> Json {
        let level = |(level, (complete, failed, cost))| json!({"level": level, "complete": complete, "failed": failed, "cost": cost});
        let pending = |trial: Trial<'_, f64>| {
            let (parameters, seed) = (object(self.point(trial.x)), job::program_seed(trial.seed));
            json!({"ticket": trial.ticket, "level": trial.level, "fidelity": trial.fidelity, "seed": seed, "parameters": parameters})
        };
        json!({
            "running": self.is_running(),
            "budget": self.progress.budget,
            "spent": self.progress.spent,
            "reserved": self.progress.reserved,
            "evaluations": self.progress.evaluations,
            "failures": self.progress.failures,
            "earlier": self.earlier(),
            "levels": self.levels().into_iter().enumerate().map(level).collect::<Vec<_>>(),
            "in_flight": self.trials(TrialState::Pending).map(pending).collect::<Vec<_>>(),
            "best": self.answer_json(),
        })
    }

    fn latest_failure(&self) -> String {
        let ticket = self
            .trials(TrialState::Failed)
            .last()
            .and_then(|trial| trial.ticket)
            .filter(|_| self.study.is_own());
        let line = |ticket| {
            Some(format!("The latest failure is #{ticket}: {}\n", self.study.evaluation(ticket).failure()?))
        };
        ticket.and_then(line).unwrap_or_default()
    }

    pub fn status_text(&self) -> String {
        let driver = match self.is_running() {
            Some(true) => "`mftree run` is at work. ",
            Some(false) => "`mftree run` is not at work. ",
            None => "",
        };
        let level = |(level, (complete, failed, cost))| {
            let counts = [
                format!("{complete} complete"),
                format!("{failed} failed"),
                format!("cost {}", self.cost(cost)),
            ];
            [&[self.description.level_name(level)][..], &counts].concat()
        };
        let levels: Vec<_> = self.levels().into_iter().enumerate().map(level).collect();
        let pending = |trial: Trial<'_, f64>| {
            let point =
                self.point(trial.x).into_iter().map(|(name, value)| format!("{name} = {}", value.short()));
            let place = match self.view.levels() {
                Some(_) => self.description.level_name(trial.level),
                None => format!("fidelity {:.2}", trial.fidelity),
            };
            [format!("#{}", trial.ticket.unwrap_or(0)), place].into_iter().chain(point).collect()
        };
        let pending: Vec<Vec<String>> = self.trials(TrialState::Pending).map(pending).collect();
        let levels = if levels.len() > 1 { text::columns(&levels) } else { String::new() };
        let pending = if pending.is_empty() {
            String::new()
        } else {
            format!("In flight:\n{}", text::columns(&pending))
        };
        format!(
            "{driver}{}\n{levels}{pending}{}\n{}",
            self.spending(),
            self.latest_failure(),
            self.answer_text()
        )
    }
}
