//! Chooses the next query: a probe, a step of one tree, or a trial in the race.

use super::forest::Outcome;
use super::memo::Record;
use super::note::Note;
use super::race::centroid_slot;
use super::{Paper, schedule};
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::problem::axis::snap;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::{Proposal, Situation, Step};

/// One call walks at most about this many levels for steps that cost nothing. More pay for fewer
/// evaluations twice, and lengthen the slowest call.
const MOST_FREE_LEVELS: usize = 384;
/// What a step costs beside its walk, in levels.
const STEP_OVERHEAD: usize = 8;
/// The paper's tolerance of 0.01 between fidelities that are shared, with room for rounding.
const SHARING_TOLERANCE: f64 = 0.0101;
/// The random points tried, without noise, before the space is taken to be used up.
const MOST_DRAWS: usize = 32;

fn evaluate(rung: Rung, note: Note) -> Step {
    Step::Evaluate(Proposal { rung, note: note.pack(), comparison: None })
}

fn idle<F: Real>(now: &Situation<'_, F>) -> Step {
    if now.pending.is_empty() { Step::Finished } else { Step::Wait }
}

impl<F: Real> Paper<'_, F> {
    pub(super) fn choose(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Step {
        let spare = schedule::spare(now, self.scales.noiseless());
        let exhausted = !self.forest.saturated() && self.forest.get(0).is_closed();
        let mut ceiling = now.ceiling;
        if exhausted || (spare < F::one() && spare < now.ladder.share(0)) {
            if let Some(step) = self.conclude(now, point) {
                return step;
            }
            if exhausted {
                return idle(now);
            }
        } else {
            self.race.running = false;
            if spare < F::one() {
                ceiling = now.ladder.rung_costing(spare).min(ceiling);
            }
            if let Some(step) = self.probe(now, ceiling, random, point) {
                return step;
            }
        }
        self.step(now, ceiling, spare, random, point)
    }

    /// A probe or an audit, if one is due.
    fn probe(
        &mut self,
        now: &Situation<'_, F>,
        ceiling: Rung,
        random: &mut Random,
        point: &mut [F],
    ) -> Option<Step> {
        match self.probes.propose(now, ceiling, random, &self.forest.region, point) {
            Some(rung) => (!self.is_forbidden(now, point, rung)).then(|| evaluate(rung, Note::Probe)),
            None if ceiling == now.ladder.top() && self.probes.take_audit(now.used) => {
                self.trial(now, true, point)
            }
            None => None,
        }
    }

    /// The final stage. `None` if the race has no use for the next query.
    fn conclude(&mut self, now: &Situation<'_, F>, point: &mut [F]) -> Option<Step> {
        if now.ceiling < now.ladder.top() {
            let confirmed = self.race.answer().is_some_and(|answer| answer.confirmed);
            return (confirmed && now.left < F::one()).then(|| idle(now));
        }
        if !self.race.running {
            // Nominations made now would miss most of what the trees will learn.
            if now.pending.len() > self.scales.values() as usize / 2 {
                return Some(Step::Wait);
            }
            if !self.scales.noiseless() {
                self.nominate_centroids(now, point);
            }
        }
        let trial = self.trial(now, self.scales.noiseless(), point)?;
        self.race.running = true;
        Some(trial)
    }

    fn nominate_centroids(&mut self, now: &Situation<'_, F>, point: &mut [F]) {
        for instance in 0..self.instances.into() {
            if let Some((centroid, sample)) = self.elites.centroid(instance, point.len()) {
                copy(point, centroid);
                snap(now.axes, point);
                self.race.nominate(centroid_slot(instance), point, &sample, &self.scales);
            }
        }
    }

    #[inline(never)]
    fn trial(&mut self, now: &Situation<'_, F>, fresh_only: bool, point: &mut [F]) -> Option<Step> {
        let slot = self.race.next_trial(&self.scales, fresh_only)?;
        copy(point, self.race.point(slot));
        if self.is_forbidden(now, point, now.ladder.top()) {
            return None;
        }
        self.race.count_trial(point, F::one());
        Some(evaluate(now.ladder.top(), Note::Trial))
    }

    /// Runs Algorithm 1 on the instance whose turn it is, until a step needs an evaluation.
    fn step(
        &mut self,
        now: &Situation<'_, F>,
        ceiling: Rung,
        spare: F,
        random: &mut Random,
        point: &mut [F],
    ) -> Step {
        let instance = self.turns.take(now, self.instances.into(), spare, self.scales.values());
        let mut levels = 0;
        self.close_walk(Outcome::Nothing);
        self.zoom_if_due(now, random);
        while !self.forest.get(instance).is_closed() {
            let optimism = self.optimism(instance, true);
            self.forest.explore(instance, now.axes, &optimism, random);
            self.forest.cell.centre(now.axes, point);
            let depth = self.forest.depth();
            let variation = optimism.nu * self.forest.shrinkage();
            let rung = now.ladder.promote(self.scales.rung_within(now.ladder, variation).min(ceiling));
            levels += depth + STEP_OVERHEAD;
            let free = match (optimism.noiseless, self.instances) {
                (true, _) if self.forest.reached().is_visited() => Some(Outcome::Exhausted),
                (true, _) => self.recall(now, point, rung),
                (false, 2..) if levels <= MOST_FREE_LEVELS => self.share(now, instance, point, rung),
                (false, _) => None,
            };
            self.open_walk = Some(optimism);
            if free.is_some() || !now.pending.is_empty() {
                self.close_walk(free.unwrap_or(Outcome::Nothing));
            }
            if free.is_none() {
                let (instance, planting, depth) = (instance as u8, self.zoom.planting, depth as u16);
                return evaluate(rung, Note::Step { instance, planting, depth });
            }
            if optimism.noiseless && levels > MOST_FREE_LEVELS {
                break;
            }
        }
        self.unseen_point(now, ceiling, random, point)
    }

    /// Another instance's evaluation of this point, if its fidelity is high enough.
    fn share(
        &mut self,
        now: &Situation<'_, F>,
        instance: usize,
        point: &[F],
        rung: Rung,
    ) -> Option<Outcome<F>> {
        let (place, record) = self.memo.find(point);
        let record = record.filter(|record| record.users & 1 << instance == 0)?;
        if now.ladder.fidelity(rung) - now.ladder.fidelity(record.rung) > F::of(SHARING_TOLERANCE) {
            return None;
        }
        self.memo.store(place, Record { users: record.users | 1 << instance, ..record });
        if let Some(value) = record.value {
            self.offer(now, instance, point, record.rung, value);
        }
        Some(self.outcome(record.value))
    }

    /// Without noise, what a point has shown if it may not be evaluated on this rung.
    #[inline(never)]
    fn recall(&self, now: &Situation<'_, F>, point: &[F], rung: Rung) -> Option<Outcome<F>> {
        if now.pending.iter().any(|(slip, asked)| slip.rung() >= rung && asked == point) {
            return Some(Outcome::Nothing);
        }
        self.memo.find(point).1.filter(|record| record.rung >= rung).map(|record| self.outcome(record.value))
    }

    fn is_forbidden(&self, now: &Situation<'_, F>, point: &[F], rung: Rung) -> bool {
        self.scales.noiseless() && self.recall(now, point, rung).is_some()
    }

    /// Without noise, what is left when the tree offers nothing new.
    fn unseen_point(&self, now: &Situation<'_, F>, rung: Rung, random: &mut Random, point: &mut [F]) -> Step {
        for _ in 0..MOST_DRAWS {
            self.forest.region.draw(now.axes, random, point);
            if !self.is_forbidden(now, point, rung) {
                return evaluate(rung, Note::Probe);
            }
        }
        idle(now)
    }
}
