//! The answer and its error bar, from observations. The default and the lean strategy share it.
//!
//! It keeps the answer's contract:
//!
//! - Once any point has a value at full fidelity, the answer is such a point. Until then it is unconfirmed.
//! - A point that failed is the answer only if no other has a value at full fidelity. A point counts as failed
//!   unless it gave a value more often than it failed, so that one lost job does not undo many good ones.
//! - A feasible point comes before an infeasible one, and of infeasible ones the least violating comes first.
//! - Without noise, or while nothing is known of it, the answer is the best point observed, with that value.
//! - With noise it is the strategy's nominee, unless a rival clearly beats that. The mean of the point's
//!   observations lies within two standard errors of the value reported.

pub(crate) use super::contract::FEASIBLE_ERRORS;
use super::contract::{Estimate, Observation, Reading, Situation};
use crate::base::CONSTRAINED;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{at, copy, copy_row, head, put, row, row_mut, same};

/// A model's belief agrees with the observations if it is within this many of their standard errors.
const AGREEMENT_ERRORS: f64 = 2.0;
/// A rival with repeated observations must lead the nominee by this many standard errors. It was picked for its
/// luck, and the nominee rests on many samples nearby.
const UPSET_ERRORS: f64 = 2.8;
/// The same for a rival with a single observation.
const LONE_UPSET_ERRORS: f64 = 4.5;

/// The rows of the table. One point may be in several of them.
const NOMINEE: usize = 0;
/// The best of the points that have left the other rows, or did not get into them.
const RUNNER_UP: usize = 1;
/// The best point if every observation is taken as exact.
const LEADER: usize = 2;
/// The point that is being recorded.
const NEWCOMER: usize = 3;
const ROWS: usize = 4;

/// A row starts with these figures. An [`Evidence`] for the value and for each output follows, and then the point.
const COUNT: usize = 0;
const FAILURES: usize = 1;
/// For a point with no value at full fidelity: one more than the rung of its value, 0 if it has none, and -1 if
/// it failed on any rung.
const BASIS: usize = 2;
/// 1 if the point was nominated, 2 if it was insisted on too, or else 0.
const NOMINATED: usize = 3;
const FIGURES: usize = 4;

/// The mean of the observations, and a model's mean and standard deviation, which are NaN if there is no model.
type Evidence<F> = [F; 3];

/// What was observed at one point at full fidelity.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sample<'s, F> {
    /// How many evaluations gave a value.
    pub count: F,
    pub failures: F,
    pub mean: F,
    /// The mean of each output.
    pub outputs: &'s [F],
}

/// The point that a strategy prefers.
#[derive(Clone, Copy)]
pub(crate) struct Nominee<'s, F> {
    pub point: &'s [F],
    /// `None` leaves it to what the incumbent has kept of the point.
    pub sample: Option<Sample<'s, F>>,
    /// A model's mean and standard deviation at full fidelity: of the value, and then of each output. It may end
    /// early or be empty. A standard deviation may be infinite.
    pub beliefs: &'s [[F; 2]],
}

/// How far a point gets as an answer, from worst to best.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Standing {
    Void,
    Unconfirmed,
    /// It has a value at full fidelity, and failed there at least as often.
    Unreliable,
    Infeasible,
    /// It seems to meet the limits, but noise could explain that.
    Doubtful,
    Feasible,
}

pub(crate) struct Incumbent<'a, F> {
    /// The rows; then the answer's estimate and standard error of each quantity; then each one's noise.
    /// The quantities are the value and the outputs.
    table: &'a mut [F],
    width: u16,
    outputs: u8,
    /// The answer's row.
    chosen: u8,
    standing: Standing,
    is_feasible: bool,
}

impl<'a, F: Real> Incumbent<'a, F> {
    const fn width(dim: usize, outputs: usize) -> usize {
        FIGURES + 3 * (1 + outputs) + dim
    }

    const fn length(dim: usize, outputs: usize) -> usize {
        ROWS * Self::width(dim, outputs) + 3 * (1 + outputs)
    }

    pub fn bytes(dim: usize, outputs: usize) -> usize {
        Arena::bytes_for::<F>(Self::length(dim, outputs))
    }

    /// It starts empty, and with the noise unknown.
    pub fn new(dim: usize, outputs: usize, arena: &mut Arena<'a>) -> Option<Self> {
        let table = arena.take(Self::length(dim, outputs))?;
        table.fill(F::infinity());
        let width = Self::width(dim, outputs) as u16;
        let (outputs, standing) = (outputs as u8, Standing::Void);
        let mut incumbent = Self { table, width, outputs, chosen: 0, standing, is_feasible: false };
        incumbent.clear();
        Some(incumbent)
    }

    /// Forgets every point, and keeps the noise.
    pub fn clear(&mut self) {
        (0..ROWS).for_each(|index| self.reset(index, &[]));
        self.standing = Standing::Void;
    }

    /// Takes the noise's standard deviation at full fidelity: `noise(0)` for the value, and `noise(1 + i)` for
    /// output `i`. 0 means exact, and infinity unknown. No limit is met with confidence under unknown noise.
    pub fn set_noise(&mut self, now: &Situation<'_, F>, noise: &dyn Fn(usize) -> F) {
        let start = self.end_of_rows() + 2 * self.quantities();
        let mut has_changed = false;
        for quantity in 0..self.quantities() {
            let deviation = noise(quantity);
            has_changed |= deviation != self.noise(quantity);
            put(self.table, start + quantity, deviation);
        }
        if has_changed {
            self.settle(now);
        }
    }

    /// Takes every observation. `has_failed` says that the strategy remembers an earlier failure of this point,
    /// which keeps it from becoming an unconfirmed answer. The incumbent remembers only the points that it keeps.
    pub fn record(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>, has_failed: bool) {
        let is_too_cheap = observation.rung < now.ladder.top() && self.standing > Standing::Unconfirmed;
        if is_too_cheap || observation.reading == Reading::Cancelled {
            return;
        }
        self.recall(NEWCOMER, observation.point);
        if has_failed {
            self.set(NEWCOMER, BASIS, -F::one());
        }
        self.add_to_newcomer(now, observation);
        self.admit_newcomer(now);
    }

    /// Names the point that the strategy prefers. The nomination stands until the next, and later observations of
    /// the point count for it.
    pub fn nominate(&mut self, now: &Situation<'_, F>, nominee: &Nominee<'_, F>) {
        self.recall(NEWCOMER, nominee.point);
        if let Some(sample) = &nominee.sample {
            self.set_newcomer(sample);
        }
        for (quantity, evidence) in self.evidence_mut(NEWCOMER).iter_mut().enumerate() {
            [evidence[1], evidence[2]] = nominee.beliefs.get(quantity).copied().unwrap_or([F::nan(); 2]);
        }
        self.set(NEWCOMER, NOMINATED, F::one());
        let is_kept = same(self.point(NOMINEE), self.point(LEADER)) && self.noise(0) == F::zero();
        if !same(self.point(NOMINEE), nominee.point)
            && !is_kept
            && !self.beats(now, RUNNER_UP, NOMINEE, false)
        {
            self.copy(NOMINEE, RUNNER_UP);
        }
        self.copy(NEWCOMER, NOMINEE);
        self.admit_newcomer(now);
    }

    /// Lets the present nominee stand while the noise is unknown. It is for a strategy that takes noise for granted
    /// and does not measure it.
    pub fn insist(&mut self) {
        self.set(NOMINEE, NOMINATED, F::of(2.0));
    }

    /// Withdraws a wild outlier: `sample` replaces all that was observed at the point at full fidelity. The next
    /// best point may have been forgotten, so a strategy that knows it should nominate it, or pass it here too.
    pub fn amend(&mut self, now: &Situation<'_, F>, point: &[F], sample: &Sample<'_, F>) {
        self.recall(NEWCOMER, point);
        self.set_newcomer(sample);
        self.admit_newcomer(now);
    }

    pub fn answer(&self) -> Option<Estimate<'_, F>> {
        let report = self.table.get(self.end_of_rows()..).unwrap_or_default().as_chunks().0;
        let (&[value, std_error], outputs) = head(report, self.quantities()).split_first()?;
        (self.standing > Standing::Void).then(|| Estimate {
            point: self.point(self.chosen.into()),
            value,
            std_error,
            confirmed: self.standing > Standing::Unconfirmed,
            feasible: self.is_feasible,
            outputs,
        })
    }

    pub fn best_confirmed(&self) -> Option<Estimate<'_, F>> {
        self.answer().filter(|estimate| estimate.confirmed)
    }

    /// The latest nominee, whatever became of it.
    pub fn nominee(&self) -> Option<&[F]> {
        (self.get(NOMINEE, NOMINATED) > F::zero()).then(|| self.point(NOMINEE))
    }

    /// An output at the nominee's point, and its standard error.
    pub fn nominee_output(&self, output: usize) -> [F; 2] {
        self.estimate(NOMINEE, 1 + output)
    }

    /// The best point if every observation is taken as exact, or the answer if that point has failed since.
    pub fn leader(&self) -> Option<&[F]> {
        let has_failed =
            self.get(LEADER, BASIS) < F::zero() && self.get(LEADER, COUNT) <= self.get(LEADER, FAILURES);
        (self.standing > Standing::Void)
            .then(|| self.point(if has_failed { self.chosen.into() } else { LEADER }))
    }

    /// What is kept of a point's evaluations at full fidelity, without their outputs.
    #[inline(never)]
    pub fn sample(&self, point: &[F]) -> Sample<'static, F> {
        self.find(point).map_or_else(Sample::default, |index| Sample {
            count: self.get(index, COUNT),
            failures: self.get(index, FAILURES),
            mean: self.get(index, FIGURES),
            outputs: &[],
        })
    }
}

/// Keeping the rows.
impl<F: Real> Incumbent<'_, F> {
    fn add_to_newcomer(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>) {
        let is_full = observation.rung == now.ladder.top();
        let (count, basis) = (self.get(NEWCOMER, COUNT), self.get(NEWCOMER, BASIS));
        let Reading::Value(value) = observation.reading else {
            self.set(NEWCOMER, FAILURES, self.get(NEWCOMER, FAILURES) + F::from_count(is_full.into()));
            return self.set(NEWCOMER, BASIS, -F::one());
        };
        let level = F::from_count(observation.rung as u32 + 1);
        if is_full {
            self.set(NEWCOMER, COUNT, count + F::one());
        } else if count == F::zero() && basis >= F::zero() && basis < level {
            self.set(NEWCOMER, BASIS, level);
        } else {
            return;
        }
        let numbers = core::iter::once(&value).chain(observation.outputs);
        for ([mean, ..], &number) in self.evidence_mut(NEWCOMER).iter_mut().zip(numbers) {
            // An output with no limit may be missing from some evaluations.
            if count == F::zero() || mean.is_nan() {
                *mean = number;
            } else if !number.is_nan() {
                *mean += (number - *mean) / (count + F::one());
            }
        }
    }

    fn set_newcomer(&mut self, sample: &Sample<'_, F>) {
        // A mean at full fidelity that is withdrawn must not pass for a cheaper value.
        if self.get(NEWCOMER, COUNT) > F::zero() {
            self.set(NEWCOMER, BASIS, self.get(NEWCOMER, BASIS).at_most(F::zero()));
        }
        self.set(NEWCOMER, COUNT, sample.count);
        self.set(NEWCOMER, FAILURES, sample.failures);
        if sample.count > F::zero() {
            let means = core::iter::once(&sample.mean).chain(sample.outputs);
            self.evidence_mut(NEWCOMER).iter_mut().zip(means).for_each(|([slot, ..], &mean)| *slot = mean);
        }
    }

    /// Updates the rows that hold the newcomer's point, and gives it any other that it has earned.
    #[inline(never)]
    fn admit_newcomer(&mut self, now: &Situation<'_, F>) {
        for index in 0..NEWCOMER {
            if same(self.point(index), self.point(NEWCOMER)) {
                self.copy(NEWCOMER, index);
            }
        }
        if !same(self.point(LEADER), self.point(NEWCOMER)) {
            let leads = self.beats(now, NEWCOMER, LEADER, true);
            let loser = if leads { LEADER } else { NEWCOMER };
            let is_duplicate = leads && same(self.point(RUNNER_UP), self.point(NEWCOMER));
            if is_duplicate && self.noise(0) == F::zero() || self.beats(now, loser, RUNNER_UP, false) {
                self.copy(loser, RUNNER_UP);
            }
            if leads {
                self.copy(NEWCOMER, LEADER);
            }
        }
        self.settle(now);
    }

    /// Chooses the answer and writes its estimates.
    #[inline(never)]
    fn settle(&mut self, now: &Situation<'_, F>) {
        let mut chosen = NOMINEE;
        for rival in [RUNNER_UP, LEADER] {
            if self.beats(now, rival, chosen, false) {
                chosen = rival;
            }
        }
        (self.chosen, self.standing) = (chosen as u8, self.judge(now, chosen, false).0);
        let is_open = |&[lower, upper]: &[F; 2]| lower.is_infinite() && upper.is_infinite();
        self.is_feasible = self.standing == Standing::Feasible || self.limits(now).iter().all(is_open);
        for quantity in 0..self.quantities() {
            let (start, estimate) = (self.end_of_rows() + 2 * quantity, self.estimate(chosen, quantity));
            copy(self.table.get_mut(start..).unwrap_or_default(), &estimate);
        }
    }

    /// Fills a row with what is kept of a point.
    #[inline(never)]
    fn recall(&mut self, index: usize, point: &[F]) {
        match self.find(point) {
            Some(known) => self.copy(known, index),
            None => self.reset(index, point),
        }
    }

    fn find(&self, point: &[F]) -> Option<usize> {
        (0..NEWCOMER).find(|&index| same(self.point(index), point))
    }

    #[inline(never)]
    fn reset(&mut self, index: usize, point: &[F]) {
        let start = FIGURES + 3 * self.quantities();
        let row = row_mut(self.table, index, self.width.into());
        row.fill(F::nan());
        copy(row, &[F::zero(); FIGURES]);
        copy(row.get_mut(start..).unwrap_or_default(), point);
    }
}

/// Comparing the rows.
impl<F: Real> Incumbent<'_, F> {
    /// Whether one row makes a better answer than another. `as_exact` disregards noise, models and nominations.
    #[inline(never)]
    fn beats(&self, now: &Situation<'_, F>, rival: usize, holder: usize, as_exact: bool) -> bool {
        let (standing, violation) = self.judge(now, rival, as_exact);
        let (held, held_violation) = self.judge(now, holder, as_exact);
        if standing != held || standing == Standing::Void {
            return standing > held;
        }
        let is_favoured = !as_exact && self.get(holder, NOMINATED) > F::zero();
        let (basis, held_basis) = (self.get(rival, BASIS), self.get(holder, BASIS));
        if standing == Standing::Unconfirmed && (is_favoured || basis != held_basis) {
            return !is_favoured && basis > held_basis;
        }
        if violation != held_violation {
            return violation < held_violation;
        }
        let ([mean, ..], [held_mean, promise, _]) = (self.evidence(rival, 0), self.evidence(holder, 0));
        let is_insisted_on = self.get(holder, NOMINATED) > F::one() && self.noise(0) > F::zero();
        if !is_favoured || !(self.is_noisy(0) || is_insisted_on) {
            return mean > held_mean;
        }
        let count = self.get(rival, COUNT);
        let error = self.noise(0) * (count.recip() + self.get(holder, COUNT).recip()).sqrt();
        if count > F::one() {
            return mean - held_mean > error * F::of(UPSET_ERRORS);
        }
        // A nominee that falls short of its promise explains a lone value's lead. Otherwise an outlier may.
        mean - held_mean > error * F::of(LONE_UPSET_ERRORS) && mean - promise <= promise - held_mean
    }

    /// A row's standing, and its violation: the sum of what each output lies beyond a limit, relative to the size
    /// of that limit unless it is 0.
    #[inline(never)]
    fn judge(&self, now: &Situation<'_, F>, index: usize, as_exact: bool) -> (Standing, F) {
        let (mut standing, mut violation) = (Standing::Feasible, F::zero());
        for (output, &[lower, upper]) in self.limits(now).iter().enumerate() {
            let [mean, ..] = self.evidence(index, 1 + output);
            let [mean, error] = if as_exact { [mean, F::zero()] } else { self.estimate(index, 1 + output) };
            let margin = error * F::of(FEASIBLE_ERRORS);
            if mean < lower || mean > upper {
                let limit = if mean < lower { lower } else { upper };
                violation += (mean - limit).abs() / if limit == F::zero() { F::one() } else { limit.abs() };
                standing = Standing::Infeasible;
            } else if standing == Standing::Feasible && (mean - margin < lower || mean + margin > upper) {
                standing = Standing::Doubtful;
            }
        }
        let (count, failures) = (self.get(index, COUNT), self.get(index, FAILURES));
        if count == F::zero() {
            let has_failed = failures > F::zero() || self.get(index, BASIS) < F::zero();
            let is_void = has_failed || self.estimate(index, 0)[0].is_nan();
            standing = if is_void { Standing::Void } else { Standing::Unconfirmed };
        } else if count <= failures {
            standing = Standing::Unreliable;
        }
        (standing, violation)
    }

    /// A quantity at a row's point, at full fidelity, and its standard error.
    #[inline(never)]
    fn estimate(&self, index: usize, quantity: usize) -> [F; 2] {
        let ([mean, belief, deviation], count) = (self.evidence(index, quantity), self.get(index, COUNT));
        if count == F::zero() {
            let cheap = if self.get(index, BASIS) > F::zero() { mean } else { F::nan() };
            return [if belief.is_nan() { cheap } else { belief }, deviation.at_most(F::infinity())];
        }
        // An output that was missing from every evaluation has no mean.
        let observed =
            [mean, if mean.is_nan() { F::infinity() } else { self.noise(quantity) / count.sqrt() }];
        // Only the default strategy has beliefs with a finite deviation, so other firmware spends no flash on them.
        if cfg!(feature = "auto") && self.is_noisy(quantity) {
            reconcile(observed, [belief, deviation])
        } else {
            observed
        }
    }
}

/// A model's belief if it is sharper than the observations and agrees with them, and else the observations. Each is a
/// mean and its standard error.
pub(crate) fn reconcile<F: Real>([mean, error]: [F; 2], [belief, deviation]: [F; 2]) -> [F; 2] {
    let disagreement = (belief - mean).abs() / F::of(AGREEMENT_ERRORS);
    if deviation < error && disagreement < error {
        [belief, deviation.at_least(disagreement)]
    } else {
        [mean, error]
    }
}

/// Finding things in the table.
impl<F: Real> Incumbent<'_, F> {
    fn quantities(&self) -> usize {
        if CONSTRAINED { 1 + usize::from(self.outputs) } else { 1 }
    }

    fn limits<'s>(&self, now: &Situation<'s, F>) -> &'s [[F; 2]] {
        head(now.limits, self.quantities() - 1)
    }

    fn end_of_rows(&self) -> usize {
        ROWS * usize::from(self.width)
    }

    #[inline(never)]
    fn noise(&self, quantity: usize) -> F {
        at(self.table, self.end_of_rows() + 2 * self.quantities() + quantity)
    }

    fn is_noisy(&self, quantity: usize) -> bool {
        self.noise(quantity) > F::zero() && self.noise(quantity).is_finite()
    }

    #[inline(never)]
    fn get(&self, index: usize, figure: usize) -> F {
        at(self.table, index * usize::from(self.width) + figure)
    }

    #[inline(never)]
    fn set(&mut self, index: usize, figure: usize, number: F) {
        put(self.table, index * usize::from(self.width) + figure, number);
    }

    fn evidence(&self, index: usize, quantity: usize) -> Evidence<F> {
        [0, 1, 2].map(|place| self.get(index, FIGURES + 3 * quantity + place))
    }

    fn evidence_mut(&mut self, index: usize) -> &mut [Evidence<F>] {
        let end = FIGURES + 3 * self.quantities();
        row_mut(self.table, index, self.width.into())
            .get_mut(FIGURES..end)
            .unwrap_or_default()
            .as_chunks_mut()
            .0
    }

    #[inline(never)]
    fn point(&self, index: usize) -> &[F] {
        row(self.table, index, self.width.into()).get(FIGURES + 3 * self.quantities()..).unwrap_or_default()
    }

    #[inline(never)]
    fn copy(&mut self, from: usize, to: usize) {
        copy_row(self.table, from, to, self.width.into());
    }
}
