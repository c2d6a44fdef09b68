//! Objectives, and a driver that records every evaluation. Figures are f64 whatever the search computes in.

use mftree::{Ask, Config, HeapPool, Parameter, Search, Strategy};

use crate::floats::Real;
use crate::harness::Dice;
pub use crate::harness::{cube, cubic_cost, mean_over_seeds, narrow, widen};

#[derive(Clone, Debug)]
pub struct Evaluation {
    pub x: Vec<f64>,
    pub fidelity: f64,
    pub cost: f64,
    pub value: f64,
}

pub struct Run {
    pub evaluations: Vec<Evaluation>,
    pub x: Vec<f64>,
    pub value: f64,
    pub std_error: f64,
    pub confirmed: bool,
    pub saturated: bool,
}

pub struct Noise {
    dice: Dice,
    sigma: f64,
}

impl Noise {
    pub fn new(sigma: f64, seed: u64) -> Self {
        Self { dice: Dice(seed), sigma }
    }

    pub fn draw(&mut self) -> f64 {
        self.sigma * self.dice.normal()
    }
}

/// Maximises over a box, with a full evaluation costing 1.
pub fn config<'a, F: Real>(bounds: &'a [Parameter<'a, F>], strategy: Strategy, budget: f64) -> Config<'a, F> {
    Config::maximize(bounds).strategy(strategy).budget(F::of(budget)).cost(cubic_cost)
}

pub fn summit(axis: usize) -> f64 {
    [0.31, 0.72, 0.58, 0.17][axis % 4]
}

/// A smooth hill, whose top is 0.
pub fn hill(x: &[f64]) -> f64 {
    -4.0 * x.iter().enumerate().map(|(axis, unit)| (unit - summit(axis)).powi(2)).sum::<f64>()
}

/// The depth of the cell of the unit interval whose centre this is.
pub fn depth_of(centre: f64) -> Option<i32> {
    (0..23).find(|depth| (centre * 2f64.powi(depth + 1)).fract() == 0.0)
}

pub fn run<F: Real>(config: &Config<'_, F>, dim: usize, objective: impl FnMut(&[f64], f64) -> f64) -> Run {
    let mut pool = HeapPool::for_config(config).unwrap();
    finish(&mut Search::new(config, &mut pool).unwrap(), dim, 1, objective)
}

/// Asks for up to `workers` queries at a time, and tells them in reverse order.
pub fn finish<F: Real>(
    search: &mut Search<'_, F>,
    dim: usize,
    workers: usize,
    mut objective: impl FnMut(&[f64], f64) -> f64,
) -> Run {
    let (mut evaluations, mut x) = (Vec::new(), vec![F::zero(); dim]);
    loop {
        let mut results = Vec::new();
        while results.len() < workers
            && let Ask::Query(query) = search.ask(&mut x).unwrap()
        {
            let (x, fidelity) = (widen(&x), query.fidelity.widen());
            let value = F::of(objective(&x, fidelity));
            evaluations.push(Evaluation { x, fidelity, cost: query.cost.widen(), value: value.widen() });
            results.push((query.ticket, value));
        }
        if results.is_empty() {
            break;
        }
        results.into_iter().rev().for_each(|(ticket, value)| search.tell(ticket, value).unwrap());
    }
    let best = search.best().unwrap();
    let (value, std_error, saturated) =
        (best.value.widen(), best.std_error.widen(), search.progress().saturated);
    Run { evaluations, x: widen(best.x), value, std_error, confirmed: best.confirmed, saturated }
}

/// [`hill`] with noise.
pub fn noisy_hill(sigma: f64, seed: u64) -> impl FnMut(&[f64], f64) -> f64 {
    let mut noise = Noise::new(sigma, seed);
    move |x, _| hill(x) + noise.draw()
}
