//! Hands each result to the scales, the memo, the trees and the race.

use super::Paper;
use super::forest::Outcome;
use super::memo::Record;
use super::note::Note;
use super::race::Sample;
use crate::base::real::Real;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::{Observation, Reading, Situation};

/// A point from elsewhere that is the best so far gets cells of its own until each axis is halved this
/// often. More draws the search nearer to a guess, good or bad.
const GRAFT_HALVINGS: usize = 2;

impl<F: Real> Paper<'_, F> {
    pub(super) fn learn(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>) {
        let &Observation { point, rung, reading, .. } = observation;
        let note = observation.note.map(Note::unpack);
        let value = match reading {
            Reading::Value(value) => Some(value),
            Reading::Failed => None,
            Reading::Cancelled => return self.cancel(now, point, note),
        };
        if let Some(value) = value {
            self.scales.absorb(value);
        }
        let users = match note {
            Some(Note::Step { instance, .. }) => 1 << instance,
            Some(Note::Trial | Note::Probe) => 0,
            None => u8::MAX,
        };
        let compared = self.remember(now, point, Record { rung, value, users });
        let is_step = matches!(note, Some(Note::Step { .. }));
        let is_trial = !is_step && rung == now.ladder.top() && self.finish_trial(point, value, compared);
        if let (Some(value), false) = (value, is_trial) {
            let instance = if let Some(Note::Step { instance, .. }) = note { instance } else { 0 };
            self.offer(now, instance, point, self.sample(now, value, rung));
        }
        match note {
            Some(Note::Step { instance, depth }) => {
                self.finish_step(now, point, instance, depth, self.outcome(value));
                if value.is_some() {
                    self.probes.offer(point, rung, self.scales.values());
                }
            }
            None if self.region.holds(now.axes, point) => self.graft(now, point, self.outcome(value)),
            _ => {}
        }
    }

    /// Puts a sample forward for both of an instance's nominations.
    pub(super) fn offer(&mut self, now: &Situation<'_, F>, instance: usize, point: &[F], sample: Sample<F>) {
        self.race.offer(instance, point, sample, &self.scales);
        self.elites.offer(instance, now.axes, point, sample, &self.scales);
    }

    pub(super) fn outcome(&self, value: Option<F>) -> Outcome<F> {
        value.map_or(Outcome::Failure(self.scales.failure_cost()), |value| {
            Outcome::Value(self.scales.clip(value))
        })
    }

    pub(super) fn sample(&self, now: &Situation<'_, F>, value: F, rung: Rung) -> Sample<F> {
        let shortfall = self.scales.shortfall(now.ladder, rung);
        Sample { value, shortfall, full_fidelity: rung == now.ladder.top() }
    }

    fn cancel(&mut self, now: &Situation<'_, F>, point: &[F], note: Option<Note>) {
        match note {
            Some(Note::Step { instance, depth }) => {
                self.finish_step(now, point, instance, depth, Outcome::Cancelled)
            }
            Some(Note::Trial) => self.race.cancel_trial(point),
            _ => {}
        }
    }

    /// Puts a result in the memo. Returns whether it met an earlier value there, and was compared with it.
    fn remember(&mut self, now: &Situation<'_, F>, point: &[F], record: Record<F>) -> bool {
        let (place, earlier) = self.memo.find(point);
        if earlier.is_none_or(|earlier| earlier.rung <= record.rung) {
            self.memo.store(place, record);
        }
        let (Some(Record { rung, value: Some(before), .. }), Some(value)) = (earlier, record.value) else {
            return false;
        };
        let gap = now.ladder.fidelity(rung) - now.ladder.fidelity(record.rung);
        self.scales.compare(before, value, gap.abs());
        true
    }

    /// Returns whether the point is a candidate. A small memo forgets a candidate's earlier value, so
    /// unless it was `compared` there, the race's own record stands in.
    fn finish_trial(&mut self, point: &[F], value: Option<F>, compared: bool) -> bool {
        let Some((before, shortfall)) = self.race.finish_trial(point, value, &self.scales) else {
            return false;
        };
        if let (Some(value), false) = (value, compared)
            && (shortfall == F::zero() || self.scales.learns_bias())
        {
            self.scales.compare(before, value, shortfall);
        }
        true
    }

    fn finish_step(
        &mut self,
        now: &Situation<'_, F>,
        point: &[F],
        instance: usize,
        depth: usize,
        outcome: Outcome<F>,
    ) {
        if !self.walk_is_current {
            self.begin_walk(now);
            self.forest.retrace(instance, now.axes, point, depth);
        }
        self.walk_is_current = false;
        let optimism = self.optimism(now, instance, self.forest.steps(instance));
        self.forest.back_up(outcome, now.axes, &optimism);
    }

    /// Counts a point that the strategy did not propose as a step of every tree.
    fn graft(&mut self, now: &Situation<'_, F>, point: &[F], outcome: Outcome<F>) {
        let leads = self.race.answer(&self.scales).is_some_and(|answer| answer.point == point);
        let least_depth = if leads { GRAFT_HALVINGS * now.axes.len() } else { 0 };
        for instance in 0..self.instances.into() {
            let optimism = self.optimism(now, instance, self.forest.steps(instance).saturating_add(1));
            self.begin_walk(now);
            self.forest.graft(instance, now.axes, &optimism, point, least_depth);
            self.forest.back_up(outcome, now.axes, &optimism);
        }
    }
}
