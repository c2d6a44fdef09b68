//! Climbs the model's mean at full fidelity, inside the cube, on the lattice and clear of failures.

use super::moment::Moment;
use super::sites::Sites;
use crate::base::real::Maths;
use crate::base::slices::{at, carve, copy, put};
use crate::model::process::{Place, Process};
use crate::problem::axis::Axis;

/// A point is fit to be the answer if an evaluation there is this likely to give a value.
pub(super) const SAFE: f64 = 0.7;

/// Chosen points lie on a grid of this many steps. Both float types hold it exactly, and it keeps
/// rounding in the values from reaching the points.
const GRID: f64 = (1 << 22) as f64;

/// The most categories of one axis that a pass tries.
const MOST_CATEGORIES: u32 = 32;

/// Moves a point into the cube, and onto the lattice or the grid.
pub(super) fn settle(axes: &[Axis], point: &mut [f64]) {
    for (unit, axis) in point.iter_mut().zip(axes) {
        *unit = axis.snap(if axis.steps() == 0 {
            f64::from((*unit * GRID + 0.5).to_count()) / GRID
        } else {
            *unit
        });
    }
}

pub(super) struct Climber<'c, 'a> {
    process: &'c mut Process<'a>,
    sites: &'c Sites<'a>,
    axes: &'c [Axis],
    fidelity: f64,
    wary: bool,
}

impl<'c, 'a> Climber<'c, 'a> {
    /// The scratch that a climb takes, for each axis.
    pub const WIDTH: usize = 4;

    pub fn new(process: &'c mut Process<'a>, sites: &'c Sites<'a>, now: &Moment<'c>) -> Self {
        Self { process, sites, axes: now.axes, fidelity: now.top().grade.fidelity, wary: sites.any_bad() }
    }

    /// The mean, or the least float where an evaluation may well fail.
    pub fn height(&mut self, point: &[f64], slopes: &mut [f64]) -> f64 {
        if self.wary && self.sites.safety(self.axes, point, self.fidelity) < SAFE {
            return f64::MIN;
        }
        self.process.mean(Place { point, fidelity: self.fidelity }, slopes)
    }

    /// Moves a point uphill, and returns its height.
    pub fn climb(&mut self, point: &mut [f64], steps: usize, mut scratch: &mut [f64]) -> f64 {
        let start = carve(&mut scratch, point.len());
        copy(start, point);
        let before = self.ascend(point, steps, scratch);
        settle(self.axes, point);
        let mut height = self.height(point, &mut []);
        if height < before {
            copy(point, start);
            height = before;
        }
        for _ in 0..3 {
            let before = height;
            height = (0..point.len()).fold(height, |height, axis| self.hop(point, axis, height));
            if height <= before {
                break;
            }
        }
        height
    }

    /// Projected gradient steps of Barzilai and Borwein's length, as if integers were real. Returns the
    /// height at the start.
    fn ascend(&mut self, point: &mut [f64], steps: usize, mut scratch: &mut [f64]) -> f64 {
        let [slopes, trial, trial_slopes] = [point.len(); 3].map(|len| carve(&mut scratch, len));
        let start = self.height(point, slopes);
        let (mut height, mut rate) = (start, 0.1);
        for _ in (0..steps).take_while(|_| start > f64::MIN) {
            let mut moved = 0.0;
            for (axis, (next, (&unit, slope))) in trial.iter_mut().zip(point.iter().zip(&*slopes)).enumerate()
            {
                let length = self.process.kernel.length(axis).at_most(2.0);
                *next = (unit + length * (rate * length * slope).within(-0.5, 0.5)).within(0.0, 1.0);
                moved += (*next - unit) * (*next - unit) / (length * length);
            }
            if moved < 1e-13 {
                break;
            }
            let reached = self.height(trial, trial_slopes);
            if reached <= height {
                rate *= 0.25;
                continue;
            }
            let change =
                |axis| (at(trial, axis) - at(point, axis)) * (at(slopes, axis) - at(trial_slopes, axis));
            let bend: f64 = (0..point.len()).map(change).sum();
            (height, rate) = (reached, if bend > 0.0 { moved / bend } else { 4.0 * rate });
            copy(point, trial);
            copy(slopes, trial_slopes);
        }
        start
    }

    /// Takes the best neighbour along one axis of the lattice.
    fn hop(&mut self, point: &mut [f64], index: usize, mut height: f64) -> f64 {
        let (axis, mut best) = (at(self.axes, index), at(point, index));
        let bound = f64::from(best > 0.5);
        if axis.steps() == 0 && best != bound && (best - bound).abs() < 0.02 {
            put(point, index, bound);
            let reached = self.height(point, &mut []);
            if reached > height {
                (height, best) = (reached, bound);
            }
        }
        let (own, reach) = (axis.index(best), if axis.is_categorical() { MOST_CATEGORIES / 2 } else { 1 });
        for value in
            (own.saturating_sub(reach)..axis.steps().min(own + reach + 1)).filter(|&value| value != own)
        {
            put(point, index, axis.position(value));
            let reached = self.height(point, &mut []);
            if reached > height {
                (height, best) = (reached, axis.position(value));
            }
        }
        put(point, index, best);
        height
    }
}
