//! The prior covariance of the heights, at points `x` and `y` on levels `l` and `m`, at times `s` and `t`:
//!
//! ```text
//! amplitude (a(l, m) (shape + nugget [x = y]) + d(l, m) (shape + nugget' [x = y])
//!     + CONSTANT + offset [l = m] + drift s t)
//! shape = RQ(Σ w (x - y)²) + trend Σ w (x y + x² y²)
//! ```
//!
//! The first term is the function at full fidelity, and the second is a cheaper level's discrepancy from it. The
//! sums run over the axes, and `w` is one over an axis's squared length. Two categories are 1 apart if they differ,
//! and have a trend of 1 if they don't.

use bytemuck::{Pod, Zeroable};

use super::linear::{dot, sum};
use super::{MOST_AXES, MOST_LEVELS, Sample};
use crate::base::real::Maths;
use crate::base::slices::{at, carve, head, part, put, row};
use crate::problem::axis::Axis;

/// The variance of the constant that all levels share, in amplitudes.
pub(super) const CONSTANT: f64 = 2.0;

/// This share of each variance is added to it, so that rounding leaves the covariance positive definite.
pub(super) const JITTER: f64 = 1e-11;

/// Points and their samples. Points are stored by axis, so that loops over them vectorise.
pub(super) struct Inputs<'a> {
    samples: &'a mut [Sample],
    coordinates: &'a mut [f64],
}

impl<'a> Inputs<'a> {
    const SAMPLE: usize = size_of::<Sample>() / 8;

    pub const fn size(dim: usize, columns: usize) -> usize {
        (Self::SAMPLE + dim) * columns
    }

    pub fn view(mut memory: &'a mut [f64], columns: usize) -> Option<Self> {
        let samples = bytemuck::try_cast_slice_mut(carve(&mut memory, Self::SAMPLE * columns)).ok()?;
        Some(Self { samples, coordinates: memory })
    }

    pub fn set(&mut self, column: usize, point: &[f64], sample: Sample) {
        put(self.samples, column, sample);
        for (axis, &coordinate) in point.iter().enumerate() {
            put(self.coordinates, axis * self.samples.len() + column, coordinate);
        }
    }

    pub fn copy_column(&mut self, from: usize, to: usize, dim: usize) {
        put(self.samples, to, at(self.samples, from));
        for start in (0..dim).map(|axis| axis * self.samples.len()) {
            put(self.coordinates, start + to, at(self.coordinates, start + from));
        }
    }

    pub fn samples(&self) -> &[Sample] {
        self.samples
    }

    pub fn samples_mut(&mut self) -> &mut [Sample] {
        self.samples
    }

    fn axis(&self, axis: usize) -> &[f64] {
        row(self.coordinates, axis, self.samples.len())
    }
}

/// The parts of the shape between one column and each of the first `count`.
pub(super) struct Geometry<'a> {
    count: usize,
    /// The two sums over the axes.
    pub squared: &'a mut [f64],
    pub trend: &'a mut [f64],
    /// The shape, and its derivative in the first sum.
    pub shape: &'a mut [f64],
    slope: &'a mut [f64],
    spare: &'a mut [f64],
}

impl<'a> Geometry<'a> {
    /// The numbers that it takes for each column.
    pub const WIDTH: usize = 5;

    pub fn view(memory: &mut &'a mut [f64], columns: usize) -> Self {
        let [squared, trend, shape, slope, spare] = [(); Self::WIDTH].map(|()| carve(memory, columns));
        Self { count: 0, squared, trend, shape, slope, spare }
    }
}

/// The hyperparameters, or the derivatives in their logarithms.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Kernel {
    pub amplitude: f64,
    pub trend: f64,
    /// That of the function, and that of the discrepancy.
    pub nuggets: [f64; 2],
    pub offset: f64,
    pub drift: f64,
    /// The share of the noise's variance that equal seeds have in common.
    pub seed_share: f64,
    /// `a` and `d` for each two levels.
    pub couplings: [[[f64; 2]; MOST_LEVELS]; MOST_LEVELS],
    /// The variance of one evaluation.
    pub noises: [f64; MOST_LEVELS],
    pub weights: [f64; MOST_AXES],
    dim: u64,
    /// A bit for each axis.
    categorical: u64,
}

impl Kernel {
    pub fn new(axes: &[Axis]) -> Self {
        let categorical = axes.iter().rfold(0, |bits, axis| bits << 1 | u64::from(axis.is_categorical()));
        Self { dim: axes.len() as u64, categorical, ..Self::zeroed() }
    }

    pub fn dim(&self) -> usize {
        self.dim as usize
    }

    pub fn length(&self, axis: usize) -> f64 {
        1.0 / Maths::sqrt(at(&self.weights, axis))
    }

    pub fn noise(&self, level: usize) -> f64 {
        at(&self.noises, level)
    }

    /// A level's `a` and `d` with each level, times the amplitude.
    pub fn couplings(&self, level: usize) -> [[f64; 2]; MOST_LEVELS] {
        at(&self.couplings, level).map(|pair| pair.map(|coupling| self.amplitude * coupling))
    }

    /// Each axis's weight, its coordinates, that of the column, and whether they are categories.
    fn axes<'i>(
        &self,
        inputs: &'i Inputs<'_>,
        column: usize,
    ) -> impl Iterator<Item = (f64, &'i [f64], f64, bool)> {
        head(&self.weights, self.dim()).iter().enumerate().map(move |(axis, &weight)| {
            (weight, inputs.axis(axis), at(inputs.axis(axis), column), self.categorical >> axis & 1 == 1)
        })
    }

    pub fn measure(&self, inputs: &Inputs<'_>, column: usize, count: usize, geometry: &mut Geometry<'_>) {
        geometry.count = count;
        let (squared, trend) = (part(geometry.squared, 0..count), part(geometry.trend, 0..count));
        squared.fill(0.0);
        trend.fill(0.0);
        for (weight, others, own, is_categorical) in self.axes(inputs, column) {
            let sums = squared.iter_mut().zip(trend.iter_mut());
            compare(own, others, is_categorical, sums, |(squared, trend), apart, alike| {
                *squared += weight * apart;
                *trend += weight * alike;
            });
        }
        let parts = geometry.shape.iter_mut().zip(geometry.slope.iter_mut());
        for ((shape, slope), (&squared, trend)) in parts.zip(squared.iter().zip(&*trend)) {
            let (smooth, smooth_slope) = rational_quadratic(squared);
            (*shape, *slope) = (smooth + self.trend * trend, smooth_slope);
        }
    }

    /// Writes the covariances of the column that was measured.
    pub fn covariances(&self, inputs: &Inputs<'_>, column: usize, geometry: &Geometry<'_>, out: &mut [f64]) {
        let own = at(inputs.samples, column);
        let (couplings, drift) = (self.couplings(own.level()), self.amplitude * self.drift * own.time);
        let constants = [CONSTANT, CONSTANT + self.offset].map(|constant| self.amplitude * constant);
        let parts = head(geometry.shape, geometry.count).iter().zip(&*geometry.squared);
        for ((slot, (shape, &squared)), other) in out.iter_mut().zip(parts).zip(inputs.samples()) {
            let ([a, d], constant) =
                (at(&couplings, other.level()), at(&constants, (other.level == own.level).into()));
            let nugget = if squared == 0.0 { a * self.nuggets[0] + d * self.nuggets[1] } else { 0.0 };
            *slot = (a + d) * shape + nugget + constant + drift * other.time;
        }
    }

    /// The variance of the noise in a sample's mean.
    pub fn own_noise(&self, sample: &Sample) -> f64 {
        self.noise(sample.level()) / sample.count
    }

    /// The covariance of the noise in two samples' means, which have the seeds of the smaller one in common.
    pub fn shared_noise(&self, first: &Sample, second: &Sample) -> f64 {
        if first.shares_seeds & second.shares_seeds == 1 && first.level == second.level {
            self.seed_share * self.noise(first.level()) / first.count.at_least(second.count)
        } else {
            0.0
        }
    }

    /// Prepares to differentiate a sum of the measured covariances, each times its pull: the slope and the
    /// trend become its derivatives in the two sums.
    pub fn weigh(&self, inputs: &Inputs<'_>, column: usize, geometry: &mut Geometry<'_>, pulls: &[f64]) {
        let couplings = self.couplings(at(inputs.samples, column).level()).map(|[a, d]| a + d);
        let parts = geometry.slope.iter_mut().zip(geometry.trend.iter_mut());
        for ((slope, trend), (pull, other)) in parts.zip(pulls.iter().zip(inputs.samples())) {
            let pull = pull * at(&couplings, other.level());
            (*slope, *trend) = (pull * *slope, pull * self.trend);
        }
    }

    /// After `weigh`: adds the derivatives in the logarithms of the weights.
    pub fn add_by_weights(
        &self,
        inputs: &Inputs<'_>,
        column: usize,
        geometry: &mut Geometry<'_>,
        out: &mut [f64],
    ) {
        let terms = part(geometry.spare, 0..geometry.count);
        for (slot, (weight, others, own, is_categorical)) in out.iter_mut().zip(self.axes(inputs, column)) {
            let parts = terms.iter_mut().zip(geometry.slope.iter().zip(&*geometry.trend));
            compare(own, others, is_categorical, parts, |(term, (by_apart, by_alike)), apart, alike| {
                *term = by_apart * apart + by_alike * alike;
            });
            *slot += weight * sum(terms);
        }
    }

    /// After `weigh`: adds the derivatives in the column's coordinates, with the others held. Categories have none.
    pub fn add_by_position(
        &self,
        inputs: &Inputs<'_>,
        column: usize,
        geometry: &mut Geometry<'_>,
        out: &mut [f64],
    ) {
        let terms = part(geometry.spare, 0..geometry.count);
        let (slopes, trends) = (head(geometry.slope, terms.len()), head(geometry.trend, terms.len()));
        for (slot, (weight, others, own, is_categorical)) in out.iter_mut().zip(self.axes(inputs, column)) {
            if !is_categorical {
                for ((term, other), (slope, trend)) in
                    terms.iter_mut().zip(others).zip(slopes.iter().zip(trends))
                {
                    *term = slope * (own - other) + trend * own * other * other;
                }
                *slot += weight * (2.0 * sum(terms) + dot(trends, others));
            }
        }
    }
}

/// Calls `visit` with each item, the squared distance from `own` to its coordinate, and the trend's covariance.
#[inline(always)]
fn compare<T>(
    own: f64,
    others: &[f64],
    is_categorical: bool,
    items: impl Iterator<Item = T>,
    visit: impl Fn(T, f64, f64),
) {
    if is_categorical {
        for (item, &other) in items.zip(others) {
            let same = if own == other { 1.0 } else { 0.0 };
            visit(item, 1.0 - same, same);
        }
    } else {
        for (item, other) in items.zip(others) {
            let product = own * other;
            visit(item, (own - other) * (own - other), product + product * product);
        }
    }
}

/// `RQ(r²) = (1 + r² / 4)⁻²`, and its derivative in `r²`. It is smooth enough to carry a slope from far points to a
/// noisy peak, its heavy tail allows for many scales, and it needs no `exp`, so it vectorises.
#[inline(always)]
fn rational_quadratic(squared: f64) -> (f64, f64) {
    let root = 4.0 / (4.0 + squared);
    (root * root, -0.5 * (root * root) * root)
}
