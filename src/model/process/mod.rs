//! A Gaussian process over points and fidelities, on a bounded number of samples. It computes in f64.

mod kernel;
pub(crate) mod linear;
mod seeds;
mod settings;
mod tuning;
mod warp;

use bytemuck::{Pod, Zeroable};

use self::kernel::{Geometry, Kernel, Metric, Parts};
pub(crate) use self::kernel::{Place, Places};
use self::linear::{BLOCK, Block, Factor, dot, fill_lane};
use self::seeds::Seeds;
pub(crate) use self::settings::NoiseHint;
use self::settings::{PerAxis, Settings, Shared};
pub(crate) use self::tuning::Inverse;
pub(crate) use self::warp::Span;
use self::warp::Warp;
use crate::base::arena::Arena;
use crate::base::real::Maths;
use crate::base::slices::{at, carve, copy, head, part, put, row, row_mut};
use crate::problem::axis::Axis;

/// This share of the prior variance is added to each sample's. Less resolves more, until rounding wins.
const JITTER: f64 = 1e-12;

/// Where a rung lies on the ladder. Both figures run from 0 on the cheapest rung to 1 on the top one.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Grade {
    /// By fidelity, which the bias follows.
    pub fidelity: f64,
    /// By the logarithm of cost, which the noise follows.
    pub dearness: f64,
}

impl Grade {
    pub const BANDS: usize = 3;

    /// Below the top rung, the n-th evaluations of all sites in a band have one seed.
    pub fn shares_seeds(&self) -> bool {
        self.dearness < 1.0
    }

    /// Cheapest, in between, or top. Values are compared only within a band.
    pub fn band(&self) -> usize {
        if self.dearness >= 1.0 { 2 } else { usize::from(self.fidelity > 0.0) }
    }
}

/// The evaluations at one place.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Sample {
    pub grade: Grade,
    pub count: f64,
    pub mean: f64,
    /// The sum of squared differences from the mean.
    pub squares: f64,
    /// A variance, in heights, by which the sample is distrusted.
    pub doubt: f64,
}

/// A sample as the process holds it.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Row {
    sample: Sample,
    height: f64,
    /// The derivative of the height in the value.
    steepness: f64,
    /// The standard deviation of one evaluation, in the objective's units.
    deviation: f64,
    /// The variances, in heights, that come from noise of its own and from lying far below the best.
    noise: f64,
    slack: f64,
    seeds: Seeds,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Heights {
    warp: Warp,
    /// The best height in each band.
    tops: [f64; Grade::BANDS],
}

pub(crate) struct Process<'a> {
    pub kernel: Kernel<'a>,
    settings: Settings<'a>,
    heights: &'a mut Heights,
    rows: &'a mut [Row],
    points: &'a mut [f64],
    /// The samples, then the places that are only supposed.
    places: Places<'a>,
    factor: Factor<'a>,
    /// Two vectors: the whitened heights, and the weights that give the mean.
    solved: &'a mut [f64],
    scratch: &'a mut [f64],
    samples: usize,
}

impl<'a> Process<'a> {
    /// `others` is the most places that [`Process::prior`] is given.
    pub fn bytes(dim: usize, capacity: usize, others: usize) -> usize {
        let numbers = Self::sizes(dim, capacity, others).iter().sum();
        size_of::<(Parts, Shared, Heights)>()
            + Arena::bytes_for::<(Metric, PerAxis)>(dim)
            + Arena::bytes_for::<Row>(capacity)
            + Arena::bytes_for::<f64>(numbers)
    }

    fn sizes(dim: usize, capacity: usize, others: usize) -> [usize; 5] {
        let scratch = Geometry::WIDTH * capacity.max(others) + (BLOCK + 1) * capacity;
        [dim * capacity, Places::size(dim, capacity), Factor::size(capacity), 2 * capacity, scratch]
    }

    pub fn new(dim: usize, capacity: usize, others: usize, arena: &mut Arena<'a>) -> Option<Self> {
        let [points, places, entries, solved, scratch] =
            Self::sizes(dim, capacity, others).map(|len| arena.take(len));
        Some(Self {
            kernel: Kernel { parts: arena.take_zeroed(1)?.first_mut()?, metrics: arena.take_zeroed(dim)? },
            settings: Settings { shared: arena.take_zeroed(1)?.first_mut()?, axes: arena.take_zeroed(dim)? },
            heights: arena.take_zeroed(1)?.first_mut()?,
            rows: arena.take(capacity)?,
            points: points?,
            places: Places::new(places?, capacity),
            factor: Factor { entries: entries? },
            solved: solved?,
            scratch: scratch?,
            samples: 0,
        })
    }

    /// Returns to the priors.
    pub fn forget(&mut self, axes: &[Axis], span: Span) {
        self.settings.reset(span);
        for (metric, axis) in self.kernel.metrics.iter_mut().zip(axes) {
            metric.categorical = axis.is_categorical().into();
        }
    }

    /// Drops the samples and keeps the settings.
    pub fn clear(&mut self, span: Span, hint: NoiseHint) {
        self.samples = 0;
        self.heights.warp.span = span;
        self.settings.confine(span, hint);
    }

    /// It is quickest to add the samples of the cheapest rung first. A sample is `paired` unless it holds a value
    /// whose seed is unknown.
    pub fn add(&mut self, point: &[f64], sample: Sample, paired: bool) {
        put(self.rows, self.samples, Row { sample, seeds: Seeds::of(&sample, paired), ..Row::default() });
        copy(row_mut(self.points, self.samples, point.len()), point);
        self.samples += 1;
    }

    /// The number of samples and supposed places.
    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn span(&self) -> Span {
        self.heights.warp.span
    }

    /// The share of the top rung's variation that the cheapest does not explain.
    pub fn unexplained(&self) -> f64 {
        let parts = &*self.kernel.parts;
        let gap = parts.gap + parts.gap_trend;
        gap / (gap + parts.gain * parts.gain * (parts.smooth + parts.trend))
    }

    /// Conditions on the samples.
    pub fn condition(&mut self) {
        self.settings.apply(&mut self.kernel);
        self.weigh(self.settings.softness(self.span()));
        self.places.truncate(0);
        for start in (0..self.samples).step_by(BLOCK) {
            self.factor_block(start);
        }
        self.factor.whiten(part(self.solved, 0..self.samples));
        self.solve();
        self.credit_seeds();
    }

    /// Sets each row's height and variances.
    fn weigh(&mut self, softness: f64) {
        let (span, rows) = (self.span(), part(self.rows, 0..self.samples));
        let warp = Warp::new(span, softness, rows.iter().map(|row| row.sample.mean));
        let own_share = 1.0 - self.settings.seed_share();
        let ((top, top_slope), mut tops) = (warp.height(span.top), [f64::MIN; Grade::BANDS]);
        for row in rows.iter_mut() {
            let (height, slope) = warp.height(row.sample.mean);
            (row.height, row.steepness) = (height, slope / span.reach);
            let least = self.settings.noise(row.sample.grade.dearness);
            row.deviation = least * self.settings.flare(warp.stretch(row.sample.mean));
            row.seeds.scatter = least * top_slope / span.reach;
            let noise = row.deviation * row.steepness;
            row.noise =
                noise * noise / row.sample.count * if row.seeds.are_shared() { own_share } else { 1.0 };
            if let Some(best) = tops.get_mut(row.sample.grade.band()) {
                *best = height.within(*best, top);
            }
        }
        let slack = self.settings.slack();
        for row in rows {
            let depth = (at(&tops, row.sample.grade.band()) - row.height).at_least(0.0);
            row.slack = slack * depth * depth;
        }
        *self.heights = Heights { warp, tops };
    }

    /// Brings up to [`BLOCK`] more samples into the factor.
    fn factor_block(&mut self, start: usize) {
        let (end, mut scratch, mut errors) =
            (self.samples.min(start + BLOCK), &mut *self.scratch, [0.0; BLOCK]);
        let [blocks, covariances] = [end * BLOCK, end].map(|len| carve(&mut scratch, len));
        blocks.fill(0.0);
        let share = self.settings.seed_share();
        let blocks = blocks.as_chunks_mut().0;
        for ((lane, error), index) in errors.iter_mut().enumerate().zip(start..end) {
            let Row { sample, noise, slack, height, seeds, .. } = at(self.rows, index);
            let place =
                Place { point: row(self.points, index, self.kernel.dim()), fidelity: sample.grade.fidelity };
            self.kernel.push(&mut self.places, place);
            self.kernel
                .covariances(&self.kernel.measure(place, &self.places, index + 1, scratch), covariances);
            let variance = at(covariances, index);
            *error = noise + slack + sample.doubt + JITTER * variance;
            put(covariances, index, variance + *error);
            seeds.add_to(covariances, head(self.rows, index + 1), share);
            fill_lane(blocks, lane, head(covariances, index + 1));
            put(self.solved, index, height);
        }
        self.factor.push_block(blocks, start, head(&errors, end - start), covariances);
    }

    /// Conditions on an evaluation whose result lies `surprise` standard deviations above the mean.
    /// Unless that is 0, call `solve` before reading a mean.
    pub fn suppose(&mut self, point: &[f64], grade: Grade, count: f64, surprise: f64) {
        let (index, place) = (self.len(), Place { point, fidelity: grade.fidelity });
        if index == self.places.capacity() {
            return;
        }
        let variance = self.kernel.variance(place);
        let (error, mut scratch) =
            (self.noise_variance(grade) / count + JITTER * variance, &mut *self.scratch);
        let covariances = carve(&mut scratch, index);
        self.kernel.covariances(&self.kernel.measure(place, &self.places, index, scratch), covariances);
        self.factor.push(covariances, variance + error, error);
        self.kernel.push(&mut self.places, place);
        put(self.solved, index, surprise);
        put(self.solved, self.places.capacity() + index, 0.0);
    }

    /// Takes back what was supposed, with no surprise, since the process had this length.
    pub fn retract(&mut self, len: usize) {
        self.places.truncate(len);
    }

    pub fn solve(&mut self) {
        let (len, mut solved) = (self.len(), &mut *self.solved);
        let whitened = carve(&mut solved, self.places.capacity());
        copy(solved, head(whitened, len));
        self.factor.solve_back(part(solved, 0..len));
    }

    fn weights(&self) -> &[f64] {
        head(row(self.solved, 1, self.places.capacity()), self.len())
    }

    /// The heights, whitened: the dot product with a whitened place is the mean there.
    pub fn whitened_heights(&self) -> &[f64] {
        head(self.solved, self.len())
    }

    /// The mean height at a place, and its slopes along as many axes as `slopes` holds.
    pub fn mean(&mut self, place: Place<'_>, slopes: &mut [f64]) -> f64 {
        let (len, memory) = (self.len(), core::mem::take(&mut self.scratch));
        let mut scratch = &mut *memory;
        let covariances = carve(&mut scratch, len);
        let mut geometry = self.kernel.measure(place, &self.places, len, scratch);
        self.kernel.covariances(&geometry, covariances);
        if !slopes.is_empty() {
            self.kernel.differentiate(&mut geometry, self.weights(), &mut Parts::default());
        }
        for (axis, (slope, &unit)) in slopes.iter_mut().zip(place.point).enumerate() {
            *slope = self.kernel.by_position(&mut geometry, &self.places, axis, unit);
        }
        let mean = dot(covariances, self.weights());
        self.scratch = memory;
        mean
    }

    /// The same in the objective's units.
    pub fn value(&mut self, place: Place<'_>) -> f64 {
        let height = self.mean(place, &mut []);
        self.heights.warp.value(height)
    }

    /// The mean height at a sample, leaving out its grain and the luck of its seeds.
    pub fn fitted(&self, index: usize) -> f64 {
        let row = at(self.rows, index);
        row.height - row.seeds.luck - (row.noise + row.slack + row.sample.doubt) * at(self.weights(), index)
    }

    /// The mean of the value at a place and its standard deviation, in the objective's units.
    pub fn estimate(&mut self, place: Place<'_>) -> (f64, f64) {
        let (height, len) = (self.mean(place, &mut []), self.len());
        let covariances = part(self.scratch, 0..len);
        self.factor.whiten(covariances);
        let deviation =
            Maths::sqrt((self.kernel.variance(place) - dot(covariances, covariances)).at_least(0.0));
        let value = |height| self.heights.warp.value(height);
        (value(height), 0.5 * (value(height + deviation) - value(height - deviation)))
    }

    /// The prior covariances of a place with some others.
    pub fn prior(&mut self, place: Place<'_>, others: &Places<'_>, out: &mut [f64]) {
        self.kernel.covariances(&self.kernel.measure(place, others, out.len(), self.scratch), out);
    }

    /// Writes up to [`BLOCK`] vectors, whose dot products are what the data take off the prior covariances.
    pub fn whiten<'p>(&mut self, places: impl Iterator<Item = Place<'p>>, blocks: &mut [Block]) {
        let (len, mut scratch) = (self.len(), &mut *self.scratch);
        let (covariances, blocks) = (carve(&mut scratch, len), part(blocks, 0..len));
        blocks.fill([0.0; BLOCK]);
        for (lane, place) in (0..BLOCK).zip(places) {
            self.kernel.covariances(&self.kernel.measure(place, &self.places, len, scratch), covariances);
            fill_lane(blocks, lane, covariances);
        }
        self.factor.whiten_block(blocks, 0);
    }

    /// The standard deviation of one evaluation, in the objective's units.
    pub fn noise(&self, grade: Grade) -> f64 {
        self.settings.noise(grade.dearness)
    }

    /// The same for an evaluation near this value, which may be a bad one.
    pub fn noise_at(&self, grade: Grade, value: f64) -> f64 {
        self.noise(grade) * self.settings.flare(self.heights.warp.stretch(value))
    }

    /// The variance of one good evaluation, in heights, without what its seed shares with other samples.
    pub fn noise_variance(&self, grade: Grade) -> f64 {
        let span = self.span();
        let noise = self.noise(grade) / span.reach * self.heights.warp.height(span.top).1;
        noise * noise * if grade.shares_seeds() { 1.0 - self.settings.seed_share() } else { 1.0 }
    }

    /// The variance that repeats cannot remove from a sample at this height.
    pub fn slack_variance(&self, grade: Grade, height: f64) -> f64 {
        let depth = (at(&self.heights.tops, grade.band()) - height).at_least(0.0);
        self.settings.slack() * depth * depth
    }
}
