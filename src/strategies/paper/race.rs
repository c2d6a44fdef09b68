//! The candidates for the answer, and their race at full fidelity.
//!
//! A candidate is nominated for a sample that may have been lucky, so once it has fresh samples at full
//! fidelity, only those count.

use super::scales::Scales;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{at, copy, copy_row, put, row, row_mut};
use crate::strategies::contract::Estimate;

/// The next trial goes to the highest mean plus this many standard errors. Higher spreads trials more evenly.
const OPTIMISM: f64 = 2.0;
/// A nominating sample is taken to be this many sigmas too good. Higher favours candidates with trials.
const LUCK: f64 = 1.25;

/// Keeps the best confirmed point that no instance nominates.
const CHAMPION: usize = 0;

/// The two candidates of each instance.
#[derive(Clone, Copy)]
pub(super) enum Nominee {
    /// The sample with the highest lower bound, by the paper's Remark 1.
    BestSample(usize),
    /// The centroid of its best samples.
    Centroid(usize),
}

impl Nominee {
    fn slot(self) -> usize {
        match self {
            Self::BestSample(instance) => 1 + 2 * instance,
            Self::Centroid(instance) => 2 + 2 * instance,
        }
    }
}

/// The evaluation for which a point is nominated.
#[derive(Clone, Copy)]
pub(super) struct Sample<F> {
    pub value: F,
    /// See [`Scales::shortfall`].
    pub shortfall: F,
    pub full_fidelity: bool,
}

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Tally {
    /// Those in flight and those that failed too.
    trials: u32,
    successes: u32,
    failures: u16,
    entered: u8,
    confirmed: u8,
}

pub(super) struct Race<'a, F> {
    tallies: &'a mut [Tally],
    /// A row holds the value, the shortfall and the point. The value is the mean of the successful
    /// trials, or the nominating sample while there are none.
    rows: &'a mut [F],
    width: u32,
    leader: Option<u8>,
    confirmed_leader: Option<u8>,
    /// While it runs, nominations are closed and only a confirmed candidate can lead.
    running: bool,
}

impl<'a, F: Real> Race<'a, F> {
    pub fn bytes(dim: usize, instances: usize) -> usize {
        let slots = 1 + 2 * instances;
        Arena::bytes_for::<Tally>(slots) + Arena::bytes_for::<F>(slots * (dim + 2))
    }

    pub fn new(dim: usize, instances: usize, arena: &mut Arena<'a>) -> Option<Self> {
        let slots = 1 + 2 * instances;
        let (tallies, rows) = (arena.take(slots)?, arena.take_zeroed(slots * (dim + 2))?);
        Some(Self {
            tallies,
            rows,
            width: dim as u32 + 2,
            leader: None,
            confirmed_leader: None,
            running: false,
        })
    }

    pub fn reset(&mut self) {
        self.tallies.fill(Tally::default());
        (self.leader, self.confirmed_leader, self.running) = (None, None, false);
    }

    pub fn is_running(&self) -> bool {
        self.running
    }

    pub fn set_running(&mut self, running: bool) {
        self.running = running;
    }

    pub fn answer(&self, scales: &Scales<'_, F>) -> Option<Estimate<'_, F>> {
        Some(self.estimate(self.leader?.into(), scales))
    }

    pub fn best_confirmed(&self, scales: &Scales<'_, F>) -> Option<Estimate<'_, F>> {
        Some(self.estimate(self.confirmed_leader?.into(), scales))
    }

    /// Remark 1: a sample becomes its instance's nominee if its value less its bias is the highest yet.
    pub fn offer(&mut self, instance: usize, point: &[F], sample: Sample<F>, scales: &Scales<'_, F>) {
        let nominee = Nominee::BestSample(instance);
        let (value, shortfall) = self.figures(nominee.slot());
        let better = sample.value - scales.bias(sample.shortfall) > value - scales.bias(shortfall);
        if at(self.tallies, nominee.slot()).entered == 0 || (better && !self.running) {
            self.nominate(nominee, point, sample, scales);
        } else if sample.full_fidelity {
            self.offer_confirmed(point, sample, scales);
        }
    }

    /// Keeps a sample at full fidelity if it beats the champion.
    pub fn offer_confirmed(&mut self, point: &[F], sample: Sample<F>, scales: &Scales<'_, F>) {
        let standing = sample.value - F::of(2.0 * LUCK) * scales.noise();
        if standing > self.standing(CHAMPION, scales)
            && self.find(point).is_none_or(|slot| !self.is_confirmed(slot))
        {
            self.enter(CHAMPION, point, sample, scales);
        }
    }

    pub fn nominate(&mut self, nominee: Nominee, point: &[F], sample: Sample<F>, scales: &Scales<'_, F>) {
        let slot = nominee.slot();
        if self.is_confirmed(slot) && self.standing(slot, scales) > self.standing(CHAMPION, scales) {
            put(self.tallies, CHAMPION, at(self.tallies, slot));
            copy_row(self.rows, slot, CHAMPION, self.width as usize);
        }
        self.enter(slot, point, sample, scales);
    }

    /// The candidate that most needs a trial: first those that had none, then the most promising.
    /// Without noise, or with `unconfirmed_only`, it is one that has never been asked at full fidelity.
    pub fn next_trial(&self, scales: &Scales<'_, F>, unconfirmed_only: bool) -> Option<usize> {
        self.best_by(&|slot| {
            let tally = at(self.tallies, slot);
            let tried = tally.trials > 0 || tally.confirmed != 0;
            if (tried && (unconfirmed_only || scales.noiseless()))
                || self.find(self.point(slot)) != Some(slot)
            {
                return None;
            }
            let doubt = scales.noise() / F::from_count(tally.trials.max(1)).sqrt();
            Some((tally.trials == 0, self.merit(slot, scales) + F::of(OPTIMISM) * doubt))
        })
    }

    pub fn begin_trial(&mut self, slot: usize) {
        if let Some(tally) = self.tallies.get_mut(slot) {
            tally.trials = tally.trials.saturating_add(1);
        }
    }

    pub fn cancel_trial(&mut self, point: &[F]) {
        if let Some(tally) = self.find(point).and_then(|slot| self.tallies.get_mut(slot)) {
            tally.trials = tally.trials.saturating_sub(1);
        }
    }

    /// Counts a fresh result at full fidelity, `None` for a failure. If the point is a candidate, it
    /// returns the value and the shortfall that the point had until now.
    pub fn finish_trial(&mut self, point: &[F], value: Option<F>, scales: &Scales<'_, F>) -> Option<(F, F)> {
        let slot = self.find(point)?;
        let (mut tally, before) = (at(self.tallies, slot), self.figures(slot));
        if let Some(value) = value {
            (tally.successes, tally.confirmed) = (tally.successes.saturating_add(1), 1);
            let mean = if tally.successes == 1 { value } else { before.0 };
            self.set_figures(slot, mean + (value - mean) / F::from_count(tally.successes), F::zero());
        } else {
            tally.failures = tally.failures.saturating_add(1);
        }
        tally.trials = tally.trials.max(tally.successes.saturating_add(tally.failures.into()));
        put(self.tallies, slot, tally);
        self.rank(scales);
        Some(before)
    }

    fn enter(&mut self, slot: usize, point: &[F], sample: Sample<F>, scales: &Scales<'_, F>) {
        put(
            self.tallies,
            slot,
            Tally { entered: 1, confirmed: sample.full_fidelity.into(), ..Tally::default() },
        );
        copy(row_mut(self.rows, slot, self.width as usize).get_mut(2..).unwrap_or_default(), point);
        self.set_figures(slot, sample.value, sample.shortfall);
        self.rank(scales);
    }

    fn rank(&mut self, scales: &Scales<'_, F>) {
        let best = |confirmed_first: bool| {
            self.best_by(&|slot| {
                let holds_record = self.find(self.point(slot)) == Some(slot);
                holds_record
                    .then(|| (confirmed_first && self.is_confirmed(slot), self.standing(slot, scales)))
            })
        };
        let (leader, confirmed) = (best(self.running), best(true).filter(|&slot| self.is_confirmed(slot)));
        (self.leader, self.confirmed_leader) =
            (leader.map(|slot| slot as u8), confirmed.map(|slot| slot as u8));
    }

    /// The candidate with the highest key, among those that have one.
    #[inline(never)]
    fn best_by(&self, key: &dyn Fn(usize) -> Option<(bool, F)>) -> Option<usize> {
        let mut best = None;
        for (slot, _) in self.tallies.iter().enumerate().filter(|(_, tally)| tally.entered != 0) {
            if let Some(key) = key(slot).filter(|&key| best.is_none_or(|(_, highest)| key > highest)) {
                best = Some((slot, key));
            }
        }
        best.map(|(slot, _)| slot)
    }

    /// Where a point's trials are counted. Two instances may nominate the same point.
    fn find(&self, point: &[F]) -> Option<usize> {
        self.best_by(&|slot| {
            let trials = F::from_count(at(self.tallies, slot).trials);
            (self.point(slot) == point).then_some((self.is_confirmed(slot), trials))
        })
    }

    #[inline(never)]
    fn estimate(&self, slot: usize, scales: &Scales<'_, F>) -> Estimate<'_, F> {
        let (value, error) = self.value_and_error(slot, scales);
        let std_error = scales.widened(error);
        Estimate { point: self.point(slot), value, std_error, confirmed: self.is_confirmed(slot) }
    }

    #[inline(never)]
    fn value_and_error(&self, slot: usize, scales: &Scales<'_, F>) -> (F, F) {
        let (value, shortfall) = self.figures(slot);
        match at(self.tallies, slot).successes {
            0 => {
                let luck = F::of(LUCK) * scales.noise();
                (value - luck, luck + scales.bias(shortfall))
            }
            successes => (value, scales.noise() / F::from_count(successes).sqrt()),
        }
    }

    /// The value, less a charge for the share of its trials that failed.
    fn merit(&self, slot: usize, scales: &Scales<'_, F>) -> F {
        let tally = at(self.tallies, slot);
        let odds = F::from_count(tally.failures.into()) / (F::from_count(tally.successes) + F::one());
        self.value_and_error(slot, scales).0 - odds * scales.failure_cost()
    }

    /// The value less its standard error, by which the answer is chosen.
    fn standing(&self, slot: usize, scales: &Scales<'_, F>) -> F {
        let (value, error) = self.value_and_error(slot, scales);
        if at(self.tallies, slot).entered == 0 { F::neg_infinity() } else { value - error }
    }

    fn is_confirmed(&self, slot: usize) -> bool {
        at(self.tallies, slot).confirmed != 0
    }

    pub fn point(&self, slot: usize) -> &[F] {
        row(self.rows, slot, self.width as usize).get(2..).unwrap_or_default()
    }

    /// The value and the shortfall.
    fn figures(&self, slot: usize) -> (F, F) {
        let start = slot * self.width as usize;
        (at(self.rows, start), at(self.rows, start + 1))
    }

    fn set_figures(&mut self, slot: usize, value: F, shortfall: F) {
        copy(row_mut(self.rows, slot, self.width as usize), &[value, shortfall]);
    }
}
