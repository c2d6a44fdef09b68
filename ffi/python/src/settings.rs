//! A problem as Python states it, and the config that it makes.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use mftree::{Config, Kind, Linear, Output, Parameter, Strategy};
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;

use crate::errors::Reply;

pub const KINDS: [(&str, Kind); 5] = [
    ("real", Kind::Real),
    ("log", Kind::Log),
    ("integer", Kind::Integer),
    ("log_integer", Kind::LogInteger),
    ("categorical", Kind::Categorical),
];

pub const STRATEGIES: [(&str, Strategy); 8] = [
    ("auto", Strategy::Auto),
    ("lean", Strategy::Lean),
    ("track", Strategy::Track),
    ("safe", Strategy::Safe),
    ("mfpoo", Strategy::Mfpoo),
    ("mfhoo", Strategy::Mfhoo),
    ("poo", Strategy::Poo),
    ("hoo", Strategy::Hoo),
];

fn look_up<T: Copy>(table: &[(&str, T)], argument: &str, word: &str) -> PyResult<T> {
    table.iter().find(|(name, _)| *name == word).map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<_> = table.iter().map(|(name, _)| *name).collect();
        PyValueError::new_err(format!("{argument} must be one of {}, not {word:?}", names.join(", ")))
    })
}

pub fn name_in<T: PartialEq>(table: &[(&'static str, T)], value: T) -> &'static str {
    table.iter().find(|(_, known)| *known == value).map_or("unknown", |(name, _)| name)
}

/// A parameter's name, kind, bounds and labels.
pub type Column = (String, String, f64, f64, Vec<String>);

/// An output's name and limits.
pub type Limit = (String, f64, f64);

/// The keys of the dictionary that `_settings.py` makes.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    parameters: Vec<Column>,
    constraints: Vec<Limit>,
    linear: Vec<(Vec<f64>, f64, f64)>,
    allowed: Option<Py<PyAny>>,
    maximize: bool,
    strategy: String,
    budget: f64,
    seed: u64,
    level_costs: Option<Vec<f64>>,
    cost: Option<Py<PyAny>>,
    levels: Option<usize>,
    min_fidelity: Option<f64>,
    measured_cost: bool,
    noise: Option<f64>,
    guess: Option<Vec<f64>>,
    guess_radius: Option<f64>,
    target: Option<f64>,
    max_pending: Option<usize>,
    history: Option<usize>,
    capacity: Option<usize>,
    nu: Option<f64>,
    rho: Option<f64>,
    rho_max: Option<f64>,
    bias: Option<Py<PyAny>>,
    objective_name: Option<String>,
}

/// The first exception of a callback. The library cannot be left midway, so it waits here until the call returns.
#[derive(Clone, Default)]
pub struct Raised(Arc<Waiting>);

#[derive(Default)]
struct Waiting {
    first: Mutex<Option<PyErr>>,
    /// Until there is a search to keep whole, nothing is called after an exception.
    has_search: AtomicBool,
}

impl Raised {
    /// A call that Ctrl-C cut short is made again, so that the search sees the same answers as an unbroken one.
    fn deferring<T>(&self, call: impl Fn(Python<'_>) -> PyResult<T>) -> Option<T> {
        if !self.0.has_search.load(Relaxed) && self.0.first.lock().is_ok_and(|first| first.is_some()) {
            return None;
        }
        Python::attach(|py| {
            let mut reply = call(py);
            if let Err(error) = &reply
                && error.is_instance_of::<PyKeyboardInterrupt>(py)
            {
                self.keep(error.clone_ref(py));
                reply = call(py);
            }
            reply.map_err(|error| self.keep(error)).ok()
        })
    }

    fn keep(&self, error: PyErr) {
        if let Ok(mut first) = self.0.first.lock() {
            first.get_or_insert(error);
        }
    }

    /// Ends a call of the library, the first of which makes the search.
    pub fn check(&self) -> PyResult<()> {
        self.0.has_search.store(true, Relaxed);
        self.0.first.lock().ok().and_then(|mut first| first.take()).map_or(Ok(()), Err)
    }
}

type Allowed = Box<dyn Fn(&[f64]) -> bool + Send + Sync>;

pub struct Problem {
    settings: Settings,
    allowed: Option<Allowed>,
    pub raised: Raised,
}

impl Problem {
    pub fn new(mut settings: Settings) -> Self {
        let raised = Raised::default();
        let allowed = settings.allowed.take().map(|function| {
            let raised = raised.clone();
            Box::new(move |x: &[f64]| {
                raised.deferring(|py| function.bind(py).call1((x,))?.is_truthy()).unwrap_or(false)
            }) as Allowed
        });
        Self { settings, allowed, raised }
    }

    /// How many of the latest evaluations the user wants in snapshots.
    pub fn history(&self) -> usize {
        self.settings.history.unwrap_or(0)
    }

    /// Lends the config to `work`.
    ///
    /// # Safety
    /// A search that is made from the config borrows `self`, though its type does not say so.
    pub unsafe fn with_config<T>(&self, work: impl FnOnce(&Config<'_, f64>) -> Reply<T>) -> Reply<T> {
        let given = &self.settings;
        let labels: Vec<Vec<&str>> =
            given.parameters.iter().map(|(.., labels)| labels.iter().map(String::as_str).collect()).collect();
        let parameters =
            given.parameters.iter().zip(&labels).map(|(column, labels)| parameter(column, labels));
        let parameters = parameters.collect::<PyResult<Vec<_>>>()?;
        let outputs: Vec<_> = given
            .constraints
            .iter()
            .map(|(name, low, high)| Output::between(*low, *high).named(name))
            .collect();
        let linear: Vec<_> =
            given.linear.iter().map(|(row, low, high)| Linear::between(row, *low, *high)).collect();
        let cost = given.cost.as_ref().map(|function| self.curve(function));
        let bias = given.bias.as_ref().map(|function| self.curve(function));

        let mut config =
            if given.maximize { Config::maximize(&parameters) } else { Config::minimize(&parameters) };
        config = given.apply(config.outputs(&outputs))?;
        config = set(config, (!linear.is_empty()).then_some(&linear[..]), Config::linear);
        config = set(config, cost.as_ref(), |config, cost| config.cost_with(cost));
        config = set(config, bias.as_ref(), |config, bias| config.bias_with(bias));
        // SAFETY: the caller keeps `self` in place for as long as the search.
        let allowed = self.allowed.as_ref().map(|allowed| unsafe { &*std::ptr::from_ref(allowed) });
        work(&set(config, allowed, Config::allowed))
    }

    fn curve(&self, function: &Py<PyAny>) -> impl Fn(f64) -> f64 {
        |fidelity| {
            self.raised.deferring(|py| function.bind(py).call1((fidelity,))?.extract()).unwrap_or(f64::NAN)
        }
    }
}

impl Settings {
    fn apply<'a>(&'a self, mut config: Config<'a, f64>) -> PyResult<Config<'a, f64>> {
        config = config.strategy(look_up(&STRATEGIES, "strategy", &self.strategy)?);
        config = config.budget(self.budget).seed(self.seed);
        config = set(config, self.levels, Config::levels);
        config = set(config, self.level_costs.as_deref(), Config::level_costs);
        config = set(config, self.min_fidelity, Config::min_fidelity);
        config = if self.measured_cost { config.measured_cost() } else { config };
        config =
            if self.noise == Some(0.0) { config.noiseless() } else { set(config, self.noise, Config::noise) };
        config = set(config, self.guess.as_deref(), Config::guess);
        config = set(config, self.guess_radius, Config::guess_radius);
        config = set(config, self.target, Config::target);
        config = set(config, self.max_pending, Config::max_pending);
        config = set(config, self.history, Config::history);
        config = set(config, self.capacity, Config::capacity);
        config = set(config, self.nu, Config::nu);
        config = set(config, self.rho, Config::rho);
        config = set(config, self.rho_max, Config::rho_max);
        Ok(set(config, self.objective_name.as_deref(), Config::objective_name))
    }
}

fn parameter<'a>(
    (name, kind, lower, upper, _): &'a Column,
    labels: &'a [&str],
) -> PyResult<Parameter<'a, f64>> {
    let plain = Parameter::new(look_up(&KINDS, "kind", kind)?, *lower, *upper);
    Ok(if labels.is_empty() { plain } else { Parameter::labelled(labels) }.named(name))
}

/// Applies a builder's method if its value is given.
pub fn set<B, T>(builder: B, value: Option<T>, method: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => method(builder, value),
        None => builder,
    }
}
