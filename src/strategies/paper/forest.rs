//! Algorithm 1's trees, one for each instance, in one pool of nodes.
//!
//! A step is a walk down to a cell, and a way back up that counts the visit and brings in its value.
//! A query that stays in flight goes up twice: its visit first, as if it had found what the means predict.

use super::figures::{Figures, Stored};
use super::optimism::Optimism;
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::{at, head, put};
use crate::problem::axis::Axis;
use crate::strategies::contract::Guess;
use crate::tree::cell::Cell;
use crate::tree::nodes::{Node, Nodes};

/// No walk is longer than this, nor than [`HALVINGS`] for each axis, which use up an f64.
const MOST_DEPTH: usize = 4096;
const HALVINGS: usize = 50;

/// What a visit found.
#[derive(Clone, Copy)]
pub(super) enum Outcome<F> {
    Value(F),
    /// It counts as this much below the cell's mean.
    Failure(F),
    /// No value, or none yet.
    Nothing,
    /// The cell has nothing more to show.
    Exhausted,
}

/// How far to walk towards a point.
#[derive(Clone, Copy)]
pub(super) enum Reach {
    /// To the visited cell at this depth, or as near as recycling has left the way.
    Visited(usize),
    /// To an unvisited cell at this depth or deeper.
    New(usize),
}

pub(super) struct Forest<'a, F> {
    nodes: Nodes<'a>,
    /// By pairs of siblings.
    figures: &'a mut [[Stored<F>; 2]],
    /// The nodes of the last walk, from the root down to index `depth`.
    path: &'a mut [u32],
    /// The cell of every root.
    pub region: Cell<'a, F>,
    /// The cell in which the last walk ended.
    pub cell: Cell<'a, F>,
    depth: u16,
    /// The next walk in the same tree would follow the path at least to this depth.
    settled: u16,
    /// `rho^h` at that depth.
    shrinkage: F,
    /// Whether that cell is too small to split.
    at_point: bool,
    saturated: bool,
}

impl<'a, F: Real> Forest<'a, F> {
    pub fn bytes(dim: usize, pairs: usize) -> usize {
        Nodes::bytes(2 * pairs)
            + Arena::bytes_for::<[Stored<F>; 2]>(pairs)
            + Arena::bytes_for::<u32>(longest_path(dim, pairs))
            + 2 * Cell::<F>::bytes(dim)
    }

    pub fn new(dim: usize, pairs: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            nodes: Nodes::new(2 * pairs, arena)?,
            figures: arena.take(pairs)?,
            path: arena.take(longest_path(dim, pairs))?,
            region: Cell::new(dim, arena)?,
            cell: Cell::new(dim, arena)?,
            depth: 0,
            settled: 0,
            shrinkage: F::one(),
            at_point: false,
            saturated: false,
        })
    }

    /// Begins a run.
    pub fn reset(&mut self, trees: usize, axes: &[Axis], guess: Option<Guess<'_, F>>) {
        self.saturated = false;
        self.replant(trees, axes, guess);
    }

    /// Leaves the roots alone, which are the nodes `0..trees`. A guess with a radius is their cell.
    #[inline(never)]
    pub fn replant(&mut self, trees: usize, axes: &[Axis], guess: Option<Guess<'_, F>>) {
        self.nodes.reset(trees);
        (0..self.nodes.extent()).for_each(|root| self.set(root, Figures::unvisited(F::zero())));
        (self.settled, self.depth) = (0, 0);
        match guess {
            Some(Guess { point, radius: Some(radius) }) => self.region.reset_around(axes, point, radius),
            _ => self.region.reset(axes),
        }
    }

    /// Gives a first value to the cells that were made before any was known, whose means are all 0.
    #[inline(never)]
    pub fn anchor(&mut self, value: F) {
        for [mean, bound, _] in self.figures.as_flattened_mut().iter_mut().take(self.nodes.extent()) {
            (*mean, *bound) = (value, *bound + value);
        }
    }

    pub fn pairs(&self) -> u32 {
        self.figures.len() as u32
    }

    pub fn saturated(&self) -> bool {
        self.saturated
    }

    /// The depth at which the last walk ended, the paper's H.
    pub fn depth(&self) -> usize {
        self.depth.into()
    }

    /// The share of nu by which the objective can vary within the last walk's cell.
    pub fn shrinkage(&self) -> F {
        if self.at_point { F::zero() } else { self.shrinkage }
    }

    pub fn get(&self, node: Node) -> Figures<F> {
        Figures::load(at(self.figures.as_flattened(), node))
    }

    /// The figures of the cell in which the last walk ended.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn reached(&self) -> Figures<F> {
        self.get(self.last())
    }

    /// Follows the highest bounds to an unvisited cell, or to a leaf that cannot be split.
    pub fn explore(&mut self, root: Node, axes: &[Axis], optimism: &Optimism<F>, random: &mut Random) {
        let settled = core::mem::take(&mut self.settled);
        let mut length = if settled > 0 && at(self.path, 0) as Node == root { settled } else { 0 };
        let mut node = if length == 0 { root } else { at(self.path, length.into()) as Node };
        let bonus = optimism.live_bonus;
        for entry in self.path.get_mut(length.into()..).unwrap_or_default() {
            (*entry, length) = (node as u32, length + 1);
            let Some(lower) = self.nodes.children(node) else { break };
            let Some(&[below, above]) = self.figures.get(lower / 2) else { break };
            let (below, above) = (Figures::load(below), Figures::load(above));
            let (low, high) = (below.promise(bonus), above.promise(bonus));
            node = lower
                + usize::from(if low == high {
                    break_tie(below.weight, above.weight, random)
                } else {
                    high > low
                });
        }
        self.arrive(length.max(1) - 1, axes, optimism);
        if (self.depth == 0 || self.reached().is_visited())
            && let Some(lower) = self.split(axes, optimism)
        {
            self.enter(lower + usize::from(random.coin()), axes, optimism);
        }
    }

    /// Walks towards a point.
    pub fn approach(&mut self, root: Node, axes: &[Axis], optimism: &Optimism<F>, point: &[F], reach: Reach) {
        put(self.path, 0, root as u32);
        self.arrive(0, axes, optimism);
        while let Some(upper) = self.cell.half_holding(axes, point) {
            let half = usize::from(upper);
            let lower = match (reach, self.nodes.children(self.last())) {
                (Reach::Visited(depth), lower) => {
                    lower.filter(|lower| self.depth() < depth && self.get(lower + half).is_visited())
                }
                (Reach::New(depth), None) if self.depth() < depth || self.reached().is_visited() => {
                    self.split(axes, optimism)
                }
                (Reach::New(_), lower) => lower,
            };
            let Some(lower) = lower else { break };
            self.enter(lower + half, axes, optimism);
        }
    }

    /// Goes from the last walk's cell up to the root, and updates the means and the bounds.
    /// `visit` says that this step has not been counted yet.
    pub fn back_up(&mut self, visit: bool, outcome: Outcome<F>, optimism: &Optimism<F>) {
        let Optimism { noise_bonus, live_bonus, exact, .. } = *optimism;
        let (value, trust) = match outcome {
            Outcome::Value(value) => (value, F::one()),
            Outcome::Failure(cost) => (self.reached().mean - cost, F::one()),
            Outcome::Nothing | Outcome::Exhausted => (self.reached().mean, F::zero()),
        };
        let (visits, inverse_rho) = (F::from_count((visit && !exact).into()), optimism.rho.recip());
        if visit && exact {
            self.count_exactly();
        }
        let mut shrinkage = self.shrinkage;
        let mut bound_below = self.bound_below(outcome, value, optimism);
        let mut settled = self.depth();
        for (depth, &node) in head(self.path, self.depth() + 1).iter().enumerate().rev() {
            let Some([lower, upper]) = self.figures.get_mut(node as usize / 2) else { break };
            let (stored, sibling) = if node & 1 == 1 { (upper, lower) } else { (lower, upper) };
            let (mut cell, slack) = (Figures::load(*stored), optimism.slack(shrinkage));
            cell.add_visits(visits);

            cell.mean += trust * cell.weight * cell.weight * (value - cell.mean);
            let promise = (cell.mean + noise_bonus * cell.weight).at_most(bound_below - slack);
            cell.bound = promise - live_bonus * cell.weight;
            *stored = cell.store();
            let rival = Figures::load(*sibling).promise(live_bonus);
            settled = if promise <= rival && depth > 0 { depth - 1 } else { settled };
            bound_below = promise.at_least(rival) + slack;
            shrinkage *= inverse_rho;
        }
        self.settled = settled as u16;
    }

    /// Counts a visit along the last walk, with no approximation.
    fn count_exactly(&mut self) {
        for depth in 0..self.depth() + 1 {
            let node = at(self.path, depth) as Node;
            let cell = self.get(node);
            self.set(
                node,
                Figures { weight: (F::from_count(cell.visits()) + F::one()).sqrt().recip(), ..cell },
            );
        }
    }

    /// Makes the last walk's cell unvisited again, if nothing else has been there.
    pub fn withdraw(&mut self) {
        self.settled = 0;
        let cell = self.reached();
        if cell.visits() == 1 && self.nodes.children(self.last()).is_none() {
            self.set(self.last(), Figures::unvisited(cell.mean));
        }
    }

    /// The higher B of the halves of the last walk's cell.
    fn bound_below(&self, outcome: Outcome<F>, value: F, optimism: &Optimism<F>) -> F {
        let cell = self.reached();
        if let Some(lower) = self.nodes.children(self.last()) {
            let promise = |child| self.get(child).promise(optimism.live_bonus);
            promise(lower).at_least(promise(lower + 1)) + optimism.slack(self.shrinkage * optimism.rho)
        } else if cell.is_closed() || matches!(outcome, Outcome::Exhausted) {
            F::neg_infinity()
        } else if self.at_point {
            // Only noise can hide anything in a single point.
            cell.mean.at_least(value) + optimism.noise_bonus * cell.weight
        } else {
            F::infinity()
        }
    }

    /// Makes the cell that of the path down to `depth`.
    #[inline(never)]
    fn arrive(&mut self, depth: u16, axes: &[Axis], optimism: &Optimism<F>) {
        (self.depth, self.shrinkage) = (depth, optimism.shrinkage(depth));
        self.at_point =
            !self.cell.follow(&self.region, axes, self.path.get(1..=self.depth()).unwrap_or_default());
    }

    /// Takes the walk one level down.
    #[inline(never)]
    fn enter(&mut self, child: Node, axes: &[Axis], optimism: &Optimism<F>) {
        self.depth += 1;
        self.shrinkage *= optimism.rho;
        put(self.path, self.depth(), child as u32);
        self.cell.descend(axes, child & 1 == 1);
        self.at_point = self.cell.next_axis(axes).is_none();
    }

    /// Gives children to the last walk's leaf, if its cell and the pool allow.
    #[inline(never)]
    fn split(&mut self, axes: &[Axis], optimism: &Optimism<F>) -> Option<Node> {
        let underflows = self.shrinkage * optimism.rho < F::min_positive_value();
        if self.at_point || underflows || self.depth() + 1 >= self.path.len() {
            self.saturated |= !self.at_point || axes.iter().any(|axis| axis.steps() == 0);
            return None;
        }
        if self.nodes.is_full() {
            self.saturated = true;
            let branch = self.expendable_branch()?;
            self.nodes.prune(branch);
            // Growing again would repeat the forgotten evaluations, which tells nothing without noise.
            if optimism.noiseless {
                self.set(branch, Figures { bound: F::neg_infinity(), ..self.get(branch) });
            }
        }
        let lower = self.nodes.split(self.last())?;
        put(self.figures, lower / 2, [Figures::unvisited(self.reached().mean).store(); 2]);
        Some(lower)
    }

    /// The first branch off the way of the best means that the last walk does not use.
    fn expendable_branch(&self) -> Option<Node> {
        let (mut node, mut depth) = (at(self.path, 0) as Node, 0);
        loop {
            let (lower, levels) = self.nodes.fork_below(node)?;
            let (low, high) = (self.get(lower), self.get(lower + 1));
            let worse = lower + usize::from(high.is_closed() || (!low.is_closed() && high.mean < low.mean));
            (node, depth) = (worse ^ 1, depth + levels);
            if depth > self.depth() || at(self.path, depth) as Node != worse {
                return Some(worse);
            }
        }
    }

    fn last(&self) -> Node {
        at(self.path, self.depth()) as Node
    }

    fn set(&mut self, node: Node, figures: Figures<F>) {
        put(self.figures.as_flattened_mut(), node, figures.store());
    }
}

/// A path may take three quarters of the pool, so that some pairs are always left to recycle.
fn longest_path(dim: usize, pairs: usize) -> usize {
    (pairs * 3 / 4).min(dim * HALVINGS).min(MOST_DEPTH) + 1
}

/// Whether to take the upper child: the one with fewer visits, or else either.
#[cold]
fn break_tie<F: Real>(lower_weight: F, upper_weight: F, random: &mut Random) -> bool {
    if lower_weight == upper_weight { random.coin() } else { upper_weight > lower_weight }
}
