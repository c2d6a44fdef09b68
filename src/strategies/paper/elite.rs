//! The centroid of an instance's best recent samples.
//!
//! Where noise hides the differences between neighbouring cells, the best samples scatter round the
//! optimum, and their centroid is nearer to it than most of them.

use super::race::Sample;
use super::scales::Scales;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{row, row_mut};
use crate::problem::axis::Axis;

/// The k-th of the best samples weighs about k to this power. Higher follows a moving search more
/// closely, and averages less noise away.
const RECENCY: f64 = 5.0;
/// A sample that is not among the best lowers the bar by this share of what it would raise it. Higher
/// gets over an outlier sooner, and admits poorer samples.
const RELENTING: f64 = 0.04;
/// The count of the best samples stops here, so that each still moves the means in f32.
const MOST_COUNTED: f64 = 262_144.0;

/// A row holds the count of the best samples, their mean value, their mean shortfall, and their centroid.
const FIGURES: usize = 3;

pub(super) struct Elites<'a, F> {
    rows: &'a mut [F],
}

impl<'a, F: Real> Elites<'a, F> {
    pub fn bytes(dim: usize, instances: usize) -> usize {
        Arena::bytes_for::<F>(instances * (FIGURES + dim))
    }

    pub fn new(dim: usize, instances: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { rows: arena.take(instances * (FIGURES + dim))? })
    }

    pub fn reset(&mut self) {
        self.rows.fill(F::zero());
    }

    /// A sample is among the best if, less its bias, it beats their mean.
    pub fn offer(
        &mut self,
        instance: usize,
        axes: &[Axis],
        point: &[F],
        sample: &Sample<F>,
        scales: &Scales<'_, F>,
    ) {
        let [count, value, shortfall, centroid @ ..] = row_mut(self.rows, instance, FIGURES + axes.len())
        else {
            return;
        };
        let weight = F::of(RECENCY + 1.0) / (F::of(RECENCY + 1.0) + *count);
        let lead = sample.value - *value - scales.bias(sample.shortfall - *shortfall);
        if *count > F::zero() && lead <= F::zero() {
            *value += F::of(RELENTING) * weight * lead;
            return;
        }
        *count = (*count + F::one()).at_most(F::of(MOST_COUNTED));
        *value += weight * (sample.value - *value);
        *shortfall += weight * (sample.shortfall - *shortfall);
        for ((middle, &unit), axis) in centroid.iter_mut().zip(point).zip(axes) {
            *middle = if axis.is_categorical() { unit } else { *middle + weight * (unit - *middle) };
        }
    }

    /// The centroid, which may be off the lattice, and what is expected of it.
    pub fn centroid(&self, instance: usize, dim: usize) -> Option<(&[F], Sample<F>)> {
        let &[count, value, shortfall, ref centroid @ ..] = row(self.rows, instance, FIGURES + dim) else {
            return None;
        };
        (count > F::zero()).then_some((centroid, Sample { value, shortfall, full_fidelity: false }))
    }
}
