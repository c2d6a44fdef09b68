//! One run of the library on one instance, with checks on its bounds and its budget.

use mftree::{Ask, Config, Parameter, Real, Search, Strategy};

use crate::Outcome;
use crate::problems::{Axis, Cost, Instance, Problem};
use crate::workers::{Timing, Workers};

pub const STRATEGIES: [(&str, Strategy); 6] = [
    ("auto", Strategy::Auto),
    ("lean", Strategy::Lean),
    ("mfpoo", Strategy::Mfpoo),
    ("mfhoo", Strategy::Mfhoo),
    ("poo", Strategy::Poo),
    ("hoo", Strategy::Hoo),
];

pub fn strategy(name: &str) -> Outcome<Strategy> {
    let found = STRATEGIES.into_iter().find(|&(known, _)| known == name).map(|(_, strategy)| strategy);
    let choices = STRATEGIES.map(|(name, _)| name).join(", ");
    found.ok_or_else(|| format!("no strategy `{name}`: choose from {choices}").into())
}

/// How the library is set up.
#[derive(Clone, Copy, Debug)]
pub struct Solver {
    pub strategy: Strategy,
    /// f32 rather than f64.
    pub float: bool,
    /// `None` is what the library asks for.
    pub bytes: Option<usize>,
    pub workers: usize,
    pub timing: Timing,
    /// Prints each evaluation.
    pub trace: bool,
}

/// What one run came to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    pub regret: f64,
    /// The distance from the reported value to the true one.
    pub error: f64,
    /// As reported.
    pub std_error: f64,
    pub evaluations: u64,
    /// As a share of the budget.
    pub spent: f64,
    pub busy_share: f64,
    pub bytes: usize,
}

impl Solver {
    pub const fn new(strategy: Strategy) -> Self {
        Self { strategy, float: false, bytes: None, workers: 1, timing: Timing::Random, trace: false }
    }

    /// As in firmware: f32, in a buffer of this size.
    pub const fn small(strategy: Strategy, bytes: usize) -> Self {
        Self { float: true, bytes: Some(bytes), ..Self::new(strategy) }
    }

    /// The budget is in full evaluations.
    pub fn run(&self, problem: &Problem, budget: f64, seed: u64) -> Outcome<Run> {
        self.run_after(&[], Instance::new(problem, seed), budget)
    }

    /// Runs after free evaluations of the `earlier` points at full fidelity.
    pub fn run_after(&self, earlier: &[Vec<f64>], mut instance: Instance<'_>, budget: f64) -> Outcome<Run> {
        let outcome = match self.float {
            false => self.run_in::<f64>(earlier, &mut instance, budget),
            #[cfg(feature = "float")]
            true => self.run_in::<f32>(earlier, &mut instance, budget),
            #[cfg(not(feature = "float"))]
            true => Err("f32 needs the `float` feature".into()),
        };
        let (name, seed) = (instance.problem.name, instance.seed);
        outcome.map_err(|error| format!("{name}, budget {budget}, seed {seed}: {error}").into())
    }

    /// Lends a fresh search of the instance, and the size of its memory.
    pub fn with_search<F: Real, T>(
        &self,
        instance: &Instance<'_>,
        budget: f64,
        work: impl FnOnce(&mut Search<'_, F>, usize) -> Outcome<T>,
    ) -> Outcome<T> {
        let problem = instance.problem;
        let parameters: Vec<_> = instance.axes.iter().map(|&axis| parameter::<F>(axis)).collect();
        let curve = |fidelity: F| F::of(problem.cost.at(fidelity.widen()));
        let levels: Vec<F>;
        let mut config = Config::maximize(&parameters[..])
            .budget(F::of(budget * problem.cost.at(1.0)))
            .seed(instance.seed)
            .strategy(self.strategy);
        config = match problem.cost {
            Cost::Curve(_) => config.cost_with(&curve),
            Cost::Levels(costs) => {
                levels = narrow(costs);
                config.level_costs(&levels)
            }
        };
        // The paper's algorithms take the noise level as an input; the others must learn it.
        if problem.sigma > 0.0 && !matches!(self.strategy, Strategy::Auto | Strategy::Lean) {
            config = config.noise(F::of(problem.sigma));
        }
        if self.workers > 1 {
            config = config.max_pending(self.workers);
        }
        let bytes = self.bytes.map_or_else(|| config.memory_size(), Ok)?;
        work(&mut Search::new(&config, &mut vec![0u8; bytes])?, bytes)
    }

    fn run_in<F: Real>(
        &self,
        earlier: &[Vec<f64>],
        instance: &mut Instance<'_>,
        budget: f64,
    ) -> Outcome<Run> {
        let blank = Instance::new(instance.problem, instance.seed);
        self.with_search::<F, _>(&blank, budget, |search, bytes| {
            for (point, seed) in earlier.iter().zip(0..) {
                search.add_earlier(&narrow(point), F::of(1.0), F::of(instance.observe(point, 1.0, seed)))?;
            }
            let (evaluations, spent, busy_share) = self.spend(search, instance)?;
            if spent > budget * (1.0 + if self.float { 1e-5 } else { 1e-9 }) {
                return Err(format!("it spent {spent}").into());
            }
            let answer = search.best().ok().map(|answer| (widen(answer.x), answer.value, answer.std_error));
            let (mut error, mut std_error) = (f64::INFINITY, f64::INFINITY);
            if let Some((point, value, claimed)) = &answer {
                check(instance, point, 1.0)?;
                error = (value.widen() - instance.value(point, 1.0)).abs().min(error);
                std_error = claimed.widen().min(std_error);
            }
            let regret = instance.regret(answer.as_ref().map(|(point, ..)| &point[..]));
            Ok(Run { regret, error, std_error, evaluations, spent: spent / budget, busy_share, bytes })
        })
    }

    /// Returns the number of evaluations, their cost in full ones, and the workers' busy share.
    fn spend<F: Real>(
        &self,
        search: &mut Search<'_, F>,
        instance: &mut Instance<'_>,
    ) -> Outcome<(u64, f64, f64)> {
        let mut workers = Workers::new(self.workers, self.timing, instance.seed);
        let mut asked = vec![F::of(0.0); instance.axes.len()];
        let (prices, mut evaluations, mut spent) = (instance.problem.cost, 0, 0.0);
        loop {
            while workers.any_idle()
                && let Ask::Query(query) = search.ask(&mut asked)?
            {
                let (point, fidelity) = (widen(&asked), query.fidelity.widen());
                check(instance, &point, fidelity)?;
                let value = instance.observe(&point, fidelity, query.seed);
                let cost = prices.at(fidelity) / prices.at(1.0);
                (evaluations, spent) = (evaluations + 1, spent + cost);
                if self.trace {
                    let regret = instance.regret(Some(&point));
                    println!(
                        "{spent:8.2} fidelity {fidelity:.2} value {value:9.4} regret {regret:9.4} {point:.3?}"
                    );
                }
                workers.start((query.ticket, F::of(value)), cost);
            }
            let Some((ticket, value)) = workers.finish() else {
                return Ok((evaluations, spent, workers.busy_share()));
            };
            search.tell(ticket, value)?;
        }
    }
}

fn check(instance: &Instance<'_>, point: &[f64], fidelity: f64) -> Outcome {
    if instance.contains(point) && (0.0..=1.0).contains(&fidelity) {
        return Ok(());
    }
    Err(format!("{point:?} at fidelity {fidelity} is outside the space").into())
}

fn parameter<F: Real>(axis: Axis) -> Parameter<'static, F> {
    match axis {
        Axis::Real(lower, upper) => Parameter::real(F::of(lower), F::of(upper)),
        Axis::Integer(lower, upper) => Parameter::integer(lower, upper),
        Axis::Category(count) => Parameter::categorical(count),
    }
}

fn narrow<F: Real>(values: &[f64]) -> Vec<F> {
    values.iter().map(|&value| F::of(value)).collect()
}

fn widen<F: Real>(values: &[F]) -> Vec<f64> {
    values.iter().map(|value| value.widen()).collect()
}
