//! Points that the model does not choose: first some that are spread out, then those of the tree.

use super::climb::settle;
use super::sites::Sites;
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Maths;
use crate::base::slices::{carve, copy, put};
use crate::problem::axis::Axis;
use crate::tree::sweep::{Slot, Sweep};

/// This share of the survey is spread out. It shows the model the whole range, which the tree would not.
const SPREAD_SHARE: f64 = 0.15;

/// A spread point is the loneliest of this many. More spreads evenly, and drifts to the corners.
const DRAWS: usize = 4;

pub(super) struct Scout<'a> {
    pub tree: Sweep<'a, f64>,
    /// The radius within which the survey stays, and then its middle.
    window: &'a mut [f64],
}

impl<'a> Scout<'a> {
    pub fn bytes(dim: usize, leaves: usize) -> usize {
        Sweep::<f64>::bytes(dim, leaves) + Arena::bytes_for::<f64>(dim + 1)
    }

    pub fn new(dim: usize, leaves: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { tree: Sweep::new(dim, leaves, arena)?, window: arena.take_zeroed(dim + 1)? })
    }

    pub fn start(&mut self, survey: u32, guess: impl Iterator<Item = f64>, radius: Option<f64>) {
        self.window.fill(0.5);
        self.window.iter_mut().skip(1).zip(guess).for_each(|(slot, unit)| *slot = unit);
        put(self.window, 0, radius.unwrap_or(1.0));
        self.restart(survey);
    }

    /// Forgets the tree, and keeps the window.
    pub fn restart(&mut self, survey: u32) {
        let window = self.window.split_first().filter(|&(&radius, _)| radius < 1.0);
        self.tree.start(survey, window.map(|(&radius, middle)| (middle, radius)));
    }

    /// Writes the point after `done` others, and returns its leaf if it is the tree's.
    pub fn next(
        &mut self,
        axes: &[Axis],
        sites: &Sites<'_>,
        [done, survey]: [u32; 2],
        random: &mut Random,
        point: &mut [f64],
        mut scratch: &mut [f64],
    ) -> Option<Slot> {
        let spread = f64::from(done) < (SPREAD_SHARE * f64::from(survey)).at_least(1.0);
        let leaf = if spread { None } else { self.tree.propose(axes, point) };
        let (&radius, middle) = self.window.split_first()?;
        if done == 0 {
            copy(point, middle);
        } else if leaf.is_none() {
            let (drawn, mut loneliest) = (carve(&mut scratch, point.len()), -1.0);
            for _ in 0..DRAWS {
                for ((unit, centre), axis) in drawn.iter_mut().zip(middle).zip(axes) {
                    let reach = if axis.is_categorical() { 1.0 } else { radius };
                    let (least, most) = ((centre - reach).at_least(0.0), (centre + reach).at_most(1.0));
                    *unit = axis.snap(least + (most - least) * random.uniform::<f64>());
                }
                let apart = sites.nearest(axes, drawn, |_, _| true).map_or(0.0, |(_, distance)| distance);
                if apart > loneliest {
                    loneliest = apart;
                    copy(point, drawn);
                }
            }
        }
        settle(axes, point);
        leaf
    }
}
