//! Hands each result to the scales, the memo, the trees and the race.

use super::Paper;
use super::forest::{Outcome, Reach};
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
            if self.scales.values() == 0 {
                self.forest.anchor(value);
            }
            self.scales.absorb(value);
        }
        let mut nominator = Some(0);
        if let Some(Note::Step { instance, planting, depth }) = note {
            let instance = instance.into();
            nominator = Some(instance);
            let repeated = value.is_some() && self.probes.offer(point, rung, self.scales.values());
            if repeated || self.instances > 1 || self.scales.noiseless() {
                self.remember(now, point, Record { rung, value, users: 1 << instance });
            }
            let outcome = self.outcome(value);
            if self.open_walk.is_some() {
                self.close_walk(outcome);
            } else if planting == self.zoom.planting {
                self.deliver(now, instance, point, Reach::Visited(depth.into()), outcome);
            } else if self.forest.region.holds(now.axes, point) {
                self.deliver(now, instance, point, Reach::New(1), outcome);
            }
        } else {
            // The trees count a point from elsewhere at once, so they must not share it later.
            let users = if note.is_none() { u8::MAX } else { 0 };
            let compared = self.remember(now, point, Record { rung, value, users });
            if rung == now.ladder.top() && self.finish_trial(point, value, compared) {
                nominator = None;
            }
        }
        if let (Some(instance), Some(value)) = (nominator, value) {
            self.offer(now, instance, point, rung, value);
        }
        if note.is_none() && self.forest.region.holds(now.axes, point) {
            self.graft(now, point, self.outcome(value));
        }
    }

    /// Puts a sample forward for both of an instance's nominations.
    #[inline(never)]
    pub(super) fn offer(
        &mut self,
        now: &Situation<'_, F>,
        instance: usize,
        point: &[F],
        rung: Rung,
        value: F,
    ) {
        let shortfall = self.scales.shortfall(now.ladder, rung);
        let sample = Sample { value, shortfall, full_fidelity: rung == now.ladder.top() };
        self.race.offer(instance, point, &sample, &self.scales);
        self.elites.offer(instance, now.axes, point, &sample, &self.scales);
    }

    #[inline(never)]
    pub(super) fn outcome(&self, value: Option<F>) -> Outcome<F> {
        value.map_or(Outcome::Failure(self.scales.failure_cost()), |value| {
            Outcome::Value(self.scales.clip(value))
        })
    }

    fn cancel(&mut self, now: &Situation<'_, F>, point: &[F], note: Option<Note>) {
        match note {
            Some(Note::Step { instance, planting, depth })
                if self.open_walk.take().is_none() && planting == self.zoom.planting =>
            {
                self.deliver(now, instance.into(), point, Reach::Visited(depth.into()), Outcome::Nothing);
                self.forest.withdraw();
            }
            Some(Note::Trial) => self.race.count_trial(point, -F::one()),
            _ => {}
        }
    }

    /// Puts a result in the memo. Returns whether it met an earlier value there, and was compared with it.
    #[inline(never)]
    fn remember(&mut self, now: &Situation<'_, F>, point: &[F], record: Record<F>) -> bool {
        let (place, earlier) = self.memo.find(point);
        if earlier.is_none_or(|earlier| earlier.rung <= record.rung) {
            self.memo.store(place, record);
        }
        let (Some(Record { rung, value: Some(before), .. }), Some(value)) = (earlier, record.value) else {
            return false;
        };
        let gap = now.ladder.fidelity(rung) - now.ladder.fidelity(record.rung);
        if self.scales.compare(before, value, gap.abs()) {
            self.race.rank(&self.scales);
        }
        true
    }

    /// Returns whether the point is a candidate. An audit's cheap value may not be in the memo, so unless
    /// it was `compared` there, the race's own record stands in.
    fn finish_trial(&mut self, point: &[F], value: Option<F>, compared: bool) -> bool {
        let Some((before, shortfall)) = self.race.finish_trial(point, value, &self.scales) else {
            return false;
        };
        if let Some(value) = value
            && !compared
            && !self.race.running
            && shortfall > F::zero()
        {
            self.scales.compare(before, value, shortfall);
        }
        self.race.rank(&self.scales);
        true
    }

    /// Counts a point that the strategy did not propose as a step of every tree.
    fn graft(&mut self, now: &Situation<'_, F>, point: &[F], outcome: Outcome<F>) {
        self.close_walk(Outcome::Nothing);
        let leads = self.race.answer().is_some_and(|answer| answer.point == point);
        let depth = if leads { GRAFT_HALVINGS * now.axes.len() } else { 1 };
        for instance in 0..self.instances.into() {
            self.deliver(now, instance, point, Reach::New(depth), outcome);
        }
    }

    /// Brings an outcome to the cells of one tree that hold a point.
    #[inline(never)]
    fn deliver(
        &mut self,
        now: &Situation<'_, F>,
        instance: usize,
        point: &[F],
        reach: Reach,
        outcome: Outcome<F>,
    ) {
        let visit = matches!(reach, Reach::New(_));
        let optimism = self.optimism(instance, visit);
        self.forest.approach(instance, now.axes, &optimism, point, reach);
        self.forest.back_up(visit || !self.forest.reached().is_visited(), outcome, &optimism);
    }
}
