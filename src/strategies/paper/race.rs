//! The candidates for the answer, and their race at full fidelity.
//!
//! A candidate is nominated for samples that may have been lucky, so once it has fresh ones at full
//! fidelity, only those count.

use super::scales::Scales;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{copy, copy_row, row, row_mut};
use crate::strategies::contract::Estimate;

/// The next trial goes to the highest mean plus this many standard errors. Higher spreads trials more evenly.
const OPTIMISM: f64 = 2.0;
/// That grows by one in this many trials, up to twice itself, so that a long race comes back to a candidate whose
/// first trials were unlucky.
const TRIALS_PER_OPTIMISM: f64 = 32.0;
/// A nominating sample is taken to be this many sigmas too good. Higher favours candidates with trials.
const LUCK: f64 = 1.25;

/// A centroid wins unless it loses by this many standard errors: where the trials cannot tell, it is
/// the likelier to be near the optimum. Higher also favours one that lies between two peaks.
const CENTROID_LEAD: f64 = 1.5;

/// The slot for the best confirmed point that no instance nominates.
const CHAMPION: usize = 0;

/// The slot for the centroid of an instance's best samples. It is odd.
pub(super) fn centroid_slot(instance: usize) -> usize {
    1 + 2 * instance
}

/// The slot for an instance's sample with the highest lower bound, by the paper's Remark 1.
fn sample_slot(instance: usize) -> usize {
    2 + 2 * instance
}

/// The evaluation for which a point is nominated.
#[derive(Clone, Copy)]
pub(super) struct Sample<F> {
    pub value: F,
    /// See [`Scales::shortfall`].
    pub shortfall: F,
    pub full_fidelity: bool,
}

/// The figures that come before the point in a candidate's row:
/// - the value: the mean of its successful trials, or its nominating sample while there are none. It is
///   minus infinity in an empty slot;
/// - that value's shortfall;
/// - the number of trials, those in flight and those that failed among them;
/// - the number of successful trials;
/// - 1 if it gave a value at full fidelity, or else 0.
const FIGURES: usize = 5;

/// What is believed of a candidate.
#[derive(Clone, Copy, Default)]
struct Verdict<F> {
    value: F,
    error: F,
    slot: u8,
    confirmed: bool,
}

impl<F: Real> Verdict<F> {
    /// What the answer is chosen by.
    #[cfg_attr(target_os = "none", inline(never))]
    fn standing(self) -> F {
        let is_centroid = self.slot & 1 == 1 && self.confirmed;
        self.value + self.error * if is_centroid { F::of(CENTROID_LEAD - 1.0) } else { -F::one() }
    }
}

pub(super) struct Race<'a, F> {
    rows: &'a mut [F],
    leader: Verdict<F>,
    confirmed_leader: Verdict<F>,
    /// Those of all candidates in this run.
    trials: F,
    width: u32,
    slots: u8,
    /// While it runs, nominations are closed, and a confirmed candidate leads if there is one.
    pub running: bool,
    /// Whether the leaders were found anew since this was last cleared.
    pub has_news: bool,
}

impl<'a, F: Real> Race<'a, F> {
    pub fn bytes(dim: usize, instances: usize) -> usize {
        Arena::bytes_for::<F>(centroid_slot(instances) * (FIGURES + dim))
    }

    pub fn new(dim: usize, instances: usize, arena: &mut Arena<'a>) -> Option<Self> {
        let (slots, width, nobody) = (centroid_slot(instances), FIGURES + dim, Verdict::default());
        let rows = arena.take(slots * width)?;
        Some(Self {
            rows,
            leader: nobody,
            confirmed_leader: nobody,
            trials: F::zero(),
            width: width as u32,
            slots: slots as u8,
            running: false,
            has_news: false,
        })
    }

    pub fn reset(&mut self, scales: &Scales<'_, F>) {
        self.rows.fill(F::zero());
        (self.running, self.trials) = (false, F::zero());
        (0..self.slots.into()).for_each(|slot| copy(self.row_mut(slot), &[F::neg_infinity()]));
        self.rank(scales);
    }

    pub fn answer(&self) -> Option<Estimate<'_, F>> {
        self.estimate(&self.leader)
    }

    pub fn best_confirmed(&self) -> Option<Estimate<'_, F>> {
        self.estimate(&self.confirmed_leader)
    }

    pub fn point(&self, slot: usize) -> &[F] {
        self.row(slot).get(FIGURES..).unwrap_or_default()
    }

    /// Remark 1: a sample becomes its instance's nominee if its value less its bias is the highest yet.
    /// Failing that, one at full fidelity may become the champion.
    pub fn offer(&mut self, instance: usize, point: &[F], sample: &Sample<F>, scales: &Scales<'_, F>) {
        let &[value, shortfall, ..] = self.row(sample_slot(instance)) else { return };
        let is_open = !self.running || value == F::neg_infinity();
        if is_open && sample.value - value > scales.bias(sample.shortfall - shortfall) {
            self.nominate(sample_slot(instance), point, sample, scales);
        } else if sample.full_fidelity
            && sample.value - F::of(2.0 * LUCK) * scales.noise() > self.verdict(CHAMPION, scales).standing()
            && !self.running
        {
            self.nominate(CHAMPION, point, sample, scales);
        }
    }

    /// Fills a slot. The candidate that had it may become the champion.
    pub fn nominate(&mut self, slot: usize, point: &[F], sample: &Sample<F>, scales: &Scales<'_, F>) {
        let former = self.verdict(slot, scales);
        if former.confirmed && former.standing() > self.verdict(CHAMPION, scales).standing() {
            copy_row(self.rows, slot, CHAMPION, self.width as usize);
        }
        if let Some((figures, coordinates)) = self.row_mut(slot).split_first_chunk_mut::<FIGURES>() {
            *figures = [
                sample.value,
                sample.shortfall,
                F::zero(),
                F::zero(),
                F::from_count(sample.full_fidelity.into()),
            ];
            copy(coordinates, point);
        }
        self.rank(scales);
    }

    /// The most promising candidate, where one that has had no trial promises most. With `fresh_only`,
    /// it is one that has never been asked for at full fidelity.
    pub fn next_trial(&self, scales: &Scales<'_, F>, fresh_only: bool) -> Option<usize> {
        let growth = (self.trials / F::of(TRIALS_PER_OPTIMISM)).at_most(F::of(OPTIMISM));
        let hope = (F::of(OPTIMISM) + growth) * scales.noise();
        let (mut best, mut highest) = (None, F::min_value());
        for slot in 0..self.slots.into() {
            let &[value, _, trials, _, confirmed, ..] = self.row(slot) else { break };
            let hope = if trials > F::zero() { hope / trials.sqrt() } else { hope + scales.nu() };
            if value + hope >= highest && !(fresh_only && trials + confirmed > F::zero()) {
                (best, highest) = (Some(slot), value + hope);
            }
        }
        best
    }

    /// Adds 1 to a point's trials when one begins, or -1 when one is cancelled. Two slots may hold one point.
    pub fn count_trial(&mut self, point: &[F], change: F) {
        self.trials += change;
        for slot in 0..self.slots.into() {
            if let Some([_, _, trials, _, _]) = self.figures_of(slot, point) {
                *trials = (*trials + change).at_least(F::zero());
            }
        }
    }

    /// Counts a fresh result at full fidelity, `None` for a failure. If the point is a candidate, it
    /// returns the value and the shortfall that the point had until now.
    pub fn finish_trial(&mut self, point: &[F], result: Option<F>, scales: &Scales<'_, F>) -> Option<(F, F)> {
        let mut before = None;
        for slot in 0..self.slots.into() {
            let Some([value, shortfall, _, successes, confirmed]) = self.figures_of(slot, point) else {
                continue;
            };
            before = Some((*value, *shortfall));
            if let Some(result) = result {
                *successes += F::one();
                *value = if *successes > F::one() { *value + (result - *value) / *successes } else { result };
                (*shortfall, *confirmed) = (F::zero(), F::one());
            } else if *confirmed == F::zero() {
                *value -= scales.failure_cost();
            }
        }
        before
    }

    /// Finds the leaders anew, after a change in a candidate or in the scales.
    pub fn rank(&mut self, scales: &Scales<'_, F>) {
        let nobody = Verdict { value: F::neg_infinity(), ..Verdict::default() };
        (self.leader, self.confirmed_leader, self.has_news) = (nobody, nobody, true);
        for slot in 0..self.slots.into() {
            let verdict = self.verdict(slot, scales);
            if verdict.standing() > self.leader.standing() {
                self.leader = verdict;
            }
            if verdict.confirmed && verdict.standing() > self.confirmed_leader.standing() {
                self.confirmed_leader = verdict;
            }
        }
        if self.running && self.confirmed_leader.confirmed {
            self.leader = self.confirmed_leader;
        }
        self.leader.error = scales.widened(self.leader.error);
        self.confirmed_leader.error = scales.widened(self.confirmed_leader.error);
    }

    #[inline(never)]
    fn verdict(&self, slot: usize, scales: &Scales<'_, F>) -> Verdict<F> {
        let &[value, shortfall, _, successes, confirmed, ..] = self.row(slot) else {
            return Verdict::default();
        };
        let luck = F::of(LUCK) * scales.noise();
        let (value, error) = if successes > F::zero() {
            (value, scales.noise() / successes.sqrt())
        } else {
            (value - luck, luck + scales.bias(shortfall))
        };
        Verdict { value, error, slot: slot as u8, confirmed: confirmed > F::zero() }
    }

    fn estimate(&self, &Verdict { value, error, slot, confirmed }: &Verdict<F>) -> Option<Estimate<'_, F>> {
        (value > F::neg_infinity()).then(|| Estimate {
            feasible: true,
            outputs: &[],
            point: self.point(slot.into()),
            value,
            std_error: error,
            confirmed,
        })
    }

    /// A slot's figures, if it holds this point.
    #[inline(never)]
    fn figures_of(&mut self, slot: usize, point: &[F]) -> Option<&mut [F; FIGURES]> {
        let (figures, held) = self.row_mut(slot).split_first_chunk_mut::<FIGURES>()?;
        let [value, ..] = *figures;
        (value > F::neg_infinity() && held == point).then_some(figures)
    }

    fn row(&self, slot: usize) -> &[F] {
        row(self.rows, slot, self.width as usize)
    }

    fn row_mut(&mut self, slot: usize) -> &mut [F] {
        row_mut(self.rows, slot, self.width as usize)
    }
}
