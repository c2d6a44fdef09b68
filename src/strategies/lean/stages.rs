//! The stages of a round, and when each gives way to the next. The first four are in `explore`.

use super::Lean;
use super::climb::Move;
use super::confirm::nominate;
use super::judge::{leader, next_in_race};
use super::note::Note;
use super::plan::{Round, affords, count, dearer_rung};
use super::shortlist::Entry;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::Situation;

/// The share of a round that may go to a race between peaks.
const RACE_SHARE: f64 = 0.06;
/// The share of a round that corrects the cheap rung's optimum. More has less bias and more noise.
const FINISH_SHARE: f64 = 0.22;
/// The same where that rung is known to be biased.
const BIASED_FINISH_SHARE: f64 = 0.4;
/// A climb on a cheap rung is done at this share of the largest doubt since its scout set out: the rung's bias is larger.
const REFINE_PRECISION: f64 = 0.003;
/// A climb has slipped off its peak if it trails that by this many standard errors, and its doubt.
const SLIP: f64 = 4.0;
/// Without noise, this many full evaluations confirm an answer and unmask an outlier.
const EXACT_CONFIRMATIONS: u32 = 3;
/// With fewer full evaluations left than this, no new round begins.
const LEAST_ROUND: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(super) enum Stage {
    /// The tree looks for starts.
    Sweep,
    /// Repeats at the best start measure the noise.
    Replicate,
    /// The starts are evaluated on a dearer rung.
    Probe,
    /// A rough climb from one start.
    Scout,
    /// Repeats tell the peaks apart.
    Race,
    /// A long climb of the best peak.
    Refine,
    /// The same climb, on the highest rung that the budget allows.
    Finish,
    /// Generations of samples follow the optimum from a guess.
    Track,
    /// The answer and its rival are evaluated at full fidelity.
    Confirm,
}

impl<F: Real> Lean<'_, F> {
    pub(super) fn begin_round(&mut self, now: &Situation<'_, F>) {
        self.round = Round::new(now);
        self.starts.clear();
        self.peaks.clear();
        self.set_rung(self.round.cheap_rung(now));
        self.progress.is_probed = self.rung() == now.ladder.top();
        (self.progress.fruitless, self.progress.is_biased) = (0, false);
        self.begin_sweep(now, 0);
    }

    pub(super) fn enter(&mut self, stage: Stage, quota: u32) {
        (self.stage, self.quota) = (stage, quota);
    }

    pub(super) fn set_rung(&mut self, rung: Rung) {
        if rung != self.rung() && self.noise.repeats() > 0 {
            self.noise.change_rung();
        }
        self.rung = rung as u16;
    }

    pub(super) fn begin_climb(&mut self, stage: Stage) {
        self.climbs = self.climbs.wrapping_add(1);
        self.climb.arrivals = 0;
        if stage != Stage::Refine {
            self.largest_doubt = F::zero();
        }
        self.enter(stage, self.round.most_queries(self.climb.cycle()));
    }

    pub(super) fn is_climbing(&self) -> bool {
        matches!(self.stage, Stage::Scout | Stage::Refine | Stage::Finish)
    }

    /// The full evaluations that the round sets aside to confirm its answer.
    fn reserve(&self, now: &Situation<'_, F>) -> u32 {
        self.round.reserve(now, self.progress.spare_checks.into())
    }

    /// What the round has left beside them.
    #[inline(never)]
    pub(super) fn free(&self, now: &Situation<'_, F>) -> F {
        self.round.left(now) - F::from_count(self.reserve(now))
    }

    /// Whether the round has nothing left but what confirms its answer.
    pub(super) fn must_confirm(&self, now: &Situation<'_, F>) -> bool {
        self.favourite().is_some() && !affords(now, self.free(now), self.rung())
    }

    /// Moves on to the next stage if this one is over.
    #[inline(never)]
    pub(super) fn advance(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        if self.is_climbing() && self.climb.is_due(now.axes) {
            self.advance_climb(now, random);
        } else if self.stage == Stage::Track {
            self.advance_track(now);
        }
        let (is_done, is_short) = (self.quota == 0, self.must_confirm(now));
        match self.stage {
            // A budget that was raised ends the wait for the last results.
            Stage::Confirm if is_done || self.progress.was_short && !is_short => self.end_round(now),
            Stage::Confirm => {}
            _ if is_short => self.begin_confirm(now),
            Stage::Sweep if is_done => self.end_sweep(now, random),
            Stage::Replicate if self.progress.contrasts > 0 || self.awaits(now, Note::Contrast) => {}
            Stage::Replicate if is_done || self.noise.is_exact() => self.end_replicates(now, random),
            Stage::Probe if is_done && !self.awaits(now, Note::Probe) => self.end_probe(now, random),
            Stage::Scout if is_done || self.room_to_explore(now) == 0 => self.end_scout(now, random, true),
            Stage::Race if is_done || next_in_race(&self.peaks, self.noise.deviation()).is_none() => {
                self.begin_refine(now);
            }
            Stage::Refine
                if is_done || self.round.room(now, F::one() - self.finish_share(), self.rung()) == 0 =>
            {
                self.begin_finish(now);
            }
            _ => {}
        }
    }

    fn finish_share(&self) -> F {
        if self.progress.is_biased { F::of(BIASED_FINISH_SHARE) } else { F::of(FINISH_SHARE) }
    }

    /// Where the cheap rung is biased, the peaks race on a dearer one.
    pub(super) fn begin_race(&mut self, now: &Situation<'_, F>) {
        let (allowance, runners) = (self.round.size(now) * F::of(RACE_SHARE), self.peaks.len().clamp(1, 3));
        let dearer = dearer_rung(now, allowance, 2 * runners as u32, self.rung());
        let rung = if self.progress.is_biased { dearer } else { self.rung() };
        let is_pointless = rung == self.rung() && self.noise.is_exact();
        self.dear_rung = rung as u16;
        self.enter(
            Stage::Race,
            count(now, allowance, rung).min(self.round.most_queries(self.climb.cycle()) / 4),
        );
        if is_pointless || self.peaks.len() < 2 {
            self.begin_refine(now);
        }
    }

    /// The last scout goes on with its model, if its peak has won.
    fn begin_refine(&mut self, now: &Situation<'_, F>) {
        self.least_value = F::neg_infinity();
        if let Some(peak) = leader(&self.peaks) {
            let Entry { tally, mark: spread } = self.peaks.entry(peak);
            self.height = tally.mean;
            if self.dear_rung == self.rung && !tally.is_empty() {
                self.least_value = tally.bound(F::of(-SLIP), self.noise.deviation());
            }
            if !self.peaks.is_near(peak, now.axes, self.climb.centre(), spread) {
                self.climb.start(self.peaks.point(peak), spread);
            }
        }
        self.begin_climb(Stage::Refine);
        self.publish(now);
    }

    /// Goes back to the winning peak, with a smaller region. It happens once a round at most.
    fn retreat(&mut self) {
        self.least_value = F::neg_infinity();
        if let Some(peak) = leader(&self.peaks) {
            self.climb.start(self.peaks.point(peak), self.peaks.entry(peak).mark * F::of(0.5));
            self.height = self.peaks.mean(Some(peak));
            self.begin_climb(Stage::Refine);
        }
    }

    /// Takes the climb to a dearer rung if the budget allows one, and returns whether it did.
    fn begin_finish(&mut self, now: &Situation<'_, F>) -> bool {
        let rung =
            dearer_rung(now, self.free(now), self.climb.tour(now.axes.len()), self.rung()).min(now.ceiling);
        let is_dearer = rung > self.rung();
        if is_dearer {
            self.move_climb(now);
            self.climb.change_rung();
            self.set_rung(rung);
            self.begin_climb(Stage::Finish);
        }
        self.stage = Stage::Finish;
        is_dearer
    }

    fn begin_confirm(&mut self, now: &Situation<'_, F>) {
        if self.is_climbing() {
            self.move_climb(now);
            if self.stage != Stage::Scout && self.round.outweighs_the_past(now) {
                self.nominate(now);
            }
        }
        self.progress.was_short = self.must_confirm(now);
        self.set_rung(now.ladder.top());
        let is_exact = self.noise.deviation() == F::zero();
        self.enter(Stage::Confirm, if is_exact { EXACT_CONFIRMATIONS } else { self.reserve(now).max(1) });
    }

    fn end_round(&mut self, now: &Situation<'_, F>) {
        if now.left < F::of(LEAST_ROUND) {
            self.quota = 1;
        } else {
            self.progress.is_first_round = false;
            self.begin_round(now);
        }
    }

    fn nominate(&mut self, now: &Situation<'_, F>) {
        if self.height.is_finite() {
            nominate(&mut self.incumbent, now, self.climb.centre(), self.height);
        }
    }

    /// In the first round the answer follows the best climb. A later round must finish before it counts.
    fn publish(&mut self, now: &Situation<'_, F>) {
        let is_behind = self.stage == Stage::Scout && self.peaks.mean(self.peaks.best()) > self.height;
        if self.progress.is_first_round && !is_behind {
            self.nominate(now);
        }
    }

    /// Ends the climb's batch, complete or not.
    fn move_climb(&mut self, now: &Situation<'_, F>) -> Option<Move<F>> {
        let last = self.climb.has_news(now.axes).then(|| self.climb.advance(now, &self.noise))??;
        self.height = last.value;
        self.largest_doubt = self.largest_doubt.at_least(last.doubt);
        self.publish(now);
        Some(last)
    }

    /// Whether the climb has stayed put with at most this doubt, or can get no further in this float type.
    #[inline(never)]
    pub(super) fn has_converged(&self, last: Move<F>, enough: F) -> bool {
        let rounding = last.value.abs().at_least(self.largest_doubt) * F::epsilon() * F::of(4.0);
        self.climb.arrivals >= 2 && last.doubt <= enough.at_least(rounding) || self.climb.is_tiny()
    }

    fn advance_climb(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        let Some(last) = self.move_climb(now) else { return };
        match self.stage {
            Stage::Scout => self.review_scout(now, random, last),
            Stage::Refine if self.climb.arrivals > 2 && last.value + last.doubt < self.least_value => {
                self.retreat()
            }
            _ => {
                let is_refined = self.has_converged(last, self.largest_doubt * F::of(REFINE_PRECISION));
                if is_refined && !self.begin_finish(now) && self.has_converged(last, F::zero()) {
                    self.begin_confirm(now);
                }
            }
        }
    }
}
