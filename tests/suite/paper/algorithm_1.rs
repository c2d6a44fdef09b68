//! The library against a plain transcription of the paper's Algorithm 1.

use std::collections::HashMap;

use mftree::Strategy;

use super::support::{Evaluation, Noise, config, cube, hill, run};
use crate::floats::Real;

in_both_floats!(mfhoo_makes_the_queries_of_algorithm_1, hoo_makes_them_at_full_fidelity);

const SIGMA: f64 = 0.1;
/// The bias function is `SLOPE * (1 - z)`.
const SLOPE: f64 = 0.6;

/// A cell, as the halves taken from the root: true for the upper one.
type Cell = Vec<bool>;

#[derive(Default)]
struct Statistics {
    count: f64,
    mean: f64,
    u_value: f64,
    b_value: f64,
}

struct Mfhoo {
    dim: usize,
    nu: f64,
    rho: f64,
    slope: f64,
    tree: HashMap<Cell, Statistics>,
    steps: f64,
}

fn child(cell: &Cell, upper: bool) -> Cell {
    [&cell[..], &[upper]].concat()
}

impl Mfhoo {
    fn variation(&self, cell: &Cell) -> f64 {
        self.nu * self.rho.powi(cell.len() as i32)
    }

    /// z_h, at which the bias equals the variation.
    fn fidelity(&self, cell: &Cell) -> f64 {
        if self.slope == 0.0 { 1.0 } else { (1.0 - self.variation(cell) / self.slope).max(0.0) }
    }

    fn b_value(&self, cell: &Cell) -> f64 {
        self.tree.get(cell).map_or(f64::INFINITY, |node| node.b_value)
    }

    /// Each split halves the widest side.
    fn bounds(&self, cell: &Cell) -> Vec<(f64, f64)> {
        let mut sides = vec![(0.0, 1.0); self.dim];
        for &upper in cell {
            let widest = sides.iter().map(|(start, end)| end - start).fold(0.0, f64::max);
            let side = sides.iter_mut().find(|(start, end)| end - start == widest).unwrap();
            let middle = (side.0 + side.1) / 2.0;
            *side = if upper { (middle, side.1) } else { (side.0, middle) };
        }
        sides
    }

    fn centre(&self, cell: &Cell) -> Vec<f64> {
        self.bounds(cell).iter().map(|(start, end)| (start + end) / 2.0).collect()
    }

    /// The paper breaks ties at random, so they go the way of `hint`. B values that differ by no more
    /// than `rounding` are tied.
    fn select(&self, hint: &[f64], rounding: f64) -> Cell {
        let mut cell = Cell::new();
        while self.tree.contains_key(&cell) {
            let (lower, upper) = (child(&cell, false), child(&cell, true));
            let (below, above) = (self.b_value(&lower), self.b_value(&upper));
            let take_upper = if below == above || (below - above).abs() <= rounding {
                self.bounds(&upper).iter().zip(hint).all(|((start, _), unit)| start < unit)
            } else {
                above > below
            };
            cell = if take_upper { upper } else { lower };
        }
        cell
    }

    fn update(&mut self, cell: &Cell, value: f64) {
        self.steps += 1.0;
        for depth in (0..=cell.len()).rev() {
            let ancestor = cell[..depth].to_vec();
            let slack = self.variation(&ancestor) + self.slope * (1.0 - self.fidelity(&ancestor));
            let below = self.b_value(&child(&ancestor, false)).max(self.b_value(&child(&ancestor, true)));
            let node = self.tree.entry(ancestor).or_default();
            node.count += 1.0;
            node.mean = (1.0 - 1.0 / node.count) * node.mean + value / node.count;
            node.u_value = node.mean + (2.0 * SIGMA * SIGMA * self.steps.ln() / node.count).sqrt() + slack;
            node.b_value = node.u_value.min(below);
        }
    }

    fn check(&mut self, evaluation: &Evaluation, rounding: f64) {
        let cell = self.select(&evaluation.x, rounding);
        assert_eq!(evaluation.x, self.centre(&cell), "step {}", self.steps);
        let excess = evaluation.fidelity - self.fidelity(&cell);
        assert!(
            (-1e-6..0.01 + 1e-6).contains(&excess),
            "z_h is not rounded up to a hundredth: {evaluation:?}"
        );
        self.update(&cell, evaluation.value);
    }
}

fn compare<F: Real>(strategy: Strategy, slope: f64, budget: f64) {
    for (seed, (dim, nu, rho)) in (1..).zip([(1, 1.0, 0.5), (2, 2.0, 0.7), (3, 0.3, 0.9), (6, 4.0, 0.85)]) {
        let bounds = cube::<F>(dim);
        let known =
            config(&bounds, strategy, budget).seed(seed).noise(F::of(SIGMA)).nu(F::of(nu)).rho(F::of(rho));
        let mut noise = Noise::new(SIGMA, seed);
        let evaluations = run(&known.bias(|z| F::of(SLOPE) * (F::one() - z)), dim, |x, z| {
            hill(x) + 0.3 * (20.0 * x[0]).sin() - slope * (1.0 - z) * x[0] + noise.draw()
        })
        .evaluations;

        let tree = HashMap::from([(Cell::new(), Statistics::default())]);
        let mut paper = Mfhoo { dim, nu, rho, slope, tree, steps: 0.0 };
        let mut spent = 0.0;
        // The rest of the budget confirms the answer.
        for evaluation in evaluations.iter().take_while(|evaluation| {
            spent += evaluation.cost;
            spent < 0.93 * budget
        }) {
            paper.check(evaluation, 16.0 * F::epsilon().widen());
        }
        assert!(paper.steps > 200.0, "only {} steps were compared", paper.steps);
    }
}

fn mfhoo_makes_the_queries_of_algorithm_1<F: Real>() {
    compare::<F>(Strategy::Mfhoo, SLOPE, 250.0);
}

fn hoo_makes_them_at_full_fidelity<F: Real>() {
    compare::<F>(Strategy::Hoo, 0.0, 400.0);
}
