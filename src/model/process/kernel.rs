//! The prior covariance of `f(x, z) = scale(z) cheap(x - z shift) + z gap(x - z shift)`.
//!
//! `z` runs from 0 on the cheapest rung to 1 on the top one, ahead of the fidelity or behind it.
//! Both `cheap` and `gap` are a constant, a trend with a linear and a square term for each axis, and a smooth
//! function with a length for each axis.

use bytemuck::{Pod, Zeroable};

use super::linear::dot;
use crate::base::real::Maths;
use crate::base::slices::{at, carve, head, part, put, row, tail};

/// The prior variance of the constant in `cheap`, in squared spreads of the values.
const OFFSET: f64 = 4.0;

/// How far the gap may bow away from a straight line in `z`. More trusts the middle rungs less.
const BOW: f64 = 0.5;

/// The variances of the parts, in squared spreads of the values.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Parts {
    pub smooth: f64,
    pub trend: f64,
    pub gap: f64,
    pub gap_trend: f64,
    pub gap_offset: f64,
    /// Of fine detail, as a share of the smooth function that carries it.
    pub detail: f64,
    /// Not a variance: detail has the lengths of its carrier, divided by the root of this.
    pub fineness: f64,
    /// Of what belongs to one point alone, and stays when that point is repeated.
    pub grain: f64,
    /// Not a variance: `scale(1)`.
    pub gain: f64,
    /// Not a variance: by what factor the odds of `z` exceed those of the fidelity.
    pub bend: f64,
}

impl Parts {
    /// The `z` of a fidelity. It keeps 0 and 1 exactly.
    #[inline]
    pub fn likeness(&self, fidelity: f64) -> f64 {
        self.bend * fidelity / (self.bend * fidelity + (1.0 - fidelity))
    }

    /// The weights of `cheap` and of `gap` in the covariance of two fidelities.
    #[inline]
    fn weights(&self, first: f64, second: f64) -> (f64, f64) {
        (
            self.scale(first) * self.scale(second),
            first * second * (1.0 + BOW * (1.0 - first) * (1.0 - second)),
        )
    }

    #[inline]
    fn scale(&self, fidelity: f64) -> f64 {
        1.0 + (self.gain - 1.0) * fidelity
    }

    #[inline]
    fn cheap_covariance(&self, squared: f64, trend: f64) -> f64 {
        self.smooth * self.shape(squared) + self.trend * trend + OFFSET
    }

    #[inline]
    fn gap_covariance(&self, squared: f64, trend: f64) -> f64 {
        self.gap * self.shape(squared) + self.gap_trend * trend + self.gap_offset
    }

    #[inline]
    fn shape(&self, squared: f64) -> f64 {
        bell(squared).0 + self.detail * bell(self.fineness * squared).0
    }
}

/// A rational quadratic of a squared distance, and its derivative. It needs no `exp`, so it vectorises.
#[inline]
fn bell(squared: f64) -> (f64, f64) {
    let root = 8.0 / (8.0 + squared);
    let value = (root * root) * (root * root);
    (value, -0.5 * value * root)
}

/// How one axis counts.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Metric {
    /// One over the squared length, in `cheap` and in `gap`.
    pub weight: f64,
    pub gap_weight: f64,
    pub shift: f64,
    pub categorical: u64,
}

impl Metric {
    /// The kernel's coordinates run from -1 to 1.
    #[inline]
    fn embed(&self, unit: f64, fidelity: f64) -> f64 {
        2.0 * unit - 1.0 - self.shift * fidelity
    }

    /// Calls `visit` with each item, the squared distance to its coordinate, and the trend's covariance.
    #[inline]
    fn compare<T>(&self, own: f64, pairs: impl Iterator<Item = (T, f64)>, visit: impl Fn(T, f64, f64)) {
        if self.categorical == 0 {
            for (item, other) in pairs {
                let product = own * other;
                visit(item, (own - other) * (own - other), product + product * product);
            }
        } else {
            for (item, other) in pairs {
                let same = f64::from(own == other);
                visit(item, 1.0 - same, same);
            }
        }
    }
}

/// A point of the unit cube at a fidelity.
#[derive(Clone, Copy)]
pub(crate) struct Place<'p> {
    pub point: &'p [f64],
    pub fidelity: f64,
}

/// Places in the kernel's coordinates, stored by axis so that loops over them vectorise.
pub(crate) struct Places<'a> {
    /// The fidelities, then each axis.
    columns: &'a mut [f64],
    capacity: usize,
    len: usize,
    /// This many at the front have fidelity 0, and so no gap.
    cheap: usize,
}

impl<'a> Places<'a> {
    pub const fn size(dim: usize, capacity: usize) -> usize {
        (dim + 1) * capacity
    }

    pub fn new(columns: &'a mut [f64], capacity: usize) -> Self {
        Self { columns, capacity, len: 0, cheap: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub(super) fn truncate(&mut self, len: usize) {
        (self.len, self.cheap) = (self.len.min(len), self.cheap.min(len));
    }

    fn fidelities(&self) -> &[f64] {
        head(self.columns, self.len)
    }

    fn axis(&self, axis: usize) -> &[f64] {
        row(self.columns, axis + 1, self.capacity)
    }
}

/// How one place lies to each of some others.
pub(super) struct Geometry<'g> {
    /// Squared distances in the lengths of `cheap`.
    near: &'g mut [f64],
    /// The same for `gap`, from `first_gap` on.
    far: &'g mut [f64],
    trend: &'g mut [f64],
    spare: &'g mut [f64],
    first_gap: usize,
    fidelity: f64,
    fidelities: &'g [f64],
}

impl Geometry<'_> {
    /// The scratch that it takes for each other place.
    pub const WIDTH: usize = 4;
}

pub(crate) struct Kernel<'a> {
    pub(super) parts: &'a mut Parts,
    pub(super) metrics: &'a mut [Metric],
}

impl Kernel<'_> {
    pub fn dim(&self) -> usize {
        self.metrics.len()
    }

    /// The distance along an axis of the unit cube over which the objective changes.
    pub fn length(&self, axis: usize) -> f64 {
        0.5 / Maths::sqrt(at(self.metrics, axis).weight)
    }

    fn bent<'p>(&self, place: Place<'p>) -> Place<'p> {
        Place { fidelity: self.parts.likeness(place.fidelity), ..place }
    }

    pub fn push(&self, places: &mut Places<'_>, place: Place<'_>) {
        let (index, place) = (places.len, self.bent(place));
        put(places.columns, index, place.fidelity);
        for (axis, (metric, &unit)) in self.metrics.iter().zip(place.point).enumerate() {
            put(places.columns, (axis + 1) * places.capacity + index, metric.embed(unit, place.fidelity));
        }
        places.cheap += usize::from(places.cheap == index && place.fidelity == 0.0);
        places.len += 1;
    }

    pub fn variance(&self, place: Place<'_>) -> f64 {
        let (mut trend, place) = (0.0, self.bent(place));
        for (metric, &unit) in self.metrics.iter().zip(place.point) {
            let own = metric.embed(unit, place.fidelity);
            metric.compare(own, [(&mut trend, own)].into_iter(), |sum, _, term| *sum += term);
        }
        let parts = &*self.parts;
        let (cheap, gap) = parts.weights(place.fidelity, place.fidelity);
        cheap * parts.cheap_covariance(0.0, trend) + gap * parts.gap_covariance(0.0, trend) + parts.grain
    }

    /// Compares a place with the first `count` of some others.
    pub(super) fn measure<'g>(
        &self,
        place: Place<'_>,
        others: &'g Places<'_>,
        count: usize,
        mut scratch: &'g mut [f64],
    ) -> Geometry<'g> {
        let place = self.bent(place);
        let first_gap = if place.fidelity > 0.0 { others.cheap.min(count) } else { count };
        part(scratch, 0..3 * count).fill(0.0);
        let [near, far, trend, spare] =
            [count, count - first_gap, count, count].map(|len| carve(&mut scratch, len));
        for (axis, (&metric, &unit)) in self.metrics.iter().zip(place.point).enumerate() {
            let (own, column) = (metric.embed(unit, place.fidelity), others.axis(axis));
            let sums = near.iter_mut().zip(trend.iter_mut()).zip(column.iter().copied());
            metric.compare(own, sums, |(near, trend), squared, term| {
                *near += metric.weight * squared;
                *trend += term;
            });
            let sums = far.iter_mut().zip(tail(column, first_gap).iter().copied());
            metric.compare(own, sums, |far, squared, _| *far += metric.gap_weight * squared);
        }
        let fidelities = head(others.fidelities(), count);
        Geometry { near, far, trend, spare, first_gap, fidelity: place.fidelity, fidelities }
    }

    pub(super) fn covariances(&self, geometry: &Geometry<'_>, out: &mut [f64]) {
        let (parts, own) = (*self.parts, geometry.fidelity);
        let pairs = geometry.near.iter().zip(&*geometry.trend).zip(geometry.fidelities);
        for (slot, ((&near, &trend), &other)) in out.iter_mut().zip(pairs) {
            let grain = if near + (own - other).abs() == 0.0 { parts.grain } else { 0.0 };
            *slot = parts.weights(own, other).0 * parts.cheap_covariance(near, trend) + grain;
        }
        let first = geometry.first_gap;
        let pairs =
            geometry.far.iter().zip(tail(geometry.trend, first)).zip(tail(geometry.fidelities, first));
        for (slot, ((&far, &trend), &other)) in out.get_mut(first..).unwrap_or_default().iter_mut().zip(pairs)
        {
            *slot += parts.weights(own, other).1 * parts.gap_covariance(far, trend);
        }
    }

    /// The derivative of a weighted sum of covariances in the place's `z`, with its position held.
    pub(super) fn by_likeness(&self, geometry: &Geometry<'_>, weights: &[f64]) -> f64 {
        let (parts, own) = (*self.parts, geometry.fidelity);
        let term = |(index, (&other, weight)): (usize, (&f64, &f64))| {
            let trend = at(geometry.trend, index);
            let cheap = parts.cheap_covariance(at(geometry.near, index), trend);
            let gap = index
                .checked_sub(geometry.first_gap)
                .map_or(0.0, |index| parts.gap_covariance(at(geometry.far, index), trend));
            let by_gap = other * (1.0 + BOW * (1.0 - 2.0 * own) * (1.0 - other));
            weight * ((parts.gain - 1.0) * parts.scale(other) * cheap + by_gap * gap)
        };
        geometry.fidelities.iter().zip(weights).enumerate().map(term).sum()
    }

    /// Starts to differentiate a weighted sum of covariances. Each entry of the geometry becomes the
    /// derivative in that entry; those in the parts, or their logarithms for variances, go to `by_parts`.
    pub(super) fn differentiate(&self, geometry: &mut Geometry<'_>, weights: &[f64], by_parts: &mut Parts) {
        let (parts, own, first) = (*self.parts, geometry.fidelity, geometry.first_gap);
        let mut sums = *by_parts;
        let curve = |squared: f64, weight: f64| {
            let ((wide, wide_slope), (fine, fine_slope)) = (bell(squared), bell(parts.fineness * squared));
            let detail = weight * parts.detail;
            let fine_slope = detail * parts.fineness * fine_slope;
            (
                weight * wide + detail * fine,
                detail * fine,
                fine_slope * squared,
                weight * wide_slope + fine_slope,
            )
        };
        geometry.spare.fill(0.0);
        let gaps = geometry
            .far
            .iter_mut()
            .zip(geometry.spare.iter_mut().skip(first))
            .zip(tail(geometry.trend, first));
        for (((far, by_trend), &trend), (&other, weight)) in
            gaps.zip(tail(geometry.fidelities, first).iter().zip(tail(weights, first)))
        {
            let weight = weight * parts.weights(own, other).1;
            let (value, detail, fineness, slope) = curve(*far, weight * parts.gap);
            (*far, *by_trend) = (slope, weight * parts.gap_trend);
            sums.gap += value;
            sums.detail += detail;
            sums.fineness += fineness;
            sums.gap_trend += *by_trend * trend;
            sums.gap_offset += weight * parts.gap_offset;
        }
        let pairs = geometry.near.iter_mut().zip(geometry.trend.iter_mut()).zip(&*geometry.spare);
        for (((near, trend), &by_gap_trend), (&other, &weight)) in
            pairs.zip(geometry.fidelities.iter().zip(weights))
        {
            let (value, detail, fineness, slope) = curve(*near, parts.smooth);
            let scaled = weight * parts.weights(own, other).0;
            let by_gain = own * parts.scale(other) + other * parts.scale(own);
            sums.smooth += scaled * value;
            sums.detail += scaled * detail;
            sums.fineness += scaled * fineness;
            sums.trend += scaled * parts.trend * *trend;
            sums.gain += weight * by_gain * (value + parts.trend * *trend + OFFSET);
            (*near, *trend) = (scaled * slope, scaled * parts.trend + by_gap_trend);
        }
        *by_parts = sums;
    }

    /// After `differentiate`: the derivatives in the logarithms of an axis's two lengths.
    pub(super) fn by_lengths(
        &self,
        geometry: &mut Geometry<'_>,
        others: &Places<'_>,
        axis: usize,
        unit: f64,
    ) -> [f64; 2] {
        let metric = at(self.metrics, axis);
        let pairs = geometry.spare.iter_mut().zip(others.axis(axis).iter().copied());
        metric.compare(metric.embed(unit, geometry.fidelity), pairs, |slot, squared, _| *slot = squared);
        [
            -2.0 * metric.weight * dot(geometry.near, geometry.spare),
            -2.0 * metric.gap_weight * dot(geometry.far, tail(geometry.spare, geometry.first_gap)),
        ]
    }

    /// After `differentiate`: the derivative along an axis of the unit cube, or 0 for categories.
    pub(super) fn by_position(
        &self,
        geometry: &mut Geometry<'_>,
        others: &Places<'_>,
        axis: usize,
        unit: f64,
    ) -> f64 {
        let metric = at(self.metrics, axis);
        if metric.categorical != 0 {
            return 0.0;
        }
        let (own, column) = (metric.embed(unit, geometry.fidelity), others.axis(axis));
        for (slot, other) in geometry.spare.iter_mut().zip(column) {
            *slot = other + 2.0 * own * other * other;
        }
        let by_trend = dot(geometry.trend, geometry.spare);
        for (slot, other) in geometry.spare.iter_mut().zip(column) {
            *slot = own - other;
        }
        let by_near = metric.weight * dot(geometry.near, geometry.spare);
        let by_far = metric.gap_weight * dot(geometry.far, tail(geometry.spare, geometry.first_gap));
        2.0 * by_trend + 4.0 * (by_near + by_far)
    }
}
