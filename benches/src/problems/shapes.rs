//! Losses of the offset from the optimum: 0 at no offset, never negative, and mostly near 1 at a
//! random point of a box whose sides are 2 long.

use std::f64::consts::TAU;

use crate::statistics::mean;

pub(super) fn squared(offset: &[f64]) -> f64 {
    offset.iter().map(|part| part * part).sum()
}

/// Each part of the offset, with a position that runs from 0 on the first axis to 1 on the last.
fn graded(offset: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    let last = (offset.len() - 1).max(1) as f64;
    offset.iter().enumerate().map(move |(axis, &part)| (part, axis as f64 / last))
}

pub(super) fn bowl(offset: &[f64]) -> f64 {
    2.0 * squared(offset) / offset.len() as f64
}

/// Curvatures that span a factor of 1,000.
pub(super) fn ellipsoid(offset: &[f64]) -> f64 {
    mean(graded(offset).map(|(part, grade)| 0.1 * 1e3f64.powf(grade) * part * part))
}

/// One gentle direction between steep walls.
pub(super) fn trough(offset: &[f64]) -> f64 {
    offset[0].powi(2) + 50.0 * bowl(&offset[1..])
}

/// The same, with a crease along the floor.
pub(super) fn crease(offset: &[f64]) -> f64 {
    offset[0].powi(2) + 2.0 * squared(&offset[1..]).sqrt()
}

/// A curved valley between very high walls. Unlike the others it is a gain, of a point and a fidelity.
pub(super) fn rosenbrock(point: &[f64], fidelity: f64) -> f64 {
    let roughness = 1.0 - fidelity;
    let link = |pair: &[f64]| {
        100.0 * (pair[1] - pair[0] * pair[0] + 0.1 * roughness).powi(2)
            + (pair[0] - 1.0 + 0.5 * roughness).powi(2)
    };
    -point.windows(2).map(link).sum::<f64>()
}

pub(super) fn banana(offset: &[f64]) -> f64 {
    let point: Vec<f64> = offset.iter().map(|part| 1.0 + 1.5 * part).collect();
    -rosenbrock(&point, 1.0) / 20.0
}

/// Errors that add up along a trajectory.
pub(super) fn horizon(offset: &[f64]) -> f64 {
    let positions = offset.iter().scan(0.0, |position, step| {
        *position += step;
        Some(*position * *position)
    });
    4.0 * mean(positions) / offset.len() as f64 + 0.25 * bowl(offset)
}

/// From quadratic on the first axis to the sixth power on the last: a flat top.
pub(super) fn powers(offset: &[f64]) -> f64 {
    3.0 * mean(graded(offset).map(|(part, grade)| part.abs().powf(2.0 + 4.0 * grade)))
}

/// Exponential on one side of each axis and linear on the other.
pub(super) fn lopsided(offset: &[f64]) -> f64 {
    0.3 * mean(offset.iter().map(|part| (5.0 * part).exp_m1() - 5.0 * part))
}

pub(super) fn cusp(offset: &[f64]) -> f64 {
    mean(offset.iter().map(|part| part.abs().sqrt()))
}

/// The largest error counts, as in a worst-case design.
pub(super) fn pyramid(offset: &[f64]) -> f64 {
    offset.iter().fold(0.0, |largest, part| part.abs().max(largest))
}

/// Rastrigin's: a deep basin at each point of a grid.
pub(super) fn egg_box(offset: &[f64]) -> f64 {
    bowl(offset) + 0.4 * mean(offset.iter().map(|part| 1.0 - (2.5 * TAU * part).cos()))
}

/// A bowl with shallow, fine ripples.
pub(super) fn rippled(offset: &[f64]) -> f64 {
    bowl(offset) + 0.04 * mean(offset.iter().map(|part| 1.0 - (9.0 * TAU * part).cos()))
}

/// Ackley's: a rippled funnel in a plain.
pub(super) fn funnel(offset: &[f64]) -> f64 {
    let ripple = mean(offset.iter().map(|part| (5.0 * TAU * part).cos()));
    1.0 - (-2.0 * bowl(offset).sqrt()).exp() + 0.05 * (1f64.exp() - ripple.exp())
}

/// Weierstrass's: rough at every scale.
pub(super) fn fractal(offset: &[f64]) -> f64 {
    let octave = |part: f64, level| 0.5f64.powi(level) * (1.0 - (4.0 * 3f64.powi(level) * part).cos());
    let rough = |&part: &f64| (0..5).map(|level| octave(part, level)).sum::<f64>();
    0.3 * mean(offset.iter().map(rough)) + 0.2 * bowl(offset)
}

/// Flat steps, with no slope to follow on any.
pub(super) fn terraces(offset: &[f64]) -> f64 {
    2.0 * mean(offset.iter().map(|part| (5.0 * part).round().abs() / 5.0))
}

/// One narrow well in a plateau.
pub(super) fn well(offset: &[f64]) -> f64 {
    1.0 - (-squared(offset) / (0.03 * offset.len() as f64)).exp()
}

/// A bowl that drops away just past its optimum.
pub(super) fn cliff(offset: &[f64]) -> f64 {
    bowl(offset) + if offset[0] > 0.03 { 2.0 } else { 0.5 * offset[0].abs() }
}

/// Fails on about half of the box, which begins near the optimum.
pub(super) fn half_failing(offset: &[f64]) -> f64 {
    if offset[0] + offset[1] > 0.15 { f64::NAN } else { bowl(offset) }
}

/// Returns a huge penalty in slabs across the box.
pub(super) fn penalised(offset: &[f64]) -> f64 {
    if (5.0 * (offset[0] - offset[1])).cos() < -0.3 { 1e30 } else { lopsided(offset) }
}
