//! The stages of a round, and when each gives way to the next.

use super::Lean;
use super::climb::Move;
use super::judge::{compare_rungs, leader, next_in_race};
use super::plan::{Round, count, dearer_rung};
use super::roster::Entry;
use super::tally::Tally;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::Situation;

/// The share of a round that a sweep takes. More finds small basins, and leaves less for climbing.
const SWEEP_SHARE: f64 = 0.14;
/// The same for the sweep on a dearer rung, after the cheap one has misled.
const SECOND_SWEEP_SHARE: f64 = 0.25;
/// A sweep makes at most this many queries for each axis. Less starts afresh more often.
const SWEEP_PER_AXIS: f64 = 40.0;
/// The share of a round that may go to checking the cheap rung.
const PROBE_SHARE: f64 = 0.08;
/// The cheap rung is given up if a seed makes up this share of its deficit on the dearer one...
const MISLEADING: f64 = 0.35;
/// ...when that affords this many cycles. With fewer, it takes more, by this power of the shortage.
const PLENTY_OF_CYCLES: f64 = 20.0;
const SCARCITY_POWER: f64 = 0.35;
/// No new peak is sought once this share of a round is spent.
const EXPLORE_SHARE: f64 = 0.42;
/// The same where there is no noise, so that refining is quick.
const SILENT_EXPLORE_SHARE: f64 = 0.65;
/// The share of a round that may go to a race between peaks.
const RACE_SHARE: f64 = 0.06;
/// The share of a round that corrects the cheap rung's optimum.
const FINISH_SHARE: f64 = 0.2;
/// The same where that rung is known to be biased.
const BIASED_FINISH_SHARE: f64 = 0.4;
/// A new scout needs room for this many cycles.
const SCOUT_CYCLES: f64 = 5.0;
/// With room for this many, poor seeds and new sweeps get their turn too.
const AMPLE_CYCLES: f64 = 15.0;
/// Under noise, exploring ends after this many scouts in a row have found no better peak.
const PATIENCE: f64 = 5.0;
/// A scout starts with samples that spread this far along each axis.
const SCOUT_SPREAD: f64 = 0.05;
const SPREAD_POWER: f64 = 0.5;
/// A scout is done when its doubt is at most this many standard deviations of the noise...
const SCOUT_DOUBT: f64 = 2.0;
/// ...or this share of its distance from the best peak's value...
const HOPELESS: f64 = 0.25;
/// ...or this share of its largest doubt.
const SCOUT_PRECISION: f64 = 0.02;
/// A climb on a cheap rung is done at this share of its largest doubt: the rung's bias is larger.
const REFINE_PRECISION: f64 = 0.001;
/// Seeds and peaks stand at least this far apart, times the dimension to the power 0.4.
const APART: f64 = 0.2;
const APART_POWER: f64 = 0.4;
/// Two climbs within this share of that distance are on one peak.
const SAME_PEAK: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    /// The tree looks for seeds.
    Sweep,
    /// Repeats at the best seed measure the noise.
    Gauge,
    /// The seeds are evaluated on a dearer rung.
    Probe,
    /// A rough climb from one seed.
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
        self.seeds.clear();
        self.peaks.clear();
        self.set_rung(self.round.cheap_rung(now));
        self.progress.is_probed = self.rung() == now.ladder.top();
        (self.progress.fruitless, self.progress.is_biased) = (0, false);
        self.begin_sweep(now, F::of(SWEEP_SHARE), 0);
    }

    fn enter(&mut self, stage: Stage, quota: u32) {
        (self.stage, self.quota) = (stage, quota);
    }

    fn set_rung(&mut self, rung: Rung) {
        if rung != self.rung() && self.gauge.repeats() > 0 {
            self.gauge.change_rung();
        }
        self.rung = rung as u16;
    }

    fn begin_sweep(&mut self, now: &Situation<'_, F>, share: F, shift: u32) {
        let dim = now.axes.len() as u32;
        let most = (F::of(SWEEP_PER_AXIS) * F::from_count(dim)).to_count();
        let quota = self.round.buys(now, share, self.rung()).min(most).max(4);
        self.sweep.start(quota, None);
        self.sweeps = self.sweeps.wrapping_add(1);
        self.shift = shift;
        self.progress.has_hint |= self.peaks.len() == 0 && self.podium.point().is_some();
        self.enter(Stage::Sweep, quota);
    }

    pub(super) fn begin_climb(&mut self, stage: Stage) {
        self.climbs = self.climbs.wrapping_add(1);
        (self.largest_doubt, self.progress.moves_inside) = (F::zero(), 0);
        self.enter(stage, u32::MAX);
    }

    pub(super) fn apart(now: &Situation<'_, F>) -> F {
        F::of(APART) * F::from_count(now.axes.len() as u32).pow(F::of(APART_POWER))
    }

    /// Whether the round has nothing left but what confirms its answer.
    pub(super) fn must_confirm(&self, now: &Situation<'_, F>) -> bool {
        let free = self.round.free(now, self.progress.has_failed.into());
        self.podium.point().is_some() && count(now, free, self.rung()) == 0
    }

    /// Moves on to the next stage if this one is over.
    pub(super) fn advance(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        if self.stage == Stage::Track {
            self.advance_track(now);
        }
        if self.stage != Stage::Confirm && self.must_confirm(now) {
            return self.begin_confirm(now);
        }
        match self.stage {
            Stage::Sweep if self.quota == 0 => self.end_sweep(now, random),
            Stage::Gauge if self.quota == 0 || self.gauge.is_silent() => self.begin_probe(now, random),
            Stage::Probe => self.await_probes(now, random),
            Stage::Scout if self.round.room(now, self.explore_share(), self.rung()) == 0 => {
                self.end_scout(now, random, true)
            }
            Stage::Race if self.quota == 0 || next_in_race(&self.peaks, self.gauge.deviation()).is_none() => {
                self.begin_refine(now);
            }
            Stage::Refine if self.round.room(now, F::one() - self.finish_share(), self.rung()) == 0 => {
                self.begin_finish(now);
            }
            Stage::Confirm if self.quota == 0 || !self.must_confirm(now) && self.progress.was_short => {
                self.end_round(now)
            }
            _ => {}
        }
    }

    fn finish_share(&self) -> F {
        if self.progress.is_biased { F::of(BIASED_FINISH_SHARE) } else { F::of(FINISH_SHARE) }
    }

    fn explore_share(&self) -> F {
        if self.gauge.is_silent() { F::of(SILENT_EXPLORE_SHARE) } else { F::of(EXPLORE_SHARE) }
    }

    fn end_sweep(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        if self.seeds.len() == 0 {
            if self.peaks.len() > 0 {
                self.begin_race(now);
            } else {
                // Nothing has given a value yet.
                self.quota = 1;
            }
        } else if self.peaks.len() == 0 && !self.gauge.forbids_repeats() {
            self.enter(Stage::Gauge, self.round.buys(now, F::of(0.03), self.rung()).clamp(1, 4));
        } else {
            self.begin_probe(now, random);
        }
    }

    fn begin_probe(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        let middle = self.round.middle_rung(now, self.rung());
        let probes = self.round.buys(now, F::of(PROBE_SHARE), middle).min(self.seeds.len() as u32);
        if core::mem::replace(&mut self.progress.is_probed, true) || probes < 2 {
            return self.explore(now, random);
        }
        self.probe_rung = middle as u16;
        self.enter(Stage::Probe, probes);
    }

    /// A straggler among the probes is given up after a while.
    fn await_probes(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        let is_awaited = (0..self.seeds.len()).any(|index| self.seeds.entry(index).mark == F::infinity());
        if self.quota > 0 || is_awaited && self.round.room(now, F::of(0.3), self.rung()) > 0 {
            return;
        }
        let verdict = compare_rungs(&self.seeds, self.gauge.deviation());
        self.progress.is_biased = verdict.is_biased;
        // The more cycles the dearer rung affords, the less it takes to move there.
        let cycles = count(now, self.round.left(now), self.probe_rung.into()) / self.climb.cycle().max(1);
        let scarcity = F::of(PLENTY_OF_CYCLES) / F::from_count(cycles.max(1));
        if verdict.upset <= F::of(MISLEADING) * scarcity.pow(F::of(SCARCITY_POWER)) {
            return self.explore(now, random);
        }
        for index in (0..self.seeds.len()).rev() {
            match self.seeds.entry(index).mark {
                value if value.is_finite() => {
                    self.seeds.set_entry(index, Entry { tally: Tally::of(value), mark: F::nan() })
                }
                _ => self.seeds.remove(index),
            }
        }
        self.set_rung(self.probe_rung.into());
        self.round.restart(now);
        self.begin_sweep(now, F::of(SECOND_SWEEP_SHARE), 0);
    }

    /// Sends a scout from the best seed, or sweeps for new seeds, or ends the exploring.
    fn explore(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        let room = self.round.room(now, self.explore_share(), self.rung());
        let cycles = F::from_count(room) / F::from_count(self.climb.cycle());
        let is_patient =
            self.gauge.is_silent() || F::from_count(self.progress.fruitless.into()) < F::of(PATIENCE);
        let is_ample = cycles >= F::of(AMPLE_CYCLES) && is_patient;
        while let Some(seed) = self.seeds.best() {
            let (point, mean) = (self.seeds.point(seed), self.seeds.entry(seed).tally.mean);
            if self.peak_near(now, point, F::one()).is_some() {
                self.seeds.remove(seed);
                continue;
            }
            let is_promising = cycles >= F::of(SCOUT_CYCLES) && is_patient && mean >= self.cutoff;
            if self.peaks.len() == 0 {
                let worst = self.seeds.best_by(&|_, entry| -entry.tally.mean).unwrap_or(seed);
                let range = mean - self.seeds.entry(worst).tally.mean;
                self.cutoff =
                    mean - self.gauge.deviation() * F::of(CUTOFF_NOISE) - range * F::of(CUTOFF_RANGE);
            } else if !(is_ample || is_promising) {
                break;
            }
            let spread =
                F::of(SCOUT_SPREAD) * F::from_count(now.axes.len().min(4) as u32).pow(F::of(SPREAD_POWER));
            self.climb.start(point, spread, true);
            self.scouted = mean;
            self.seeds.remove(seed);
            return self.begin_climb(Stage::Scout);
        }
        if is_ample || self.peaks.len() == 0 {
            self.begin_sweep(now, F::of(SWEEP_SHARE), random.bits() | 1);
        } else {
            self.begin_race(now);
        }
    }

    fn peak_near(&self, now: &Situation<'_, F>, point: &[F], share: F) -> Option<usize> {
        let distance = Self::apart(now) * share;
        (0..self.peaks.len()).find(|&peak| self.peaks.is_near(peak, now.axes, point, distance))
    }

    fn end_scout(&mut self, now: &Situation<'_, F>, random: &mut Random, is_new: bool) {
        let leader = self.peaks.best().map_or(F::neg_infinity(), |peak| self.peaks.entry(peak).tally.mean);
        let is_fruitful = is_new && self.scouted > leader - self.gauge.deviation() * F::of(2.0);
        self.progress.fruitless = if is_fruitful { 0 } else { self.progress.fruitless.saturating_add(1) };
        if is_new {
            let entry =
                Entry { tally: Tally { mean: self.scouted, ..Tally::default() }, mark: self.climb.spread() };
            self.peaks.offer(now.axes, self.climb.centre(), entry, Self::apart(now) * F::of(SAME_PEAK));
        }
        self.explore(now, random);
    }

    fn begin_race(&mut self, now: &Situation<'_, F>) {
        let (allowance, runners) = (self.round.size(now) * F::of(RACE_SHARE), self.peaks.len().min(3) as u32);
        let dearer =
            dearer_rung(now, allowance, 2 * runners.max(1), self.rung()).filter(|_| self.progress.is_biased);
        if dearer.is_none() && self.gauge.is_silent() {
            return self.begin_refine(now);
        }
        self.probe_rung = dearer.unwrap_or(self.rung()) as u16;
        self.enter(Stage::Race, count(now, allowance, self.probe_rung.into()));
    }

    /// The last scout goes on with its model, if its peak has won.
    fn begin_refine(&mut self, now: &Situation<'_, F>) {
        if let Some(peak) = leader(&self.peaks) {
            let (point, Entry { tally, mark: spread }) = (self.peaks.point(peak), self.peaks.entry(peak));
            self.scouted = tally.mean;
            if !self.peaks.is_near(peak, now.axes, self.climb.centre(), spread) {
                self.climb.start(point, spread, true);
            }
        }
        self.begin_climb(Stage::Refine);
        self.publish(now);
    }

    fn begin_finish(&mut self, now: &Situation<'_, F>) {
        let free = self.round.free(now, self.progress.has_failed.into());
        let dearer =
            dearer_rung(now, free, self.climb.cycle(), self.rung()).map(|rung| rung.min(now.ceiling));
        if let Some(rung) = dearer.filter(|&rung| rung > self.rung()) {
            self.conclude(now);
            self.climb.change_rung();
            self.set_rung(rung);
            self.begin_climb(Stage::Finish);
        }
        self.stage = Stage::Finish;
    }

    /// Uses the results of an unfinished batch.
    fn conclude(&mut self, now: &Situation<'_, F>) {
        if self.climb.has_news()
            && let Some(outcome) = self.climb.advance(now.axes, &self.gauge)
        {
            self.scouted = outcome.value;
        }
    }

    fn begin_confirm(&mut self, now: &Situation<'_, F>) {
        if self.is_climbing() {
            self.conclude(now);
            self.publish(now);
        }
        if matches!(self.stage, Stage::Refine | Stage::Finish)
            && self.round.outweighs_the_past(now)
            && self.scouted.is_finite()
        {
            self.podium.nominate(self.climb.centre(), self.scouted, &self.gauge);
        }
        self.progress.was_short = self.must_confirm(now);
        self.set_rung(now.ladder.top());
        let quota = if self.gauge.deviation() == F::zero() { 3 } else { u32::MAX };
        self.enter(Stage::Confirm, quota.min(count(now, self.round.left(now), self.rung()).max(1)));
    }

    fn end_round(&mut self, now: &Situation<'_, F>) {
        if now.left < F::of(4.0) {
            self.quota = 1;
        } else {
            self.progress.is_first_round = false;
            self.begin_round(now);
        }
    }

    pub(super) fn is_climbing(&self) -> bool {
        matches!(self.stage, Stage::Scout | Stage::Refine | Stage::Finish)
    }

    /// In the first round the answer follows the best climb. Later ones must finish before they count.
    fn publish(&mut self, _now: &Situation<'_, F>) {
        let is_behind = |peak| self.stage == Stage::Scout && self.peaks.entry(peak).tally.mean > self.scouted;
        if self.progress.is_first_round
            && self.scouted.is_finite()
            && !self.peaks.best().is_some_and(is_behind)
        {
            self.podium.nominate(self.climb.centre(), self.scouted, &self.gauge);
        }
    }

    /// Ends a batch of the climb, and the climb itself if it has arrived.
    pub(super) fn advance_climb(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        let Some(Move { value, doubt, is_inside }) = self.climb.advance(now.axes, &self.gauge) else {
            return;
        };
        self.scouted = value;
        self.publish(now);
        self.largest_doubt = self.largest_doubt.at_least(doubt);
        self.progress.moves_inside = if is_inside { self.progress.moves_inside.saturating_add(1) } else { 0 };
        let is_within = |limit: F| self.progress.moves_inside >= 2 && doubt <= limit;
        let is_exact = is_within(value.abs().at_least(self.largest_doubt) * F::epsilon() * F::of(4.0))
            || self.climb.is_tiny();
        match self.stage {
            Stage::Scout => {
                let leader = self.peaks.best().map_or(value, |peak| self.peaks.entry(peak).tally.mean);
                let enough = (self.gauge.deviation() * F::of(SCOUT_DOUBT))
                    .at_least((leader - value) * F::of(HOPELESS))
                    .at_least(self.largest_doubt * F::of(SCOUT_PRECISION));
                let known = self.peak_near(now, self.climb.centre(), F::of(SAME_PEAK));
                let is_known = known.is_some_and(|peak| value < self.peaks.entry(peak).tally.mean + doubt);
                if is_known || is_exact || is_within(enough) {
                    self.end_scout(now, random, !is_known);
                }
            }
            Stage::Refine if is_exact || is_within(self.largest_doubt * F::of(REFINE_PRECISION)) => {
                self.begin_finish(now)
            }
            Stage::Finish if is_exact => self.begin_confirm(now),
            _ => {}
        }
    }
}
/// A seed is promising if it trails the best by at most this many standard deviations of the noise...
const CUTOFF_NOISE: f64 = 4.0;
/// ...and this share of the seeds' range.
const CUTOFF_RANGE: f64 = 0.2;
