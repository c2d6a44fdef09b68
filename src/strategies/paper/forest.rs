//! Algorithm 1's trees, one for each instance, in one pool of nodes.
//!
//! A step is a walk down, which counts a visit in each cell, and a walk back up, which brings in the
//! value. So a query in flight already counts as a visit that found what its cell's mean predicts.

use super::optimism::Optimism;
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::{at, head, put};
use crate::problem::axis::Axis;
use crate::tree::cell::Cell;
use crate::tree::nodes::{Node, Nodes};

/// No walk is longer than this, nor than [`HALVINGS`] for each axis, which use up an f64.
const MOST_DEPTH: usize = 4096;
const HALVINGS: usize = 50;

/// What a node holds beside its link and its count of visits, the paper's T.
#[derive(Clone, Copy)]
struct Figures<F> {
    /// Infinite until a value is known in this cell or round it.
    mean: F,
    /// The paper's B, less the terms that are added on the way down or that siblings have in common.
    /// Minus infinity closes the cell.
    bound: F,
    /// `1 / sqrt(T)`.
    weight: F,
}

/// How a visit ended.
#[derive(Clone, Copy)]
pub(super) enum Outcome<F> {
    Value(F),
    /// It counts as this much below the cell's mean.
    Failure(F),
    /// The value is not known yet.
    Open,
    Cancelled,
    /// The cell has nothing more to show.
    Exhausted,
}

pub(super) struct Forest<'a, F> {
    nodes: Nodes<'a>,
    visits: &'a mut [u32],
    figures: &'a mut [[F; 3]],
    /// The nodes of the last walk, from the root down to index `depth`.
    path: &'a mut [u32],
    /// The cell in which the last walk ended. The caller makes it the root's before each walk.
    pub cell: Cell<'a, F>,
    depth: u16,
    saturated: bool,
}

impl<'a, F: Real> Forest<'a, F> {
    pub fn bytes(dim: usize, capacity: usize) -> usize {
        Nodes::bytes(capacity)
            + Arena::bytes_for::<u32>(capacity)
            + Arena::bytes_for::<[F; 3]>(capacity)
            + Arena::bytes_for::<u32>(longest_path(dim, capacity))
            + Cell::<F>::bytes(dim)
    }

    pub fn new(dim: usize, capacity: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            nodes: Nodes::new(capacity, arena)?,
            visits: arena.take(capacity)?,
            figures: arena.take(capacity)?,
            path: arena.take(longest_path(dim, capacity))?,
            cell: Cell::new(dim, arena)?,
            depth: 0,
            saturated: false,
        })
    }

    /// Leaves the roots alone, which are the nodes `0..trees`.
    pub fn reset(&mut self, trees: usize) {
        self.nodes.reset_forest(trees);
        (0..trees).for_each(|root| self.clear(root));
        self.saturated = false;
    }

    pub fn saturated(&self) -> bool {
        self.saturated
    }

    /// The depth at which the last walk ended, the paper's H.
    pub fn depth(&self) -> usize {
        self.depth.into()
    }

    /// The number of a tree's steps, the paper's n.
    pub fn steps(&self, root: Node) -> u32 {
        at(self.visits, root)
    }

    pub fn is_exhausted(&self, root: Node) -> bool {
        self.get(root).bound == F::neg_infinity()
    }

    /// Follows the highest bounds to a new cell. Returns false if it ends on a leaf that cannot be split.
    pub fn explore(
        &mut self,
        root: Node,
        axes: &[Axis],
        optimism: &Optimism<F>,
        random: &mut Random,
    ) -> bool {
        let (mut node, mut depth, bonus) = (root, 0, optimism.live_bonus());
        let mut is_new = self.visit(root, 0, F::infinity(), optimism.frozen);
        while depth == 0 || !is_new {
            let Some(lower) = self.nodes.children(node).or_else(|| self.split(depth, axes, optimism)) else {
                break;
            };
            let (lower_bound, upper_bound) = (self.bound(lower, bonus), self.bound(lower + 1, bonus));
            let upper = if lower_bound == upper_bound {
                self.break_tie(lower, random)
            } else {
                upper_bound > lower_bound
            };
            let mean = self.get(node).mean;
            (node, depth) = (lower + usize::from(upper), depth + 1);
            self.cell.descend(axes, upper);
            is_new = self.visit(node, depth, mean, optimism.frozen);
        }
        self.depth = depth as u16;
        is_new
    }

    /// Walks again to the cell at `depth` that holds a point, or as far as recycling has left the way.
    pub fn retrace(&mut self, root: Node, axes: &[Axis], point: &[F], depth: usize) {
        self.depth = 0;
        put(self.path, 0, root as u32);
        let mut node = root;
        while let (Some(lower), Some(upper)) =
            (self.nodes.children(node), self.cell.half_holding(axes, point))
        {
            node = lower + usize::from(upper);
            if self.depth() == depth || at(self.visits, node) == 0 {
                break;
            }
            self.cell.descend(axes, upper);
            self.depth += 1;
            put(self.path, self.depth(), node as u32);
        }
    }

    /// Visits the cells that hold a point from elsewhere, down to a new one at `least_depth` or deeper.
    pub fn graft(
        &mut self,
        root: Node,
        axes: &[Axis],
        optimism: &Optimism<F>,
        point: &[F],
        least_depth: usize,
    ) {
        let (mut node, mut depth) = (root, 0);
        let mut is_new = self.visit(root, 0, F::infinity(), optimism.frozen);
        while depth < least_depth.max(1) || !is_new {
            let Some(upper) = self.cell.half_holding(axes, point) else { break };
            let Some(lower) = self.nodes.children(node).or_else(|| self.split(depth, axes, optimism)) else {
                break;
            };
            let mean = self.get(node).mean;
            (node, depth) = (lower + usize::from(upper), depth + 1);
            self.cell.descend(axes, upper);
            is_new = self.visit(node, depth, mean, optimism.frozen);
        }
        self.depth = depth as u16;
    }

    /// Ends the last walk's visit: updates the means and the bounds from its cell up to the root.
    pub fn back_up(&mut self, outcome: Outcome<F>, axes: &[Axis], optimism: &Optimism<F>) {
        let last = at(self.path, self.depth()) as Node;
        let value = match outcome {
            Outcome::Value(value) => value,
            Outcome::Failure(cost) => self.get(last).mean - cost,
            Outcome::Open | Outcome::Exhausted => F::infinity(),
            Outcome::Cancelled => {
                self.withdraw();
                F::infinity()
            }
        };
        let (bonus, inverse_rho) = (optimism.live_bonus(), optimism.rho.recip());
        let (mut variation, mut slack_below) = (F::zero(), F::zero());
        // A cell of one point cannot vary, so its U has no slack.
        let is_point = self.cell.next_axis(axes).is_none();
        for depth in (0..=self.depth()).rev() {
            let node = at(self.path, depth) as Node;
            // A variation that underflowed cannot be scaled back up.
            let usable = variation > F::min_positive_value();
            variation = if usable { variation * inverse_rho } else { optimism.variation(depth) };
            let slack = optimism.slack(variation);
            let Figures { mut mean, bound, weight } = self.get(node);
            if value < F::infinity() {
                let count = F::from_count(at(self.visits, node));
                mean = if mean < F::infinity() { mean + (value - mean) / count } else { value };
            }
            let own = mean + (optimism.noise_bonus - bonus) * weight;
            let bound = match self.nodes.children(node) {
                Some(lower) => {
                    let below = self.bound(lower, bonus).at_least(self.bound(lower + 1, bonus));
                    own.at_most(below + (slack_below - slack - bonus * weight))
                }
                None if matches!(outcome, Outcome::Exhausted) || bound == F::neg_infinity() => {
                    F::neg_infinity()
                }
                None if is_point => own - slack,
                None => own,
            };
            self.set(node, Figures { mean, bound, weight });
            slack_below = slack;
        }
    }

    /// Counts a visit, and returns whether it is the node's first. A node with no mean takes its parent's.
    #[inline]
    fn visit(&mut self, node: Node, depth: usize, parent_mean: F, exact: bool) -> bool {
        put(self.path, depth, node as u32);
        let visits = at(self.visits, node).saturating_add(1);
        put(self.visits, node, visits);
        let Figures { mean, bound, weight } = self.get(node);
        let mean = if mean < F::infinity() { mean } else { parent_mean };
        self.set(node, Figures { mean, bound, weight: next_weight(weight, visits, exact) });
        visits == 1
    }

    /// Takes back the last walk's visits.
    fn withdraw(&mut self) {
        for depth in 0..=self.depth() {
            let node = at(self.path, depth) as Node;
            match at(self.visits, node) {
                0 | 1 => self.clear(node),
                visits => {
                    put(self.visits, node, visits - 1);
                    self.set(
                        node,
                        Figures { weight: F::from_count(visits - 1).sqrt().recip(), ..self.get(node) },
                    );
                }
            }
        }
    }

    /// The child with fewer visits, or else either.
    #[cold]
    fn break_tie(&self, lower: Node, random: &mut Random) -> bool {
        let (below, above) = (at(self.visits, lower), at(self.visits, lower + 1));
        if below == above { random.coin() } else { above < below }
    }

    /// Gives children to the leaf at `depth` on the path, if its cell and the pool allow.
    #[inline(never)]
    fn split(&mut self, depth: usize, axes: &[Axis], optimism: &Optimism<F>) -> Option<Node> {
        if self.cell.next_axis(axes).is_none() {
            self.saturated |= axes.iter().any(|axis| axis.steps() == 0);
            return None;
        }
        if depth + 1 >= self.path.len() {
            self.saturated = true;
            return None;
        }
        if self.nodes.is_full() {
            self.saturated = true;
            self.recycle(depth, optimism);
        }
        let lower = self.nodes.split(at(self.path, depth) as Node)?;
        self.clear(lower);
        self.clear(lower + 1);
        Some(lower)
    }

    /// Frees a pair of leaves in the least promising branch off the path. Their parent keeps its figures.
    fn recycle(&mut self, depth: usize, optimism: &Optimism<F>) {
        let siblings = head(self.path, depth + 1).iter().skip(1).map(|&node| Nodes::sibling(node as Node));
        let Some(mut parent) = self.worst_branch(siblings, optimism) else { return };
        while let Some(lower) = self.nodes.children(parent) {
            match self.worst_branch(lower..lower + 2, optimism) {
                Some(child) => parent = child,
                None => self.nodes.merge(parent),
            }
        }
        // Growing again would repeat the forgotten evaluations, which tells nothing without noise.
        if optimism.noiseless {
            self.set(parent, Figures { bound: F::neg_infinity(), ..self.get(parent) });
        }
    }

    /// Of the nodes that have children, the one with the lowest bound.
    fn worst_branch(&self, candidates: impl Iterator<Item = Node>, optimism: &Optimism<F>) -> Option<Node> {
        let mut worst = None;
        for node in candidates.filter(|&node| self.nodes.children(node).is_some()) {
            let bound = self.bound(node, optimism.live_bonus());
            if worst.is_none_or(|(_, lowest)| bound < lowest) {
                worst = Some((node, bound));
            }
        }
        worst.map(|(node, _)| node)
    }

    /// The paper's B, less the slack of the node's depth.
    #[inline]
    fn bound(&self, node: Node, live_bonus: F) -> F {
        let figures = self.get(node);
        figures.bound + live_bonus * figures.weight
    }

    fn clear(&mut self, node: Node) {
        put(self.visits, node, 0);
        self.set(node, Figures { mean: F::infinity(), bound: F::infinity(), weight: F::zero() });
    }

    #[inline]
    fn get(&self, node: Node) -> Figures<F> {
        let [mean, bound, weight] = at(self.figures, node);
        Figures { mean, bound, weight }
    }

    #[inline]
    fn set(&mut self, node: Node, figures: Figures<F>) {
        put(self.figures, node, [figures.mean, figures.bound, figures.weight]);
    }
}

/// A path may take three quarters of the pool's pairs, so that some are always left to recycle.
fn longest_path(dim: usize, capacity: usize) -> usize {
    (capacity / 8 * 3).min(dim * HALVINGS).min(MOST_DEPTH) + 1
}

/// `1 / sqrt(visits)`. Unless it must be exact, one Newton step from the last weight is near enough:
/// within 4% at four visits and 0.2% at sixteen. A microcontroller takes square roots in software.
#[inline]
fn next_weight<F: Real>(last: F, visits: u32, exact: bool) -> F {
    let count = F::from_count(visits);
    if exact || visits < 4 {
        count.sqrt().recip()
    } else {
        last * (F::of(1.5) - F::of(0.5) * count * last * last)
    }
}
