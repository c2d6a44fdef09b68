//! The problem that a journal belongs to.

use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use super::detail::{Exact, Pairs};
use crate::base::error::ErrorKind;
use crate::base::real::Real;
use crate::files::columns;
use crate::files::error::FileError;
use crate::problem::domain::linear::Linear;
use crate::problem::fidelity::Grid;
use crate::problem::output::Output;
use crate::problem::parameter::{Kind, Parameter};
use crate::search::config::Config;
use crate::search::plan::{costs_unknown, declared_cost};

pub(super) const KINDS: [(Kind, &str); 5] = [
    (Kind::Real, "real"),
    (Kind::Log, "log"),
    (Kind::Integer, "integer"),
    (Kind::Categorical, "categorical"),
    (Kind::LogInteger, "log_integer"),
];

/// Declared costs may differ from the journal's by this share, as another maths library makes them.
const COST_TOLERANCE: f64 = 1e-4;

/// A parameter that owns its labels.
pub(crate) struct Input<F> {
    pub kind: Kind,
    pub bounds: [F; 2],
    /// Joined by `|`.
    pub labels: Option<String>,
}

impl<F: Real> Input<F> {
    pub fn kind_name(&self) -> &'static str {
        KINDS.iter().find(|(known, _)| *known == self.kind).map_or("", |(_, name)| name)
    }
}

/// What makes two configs the same problem.
pub(crate) struct Problem<F> {
    /// Those of the parameters, and then of the outputs.
    pub(super) titles: Vec<String>,
    pub inputs: Vec<Input<F>>,
    /// The limits of each output.
    pub limits: Vec<[F; 2]>,
    /// The coefficients and the limits of each linear constraint.
    pub(super) linear: Vec<(Vec<F>, [F; 2])>,
    /// Whether a callback says which points are allowed.
    pub(super) has_callback: bool,
    pub(super) float: String,
    pub maximize: bool,
    pub grid: Grid<F>,
    /// At each fidelity of the grid, if any were declared.
    pub costs: Option<Vec<F>>,
}

impl<F: Real> Problem<F> {
    pub(super) fn of(config: &Config<'_, F>, grid: Grid<F>) -> Result<Self, FileError> {
        let mut labels = config.parameters.iter().map(|parameter| parameter.labels());
        if let Some(index) =
            labels.position(|mut labels| labels.any(|label| label.contains(char::is_control)))
        {
            let cause = format!("labels[{index}] holds a line break or another control character");
            return Err(FileError::new(ErrorKind::Parameters, cause));
        }
        let input = |one: Parameter<'_, F>| {
            let labels = Some(one.labels().collect::<Vec<_>>().join("|")).filter(|labels| !labels.is_empty());
            Input { kind: one.kind, bounds: [one.lower, one.upper], labels }
        };
        let linear = |one: Linear<'_, F>| (one.coefficients().to_vec(), [one.lower(), one.upper()]);
        let costs = || (0..grid.count).map(|index| declared_cost(config, &grid, index)).collect();
        Ok(Self {
            titles: columns::names(config)?.iter().map(|name| columns::title(name)).collect(),
            inputs: config.parameters.iter().map(input).collect(),
            limits: config.extras().outputs.iter().map(|output| [output.lower(), output.upper()]).collect(),
            linear: config.extras().linear.iter().map(linear).collect(),
            has_callback: config.extras().allowed.is_some(),
            float: F::NAME.into(),
            maximize: config.maximize,
            grid,
            costs: (!costs_unknown(config)).then(costs),
        })
    }

    pub fn parameters(&self) -> Vec<Parameter<'_, F>> {
        let parameters = self.inputs.iter().zip(&self.titles).map(|(input, title)| {
            let plain =
                Parameter::new(input.kind, input.bounds[0], input.bounds[1]).named(columns::name(title));
            input.labels.as_deref().map_or(plain, |labels| plain.with_joined_labels(labels))
        });
        parameters.collect()
    }

    pub fn outputs(&self) -> Vec<Output<'_, F>> {
        let outputs = self.limits.iter().zip(self.titles.iter().skip(self.inputs.len()));
        outputs
            .map(|(&[lower, upper], title)| Output::between(lower, upper).named(columns::name(title)))
            .collect()
    }

    pub(super) fn linear(&self) -> Vec<Linear<'_, F>> {
        let each = self.linear.iter();
        each.map(|(coefficients, [lower, upper])| Linear::between(coefficients, *lower, *upper)).collect()
    }

    /// The oldest format that holds it. A reader of format 1 would pass over constraints, and resume without them.
    pub(super) fn format(&self) -> u32 {
        let is_new = |input: &Input<F>| input.labels.is_some() || input.kind == Kind::LogInteger;
        let is_constrained = !self.limits.is_empty() || !self.linear.is_empty() || self.has_callback;
        if is_constrained || self.inputs.iter().any(is_new) { 2 } else { 1 }
    }

    pub(super) fn goal(&self) -> &'static str {
        if self.maximize { "maximize" } else { "minimize" }
    }

    /// Refuses a config's problem that is not this one. Costs that are only first estimates may differ.
    pub(super) fn check_same(&self, given: &Self, estimates: bool) -> Result<(), FileError> {
        let differs = |what: &str, ours: String, theirs: String| {
            let cause =
                format!("it belongs to another problem: {what} is {ours} there, and {theirs} in the config");
            Err(FileError::new(ErrorKind::OtherProblem, cause))
        };
        if let Some(((what, ours), (_, theirs))) =
            self.facts().zip(given.facts()).find(|(ours, theirs)| ours != theirs)
        {
            return differs(&what, ours, theirs);
        }
        let costs = self.costs.iter().flatten().zip(given.costs.iter().flatten());
        for (index, (&ours, &theirs)) in costs.enumerate().filter(|_| !estimates) {
            if (ours - theirs).abs() > F::of(COST_TOLERANCE) * ours {
                let what = format!("the cost at fidelity {}", Exact(self.grid.fidelity(index)));
                return differs(&what, Exact(ours).to_string(), Exact(theirs).to_string());
            }
        }
        Ok(())
    }

    /// What must be equal, each with its name.
    fn facts(&self) -> impl Iterator<Item = (String, String)> {
        let fidelity = match self.grid {
            Grid { levels: true, count, .. } => format!("{count} levels"),
            Grid { count: 1, .. } => "always 1".into(),
            Grid { least, count, .. } => format!("from {} to 1 in {count} steps", Exact(least)),
        };
        let whole = [
            ("the float type", self.float.clone()),
            ("the number of parameters", self.inputs.len().to_string()),
            ("the number of outputs", self.limits.len().to_string()),
            ("the number of linear constraints", self.linear.len().to_string()),
            ("the callback for allowed points", if self.has_callback { "set" } else { "not set" }.into()),
            ("the goal", self.goal().into()),
            ("the fidelity", fidelity),
            ("the cost", if self.costs.is_some() { "declared" } else { "only measured" }.into()),
        ];
        // Adding zero makes -0 and 0 the same number.
        let range =
            |[lower, upper]: [F; 2]| format!("{} to {}", Exact(lower + F::zero()), Exact(upper + F::zero()));
        let inputs = self.inputs.iter().zip(&self.titles).map(move |(input, title)| {
            let labels = input.labels.as_ref().map(|labels| format!(": {labels}")).unwrap_or_default();
            format!("{title} ({}, {}{labels})", input.kind_name(), range(input.bounds))
        });
        let outputs = self.limits.iter().zip(self.titles.iter().skip(self.inputs.len()));
        let outputs = outputs.map(move |(&limits, title)| format!("{title} ({})", range(limits)));
        let linear = self.linear.iter().map(move |(coefficients, limits)| {
            let coefficients: Vec<_> = coefficients.iter().map(|&number| number + F::zero()).collect();
            format!("{} ({})", Pairs::default().list("coefficients", Some(&coefficients)).0, range(*limits))
        });
        let whole = whole.into_iter().map(|(what, fact)| (what.into(), fact));
        whole
            .chain(numbered("parameter", inputs))
            .chain(numbered("output", outputs))
            .chain(numbered("linear constraint", linear))
    }
}

fn numbered(what: &str, facts: impl Iterator<Item = String>) -> impl Iterator<Item = (String, String)> {
    facts.enumerate().map(move |(index, fact)| (format!("{what} {index}"), fact))
}
