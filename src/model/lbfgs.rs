//! Maximises a smooth function in a box, by limited-memory BFGS on the axes that are free to move
//! (Nocedal and Wright, *Numerical Optimization*, algorithm 7.4), with a projected backtracking line search.

use super::gp::linear::{add_scaled, dot};
use crate::base::real::Maths;
use crate::base::slices::{at, carve, copy, copy_row, put, row, row_mut};

/// The steps that are remembered.
const HISTORY: usize = 8;

/// What a step is multiplied by when it gains nothing, and when it shows no curvature.
const BACKTRACK: f64 = 0.25;
const EXPAND: f64 = 3.0;

pub(crate) struct Lbfgs<'b> {
    /// The least and the most of each variable.
    pub bounds: &'b dyn Fn(usize) -> [f64; 2],
    /// The most that any variable moves in the first step, and in any.
    pub first_step: f64,
    pub longest_step: f64,
    /// It stops after this many evaluations, or once a step promises less than the tolerance.
    pub evaluations: usize,
    pub tolerance: f64,
}

/// The latest steps, newest last, and by how much each lowered the gradient. Zeros stand for no step.
struct Curvature<'w> {
    steps: &'w mut [f64],
    falls: &'w mut [f64],
    /// The inverse Hessian that is assumed where the steps tell nothing, or 0 before the first.
    scale: &'w mut f64,
}

impl Lbfgs<'_> {
    pub const fn memory(variables: usize) -> usize {
        (2 * HISTORY + 4) * variables + 1
    }

    /// Moves `x` uphill. `function` writes its gradient, and may move the point that it is given to a near one.
    /// `memory` starts as zeros, and keeps the curvature for a later call on a similar function.
    pub fn maximize(
        &self,
        x: &mut [f64],
        mut memory: &mut [f64],
        function: &mut dyn FnMut(&mut [f64], &mut [f64]) -> f64,
    ) {
        let [gradient, direction, trial, new_gradient] = [(); 4].map(|()| carve(&mut memory, x.len()));
        let [steps, falls] = [(); 2].map(|()| carve(&mut memory, HISTORY * x.len()));
        let Some(scale) = memory.first_mut() else { return };
        let (mut curvature, mut value, mut length) =
            (Curvature { steps, falls, scale }, function(x, gradient), 1.0);
        for _ in 1..self.evaluations {
            self.block(x, gradient, &mut |index| curvature.forget(index));
            if *curvature.scale == 0.0 {
                *curvature.scale = self.first_step / largest(gradient).at_least(self.tolerance);
            }
            curvature.precondition(gradient, direction);
            self.block(x, direction, &mut |_| ());
            length = length.at_most(self.longest_step / largest(direction));
            if (length * dot(gradient, direction)).at_least(0.0) <= self.tolerance {
                // A scale that is too short would stop every later call too.
                *curvature.scale = (*curvature.scale * EXPAND).at_most(self.longest_step);
                break;
            }
            for (index, (slot, (&from, &towards))) in
                trial.iter_mut().zip(x.iter().zip(&*direction)).enumerate()
            {
                let [least, most] = (self.bounds)(index);
                *slot = (from + length * towards).within(least, most);
            }
            let new_value = function(trial, new_gradient);
            if new_value > value {
                curvature.learn([x, trial], [gradient, new_gradient]);
                copy(x, trial);
                copy(gradient, new_gradient);
                (value, length) = (new_value, 1.0);
            } else if !curvature.learn([x, trial], [gradient, new_gradient]) || length < 1.0 {
                length *= BACKTRACK;
            } else {
                length = 0.5;
            }
        }
    }

    /// Clears the parts of a direction that lead out of the box, and reports each.
    fn block(&self, x: &[f64], direction: &mut [f64], report: &mut dyn FnMut(usize)) {
        for (index, (part, &place)) in direction.iter_mut().zip(x).enumerate() {
            let [least, most] = (self.bounds)(index);
            if *part < 0.0 && place <= least || *part > 0.0 && place >= most || !part.is_finite() {
                *part = 0.0;
                report(index);
            }
        }
    }
}

impl Curvature<'_> {
    /// Returns whether the step showed the function to be concave.
    fn learn(&mut self, [from, to]: [&[f64]; 2], [before, after]: [&[f64]; 2]) -> bool {
        let pairs =
            || to.iter().zip(from).zip(before.iter().zip(after)).map(|((a, b), (c, d))| (a - b, c - d));
        // A variable that did not move, such as one at a bound, tells nothing of the curvature.
        let pairs = || pairs().map(|(step, fall)| (step, if step == 0.0 { 0.0 } else { fall }));
        let (along, squared) = pairs()
            .fold((0.0, 0.0), |(along, squared), (step, fall)| (along + step * fall, squared + fall * fall));
        let is_concave = along > 0.0 && squared.is_finite();
        if is_concave {
            let [steps, falls] = [&mut *self.steps, &mut *self.falls].map(|table| {
                (1..HISTORY).for_each(|slot| copy_row(table, slot, slot - 1, to.len()));
                row_mut(table, HISTORY - 1, to.len())
            });
            steps.iter_mut().zip(falls).zip(pairs()).for_each(|((step, fall), pair)| (*step, *fall) = pair);
            *self.scale = along / squared;
        } else {
            self.steps.fill(0.0);
            *self.scale *= EXPAND;
        }
        is_concave
    }

    /// Leaves a variable out of the steps.
    fn forget(&mut self, index: usize) {
        let width = self.steps.len() / HISTORY;
        for place in (0..HISTORY).map(|slot| slot * width + index) {
            put(self.steps, place, 0.0);
            put(self.falls, place, 0.0);
        }
    }

    /// Multiplies a gradient by the estimate of the inverse Hessian.
    fn precondition(&self, gradient: &[f64], direction: &mut [f64]) {
        let pairs = (0..HISTORY).filter_map(|slot| {
            let (step, fall) = (row(self.steps, slot, gradient.len()), row(self.falls, slot, gradient.len()));
            let along = dot(step, fall);
            (along > 0.0).then_some((slot, step, fall, along))
        });
        let mut weights = [0.0; HISTORY];
        copy(direction, gradient);
        for (slot, step, fall, along) in pairs.clone().rev() {
            put(&mut weights, slot, dot(step, direction) / along);
            add_scaled(direction, -at(&weights, slot), fall);
        }
        direction.iter_mut().for_each(|part| *part *= *self.scale);
        for (slot, step, fall, along) in pairs {
            add_scaled(direction, at(&weights, slot) - dot(fall, direction) / along, step);
        }
    }
}

fn largest(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |most, part| part.abs().at_least(most))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_a_curved_valley_to_the_edge_of_the_box() {
        let bounds = &|_| [-2.0, 0.8];
        let search = Lbfgs { bounds, first_step: 0.1, longest_step: 1.0, evaluations: 100, tolerance: 1e-14 };
        let mut x = [-1.2, 0.5];
        search.maximize(&mut x, &mut [0.0; Lbfgs::memory(2)], &mut |x, gradient| {
            let (off, short) = (x[1] - x[0] * x[0], 1.0 - x[0]);
            copy(gradient, &[400.0 * off * x[0] + 2.0 * short, -200.0 * off]);
            -100.0 * off * off - short * short
        });
        assert!(x[0] == 0.8 && (x[1] - 0.64).abs() < 1e-6, "{x:?}");
    }
}
