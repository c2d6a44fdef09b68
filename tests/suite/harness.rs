//! Runs searches on objectives written in f64, and checks on every call what must always hold.

use mftree::{Ask, Config, Error, HeapPool, Parameter, Progress, Query, Search, Strategy};

use crate::floats::Real;

pub const OURS: [Strategy; 2] = [Strategy::Auto, Strategy::Lean];
pub const ALL: [Strategy; 6] =
    [Strategy::Auto, Strategy::Lean, Strategy::Mfpoo, Strategy::Mfhoo, Strategy::Poo, Strategy::Hoo];
/// Those that use cheap fidelities.
pub const MULTI: [Strategy; 4] = [Strategy::Auto, Strategy::Lean, Strategy::Mfpoo, Strategy::Mfhoo];

pub fn narrow<F: Real>(values: &[f64]) -> Vec<F> {
    values.iter().map(|&value| F::of(value)).collect()
}

pub fn widen<F: Real>(values: &[F]) -> Vec<f64> {
    values.iter().map(|value| value.widen()).collect()
}

pub fn cube<F: Real>(dim: usize) -> Vec<Parameter<'static, F>> {
    vec![Parameter::real(F::zero(), F::one()); dim]
}

pub fn cubic_cost<F: Real>(fidelity: F) -> F {
    F::of(0.05) + F::of(0.95) * fidelity * fidelity * fidelity
}

/// A config with the usual cost curve.
pub fn config<'a, F: Real>(
    parameters: &'a [Parameter<'a, F>],
    strategy: Strategy,
    budget: f64,
    seed: u64,
) -> Config<'a, F> {
    Config::minimize(parameters).strategy(strategy).budget(F::of(budget)).cost(cubic_cost).seed(seed)
}

/// Its minimum is 0, off every dyadic grid. It rises to about 1 across the unit cube.
pub fn bowl(x: &[f64]) -> f64 {
    x.iter()
        .zip([0.71, 0.33, 0.58, 0.19].iter().cycle())
        .map(|(value, centre)| (value - centre).powi(2))
        .sum()
}

/// The bowl, whose minimum drifts a little as the fidelity falls.
pub fn rough_bowl(x: &[f64], fidelity: f64) -> f64 {
    bowl(&x.iter().map(|value| value + 0.02 * (1.0 - fidelity)).collect::<Vec<_>>())
}

/// Random numbers for the objectives.
pub struct Dice(pub u64);

impl Dice {
    pub fn uniform(&mut self) -> f64 {
        use rand_core::{Rng, SeedableRng};
        self.0 = rand_xoshiro::SplitMix64::seed_from_u64(self.0).next_u64();
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.uniform()).ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }
}

/// The rough bowl with noise of deviation 0.02.
pub fn noisy_bowl(seed: u64) -> impl FnMut(&[f64], f64) -> f64 {
    let mut dice = Dice(seed);
    move |x, fidelity| rough_bowl(x, fidelity) + 0.02 * dice.normal()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Evaluation {
    pub x: Vec<f64>,
    pub fidelity: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Best {
    pub x: Vec<f64>,
    pub value: f64,
    pub std_error: f64,
    pub confirmed: bool,
}

pub fn best<F: Real>(search: &Search<'_, F>) -> Result<Best, Error> {
    let answer = search.best()?;
    assert!(answer.value.is_finite() && answer.std_error >= F::zero(), "{answer:?}");
    Ok(Best {
        x: widen(answer.x),
        value: answer.value.widen(),
        std_error: answer.std_error.widen(),
        confirmed: answer.confirmed,
    })
}

pub struct Run<F> {
    pub trace: Vec<Evaluation>,
    pub best: Result<Best, Error>,
    pub progress: Progress<F>,
}

impl<F> Run<F> {
    pub fn x(&self) -> &[f64] {
        &self.best.as_ref().expect("an answer").x
    }
}

/// The next query and its point, or `None` if the search waits or is done.
pub fn ask<F: Real>(search: &mut Search<'_, F>, dim: usize) -> Option<(Query<F>, Vec<f64>)> {
    let mut x = vec![F::nan(); dim];
    let Ask::Query(query) = search.ask(&mut x).unwrap() else { return None };
    assert!(
        query.fidelity >= F::zero() && query.fidelity <= F::one() && x.iter().all(|value| value.is_finite())
    );
    Some((query, widen(&x)))
}

/// Asks and tells until the run ends or `most` evaluations are made.
pub fn drive<F: Real>(
    search: &mut Search<'_, F>,
    dim: usize,
    most: usize,
    mut objective: impl FnMut(&[f64], f64) -> f64,
) -> Run<F> {
    let (mut trace, mut paid) = (Vec::new(), search.progress().spent.widen());
    while trace.len() < most
        && let Some((query, x)) = ask(search, dim)
    {
        let fidelity = query.fidelity.widen();
        search.tell(query.ticket, F::of(objective(&x, fidelity))).unwrap();
        paid += query.cost.widen();
        trace.push(Evaluation { x, fidelity });
    }
    let progress = search.progress();
    assert!(paid <= progress.budget.widen() * (1.0 + 4.0 * F::epsilon().widen()), "overspent: {progress:?}");
    assert!((paid - progress.spent.widen()).abs() <= 1e-6 * paid, "paid {paid}: {progress:?}");
    Run { trace, best: best(search), progress }
}

/// Calls `action` with a new search in ample memory that holds rubbish.
pub fn with_search<F: Real, T>(config: &Config<'_, F>, action: impl FnOnce(&mut Search<'_, F>) -> T) -> T {
    let mut pool = HeapPool::for_config(config).unwrap();
    pool.as_mut().fill(0xff);
    action(&mut Search::new(config, &mut pool).unwrap())
}

/// A whole run, which must end.
pub fn run<F: Real>(config: &Config<'_, F>, dim: usize, objective: impl FnMut(&[f64], f64) -> f64) -> Run<F> {
    let run = with_search(config, |search| drive(search, dim, 1_000_000, objective));
    assert!(run.progress.stop.is_some(), "it did not end: {:?}", run.progress);
    run
}

pub fn mean_over_seeds(seeds: u64, measure: impl FnMut(u64) -> f64) -> f64 {
    (0..seeds).map(measure).sum::<f64>() / seeds as f64
}

/// The text of the error that a config gets.
pub fn refusal<F: Real>(config: &Config<'_, F>) -> String {
    let error = Search::new(config, &mut vec![0; 1 << 16]).err().expect("a refusal");
    assert_eq!(config.memory_size(), Err(error));
    error.to_string()
}

/// Whether two runs made the same queries, to within `tolerance`.
#[track_caller]
pub fn assert_same_search<F>(first: &Run<F>, second: &Run<F>, tolerance: f64, label: &str) {
    assert_eq!(first.trace.len(), second.trace.len(), "{label}");
    for (index, (one, other)) in first.trace.iter().zip(&second.trace).enumerate() {
        let near = one.x.iter().zip(&other.x).all(|(left, right)| (left - right).abs() <= tolerance);
        assert!(near && one.fidelity == other.fidelity, "{label}, query {index}: {one:?} and {other:?}");
    }
}
