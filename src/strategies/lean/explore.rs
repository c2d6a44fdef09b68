//! The first stages of a round: sweep for starts, check the cheap rung, and send scouts from the starts.

use super::Lean;
use super::climb::Move;
use super::judge::compare_rungs;
use super::note::Note;
use super::plan::count;
use super::shortlist::Entry;
use super::stages::Stage;
use super::tally::Tally;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::strategies::contract::Situation;

/// The share of a round that a sweep takes. More finds small basins, and leaves less for climbing.
const SWEEP_SHARE: f64 = 0.12;
/// The same for the sweep on a dearer rung, after the cheap one has misled.
const SECOND_SWEEP_SHARE: f64 = 0.25;
/// Without noise a climb needs no averaging, so the first sweep goes on until this share of the round is spent.
const EXACT_SWEEP_SHARE: f64 = 0.3;
/// A sweep makes at most this many queries for each axis, and one more. Less starts afresh more often.
const SWEEP_PER_AXIS: u32 = 35;
/// The share of a round for the first repeats, of which there are at most `MOST_REPEATS`, and as many contrasts.
const REPLICATE_SHARE: f64 = 0.03;
const MOST_REPEATS: u32 = 4;
/// The share of a round that may go to checking the cheap rung.
const PROBE_SHARE: f64 = 0.08;
/// Once this share of a round is spent, the check goes on without the results that are still in flight.
const STRAGGLER_SHARE: f64 = 0.3;
/// The cheap rung is given up if a start makes up this share of its deficit on the dearer one...
const MISLEADING: f64 = 0.15;
/// ...when that affords this many cycles. With fewer it takes more, by the fourth root of the shortage.
const PLENTY_OF_CYCLES: f64 = 20.0;
/// With fewer than this, a biased answer is better than an unfinished one.
const LEAST_CYCLES: f64 = 3.5;
/// No new peak is sought once this share of a round is spent.
const EXPLORE_SHARE: f64 = 0.42;
/// The same where there is no noise, and no bias, so that refining is quick.
const EXACT_EXPLORE_SHARE: f64 = 0.65;
/// A second scout needs room for this many cycles, and a promising start.
const SCOUT_CYCLES: f64 = 5.0;
/// With room for this many, poor starts and new sweeps get their turn too.
const AMPLE_CYCLES: f64 = 15.0;
/// A start is promising if it trails the best by at most this many standard deviations of the noise...
const PROMISE_BY_NOISE: f64 = 4.0;
/// ...and this share of the starts' range.
const PROMISE_BY_RANGE: f64 = 0.15;
/// Exploring ends after this many scouts in a row have found no better peak. One that finds
/// the same height again counts twice.
const PATIENCE: f64 = 4.0;
/// The same without noise, where the budget has no better use.
const EXACT_PATIENCE: f64 = 30.0;
/// A scout starts with samples that spread this far along each axis, or less in fewer than four dimensions.
const SCOUT_SPREAD: f64 = 0.1;
/// A scout is done when its doubt is at most this many standard deviations of the noise...
const SCOUT_DOUBT: f64 = 2.0;
/// ...or this share of what it trails the best peak by...
const HOPELESS: f64 = 0.25;
/// ...or this share of its largest doubt.
const SCOUT_PRECISION: f64 = 0.02;
/// Starts stand this far apart, times the root of the dimension. Less wastes scouts, and more misses peaks.
const APART: f64 = 0.17;
/// Two climbs within this share of that distance are on one peak.
const SAME_PEAK: f64 = 0.5;

fn longest_sweep<F>(now: &Situation<'_, F>) -> u32 {
    SWEEP_PER_AXIS * (now.axes.len() as u32 + 1)
}

impl<F: Real> Lean<'_, F> {
    #[inline(never)]
    pub(super) fn apart(now: &Situation<'_, F>) -> F {
        F::of(APART) * F::from_count(now.axes.len() as u32).sqrt()
    }

    /// `shift` turns the sweep round the cube.
    pub(super) fn begin_sweep(&mut self, now: &Situation<'_, F>, shift: u32) {
        let is_second = self.progress.is_biased && self.peaks.len() == 0;
        let share = if is_second { F::of(SECOND_SWEEP_SHARE) } else { F::of(SWEEP_SHARE) };
        let quota = self.round.buys(now, share, self.rung()).min(longest_sweep(now)).max(4);
        self.sweep.start(quota);
        (self.sweeps, self.shift) = (self.sweeps.wrapping_add(1), shift);
        self.progress.has_hint |= self.peaks.len() == 0 && self.favourite().is_some();
        self.enter(Stage::Sweep, quota);
    }

    pub(super) fn end_sweep(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        match (self.starts.len(), self.peaks.len()) {
            // Nothing has given a value yet.
            (0, 0) => self.quota = 1,
            (_, 0) => {
                let repeats =
                    self.round.buys(now, F::of(REPLICATE_SHARE), self.rung()).clamp(1, MOST_REPEATS);
                self.progress.contrasts = if self.progress.is_probed { 0 } else { repeats as u8 };
                self.enter(Stage::Replicate, if self.noise.forbids_repeats() { 0 } else { repeats });
            }
            (0, _) => self.begin_race(now),
            _ => self.explore(now, random),
        }
    }

    /// Whether a query of this kind is in flight, and still worth waiting for.
    #[inline(never)]
    pub(super) fn awaits(&self, now: &Situation<'_, F>, note: Note) -> bool {
        (0..now.pending.len()).any(|index| now.pending.slip(index).note() == Some(note.pack()))
            && self.round.room(now, F::of(STRAGGLER_SHARE), self.rung()) > 0
    }

    /// Goes on to check the cheap rung, or first sweeps on if the repeats have shown no noise.
    pub(super) fn end_replicates(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        let room = self.round.room(now, F::of(EXACT_SWEEP_SHARE), self.rung());
        let is_worthwhile = self.noise.deviation() == F::zero() && (1..longest_sweep(now)).contains(&room);
        if is_worthwhile && !core::mem::replace(&mut self.progress.has_swept_on, true) {
            return self.enter(Stage::Sweep, room);
        }
        let middle = self.round.middle_rung(now, self.rung());
        let probes = self.round.buys(now, F::of(PROBE_SHARE), middle).min(self.starts.len() as u32);
        if core::mem::replace(&mut self.progress.is_probed, true) || probes < 2 {
            return self.explore(now, random);
        }
        self.dear_rung = middle as u16;
        self.enter(Stage::Probe, probes);
    }

    /// Goes on with the cheap rung, or starts again on the dearer one.
    pub(super) fn end_probe(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        let verdict = compare_rungs(&self.starts, self.noise.ceiling());
        self.progress.is_biased = verdict.is_biased;
        let evaluations = count(now, self.round.left(now), self.dear_rung.into());
        let shortage = F::of(PLENTY_OF_CYCLES) * F::from_count(self.climb.tour(now.axes.len()))
            / F::from_count(evaluations);
        let is_affordable = shortage * F::of(LEAST_CYCLES) <= F::of(PLENTY_OF_CYCLES);
        if !is_affordable || verdict.upset <= F::of(MISLEADING) * shortage.sqrt().sqrt() {
            return self.explore(now, random);
        }
        for index in (0..self.starts.len()).rev() {
            match self.starts.entry(index).mark {
                value if value.is_finite() => self.starts.set_entry(index, Entry::of(value)),
                _ => self.starts.remove(index),
            }
        }
        self.set_rung(self.dear_rung.into());
        self.round.restart(now);
        self.begin_sweep(now, 0);
    }

    /// How many more evaluations the round has for exploring.
    #[inline(never)]
    pub(super) fn room_to_explore(&self, now: &Situation<'_, F>) -> u32 {
        let share = if self.noise.is_exact() && !self.progress.is_biased {
            F::of(EXACT_EXPLORE_SHARE)
        } else {
            F::of(EXPLORE_SHARE)
        };
        self.round.room(now, share, self.rung())
    }

    /// Sends a scout from the best start, or sweeps for new starts, or ends the exploring.
    fn explore(&mut self, now: &Situation<'_, F>, random: &mut Random) {
        let is_first = self.peaks.len() == 0;
        let patience = if self.noise.is_exact() { F::of(EXACT_PATIENCE) } else { F::of(PATIENCE) };
        let is_patient = F::from_count(self.progress.fruitless.into()) < patience;
        let room = if is_patient { self.room_to_explore(now) } else { 0 };
        let cycles = F::from_count(room) / F::from_count(self.climb.cycle());
        let is_ample = cycles >= F::of(AMPLE_CYCLES);
        while let Some(start) = self.starts.best() {
            let (point, mean) = (self.starts.point(start), self.starts.mean(Some(start)));
            if is_first {
                let range = mean - self.starts.mean(self.starts.worst());
                let lag = self.noise.deviation() * F::of(PROMISE_BY_NOISE) + range * F::of(PROMISE_BY_RANGE);
                self.least_value = mean - lag;
            } else if self.peaks.find_near(now.axes, point, Self::apart(now)).is_some() {
                self.starts.remove(start);
                continue;
            } else if !(is_ample || cycles >= F::of(SCOUT_CYCLES) && mean >= self.least_value) {
                break;
            }
            let breadth = (F::from_count(now.axes.len().min(4) as u32) * F::of(0.25)).sqrt();
            self.climb.start(point, F::of(SCOUT_SPREAD) * breadth);
            self.starts.remove(start);
            self.height = mean;
            return self.begin_climb(Stage::Scout);
        }
        if is_ample || is_first { self.begin_sweep(now, random.bits() | 1) } else { self.begin_race(now) }
    }

    /// Ends a scout that has joined a known peak, or whose own is known well enough.
    pub(super) fn review_scout(&mut self, now: &Situation<'_, F>, random: &mut Random, last: Move<F>) {
        let lag = self.peaks.mean(self.peaks.best()) - last.value;
        let enough = (self.largest_doubt * F::of(SCOUT_PRECISION))
            .at_least(self.noise.deviation() * F::of(SCOUT_DOUBT))
            .at_least(lag * F::of(HOPELESS));
        let known = self.peaks.find_near(now.axes, self.climb.centre(), Self::apart(now) * F::of(SAME_PEAK));
        let is_known = last.value < self.peaks.mean(known) + last.doubt;
        if is_known || self.has_converged(last, enough) {
            self.end_scout(now, random, !is_known);
        }
    }

    pub(super) fn end_scout(&mut self, now: &Situation<'_, F>, random: &mut Random, is_new: bool) {
        let (lead, tie) = (self.height - self.peaks.mean(self.peaks.best()), self.noise.deviation());
        let is_repeat = !is_new || lead.abs() <= tie;
        let fruitless = self.progress.fruitless.saturating_add(1 + u8::from(is_repeat));
        self.progress.fruitless = if lead > tie { 0 } else { fruitless };
        if is_new {
            let entry =
                Entry { tally: Tally { mean: self.height, ..Tally::default() }, mark: self.climb.spread() };
            self.peaks.offer(now.axes, self.climb.centre(), entry, Self::apart(now) * F::of(SAME_PEAK));
        }
        self.explore(now, random);
    }
}
