//! The loop of the default strategy: observe, fit, acquire, recommend.

use bytemuck::{Pod, Zeroable};

use super::acquisition::vary;
use super::answer::Recommendation;
use super::basins::Basins;
use super::budget::Budget;
use super::context::{Context, Vector, vector};
use super::dataset::Outcome;
use super::evidence::Evidence;
use super::feasibility::Candidate;
use super::levels::Levels;
use super::opening::Opening;
use super::queue::Queue;
use super::reading::Reader;
use super::region::Region;
use super::repeats;
use super::round::Round;
use super::seen::Seen;
use super::surrogate::{Scope, Shape, Surrogate};
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::Noise;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct State {
    opening: Opening,
    budget: Budget,
    basins: Basins,
    recommendation: Recommendation,
    /// The results so far, and how many there were at the last fit.
    results: u64,
    fitted: u64,
    /// One more than the output that the surrogate is fitted to for reading, or 0.
    reading: u64,
    /// 1 once a repeat disagreed wildly.
    has_outliers: u64,
}

pub(super) struct Planner<'a> {
    state: &'a mut State,
    evidence: Evidence<'a>,
    surrogate: Surrogate<'a>,
    queue: Queue<'a>,
    seen: Seen<'a>,
}

impl<'a> Planner<'a> {
    pub fn bytes(shape: Shape) -> usize {
        size_of::<State>()
            + Evidence::bytes(shape)
            + Surrogate::bytes(shape)
            + Queue::bytes(shape.dim)
            + Seen::BYTES
    }

    pub fn new(shape: Shape, noise: Noise<f64>, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            state: arena.take(1)?.first_mut()?,
            evidence: Evidence::new(shape, noise, arena)?,
            surrogate: Surrogate::new(shape, arena)?,
            queue: Queue::new(shape.dim, arena)?,
            seen: Seen::new(arena)?,
        })
    }

    pub fn start(&mut self, levels: Levels, window: Option<(&[f64], f64)>) {
        bytemuck::write_zeroes(self.state);
        self.state.basins.start(window);
        self.evidence.clear(levels);
        self.surrogate.clear();
        self.queue.clear();
        self.seen.clear();
        self.evidence.update(self.surrogate.scratch());
    }

    pub fn evidence(&self) -> &Evidence<'a> {
        &self.evidence
    }

    pub fn recommendation(&mut self) -> (&mut Recommendation, &Evidence<'a>) {
        (&mut self.state.recommendation, &self.evidence)
    }

    /// Takes a result, and returns the index of its observation.
    pub fn observe(
        &mut self,
        now: &Context<'_>,
        point: &[f64],
        rung: Rung,
        outcome: &Outcome<'_>,
        is_own: bool,
    ) -> usize {
        let (state, evidence) = (&mut *self.state, &mut self.evidence);
        let known = evidence.dataset.find(point, rung, 0.0);
        if known.is_none() && evidence.dataset.is_full() {
            let centre = state.basins.centre(now, evidence);
            let centres = [&centre[..], state.basins.rival(now).unwrap_or(&centre)];
            evidence.dataset.evict(now, state.basins.metric(), &centres, self.surrogate.scratch());
        }
        let index = known.unwrap_or_else(|| evidence.dataset.open(point, rung));
        let was_unsure =
            evidence.noise.deviation(evidence.levels, 0).is_none() || repeats::are_under_way(now, evidence);
        let is_news = evidence.add(index, outcome, now.used);
        self.seen.insert(point, rung);
        let is_disputed = evidence.dataset.get(index).outliers > 0;
        state.has_outliers |= u64::from(is_disputed);
        let has_failed = outcome.values.is_empty() || !evidence.has_succeeded(index) || is_disputed;
        state.budget.record(now, rung, has_failed, outcome.price.is_some());
        (state.results, state.reading) = (state.results + 1, 0);

        let is_outdated = was_unsure && known.is_some() && state.fitted > 0;
        // The answer must follow each of the last results, any long run of imports, and the first repeats.
        let is_stale = !is_own && 8 * state.fitted < 7 * state.results || is_outdated;
        let is_late = now.left < 2.0 && now.used > 0.0 && rung == now.top;
        if is_news || is_stale || is_late {
            self.update_noise(now);
        }
        if is_stale || is_late {
            self.refit(now, if is_stale { Scope::Global } else { Scope::Local });
        }
        index
    }

    pub fn cancel(&mut self, point: &[f64], rung: Rung) {
        if self.evidence.dataset.find(point, rung, 0.0).is_none() {
            self.seen.remove(point, rung);
        }
    }

    /// Whether nothing that fits is worth evaluating.
    pub fn is_finished(&self, now: &Context<'_>, is_confirmed: bool) -> bool {
        let rung = self.affordable(now);
        let is_spent = is_confirmed && now.left < 0.999 && self.state.budget.has_closed();
        is_spent || self.evidence.is_exact(self.evidence.levels.of(rung)) && self.seen.has_all(now, rung)
    }

    /// The next evaluation: from the queue, the opening, a repeat that is wanted, or a new round.
    pub fn next(&mut self, now: &Context<'_>, random: &mut Random) -> (Vector, Rung) {
        self.state.reading = 0;
        let levels = &self.evidence.levels;
        let may_drain = levels.len() > 1 && !self.evidence.is_exact(levels.top());
        let is_closing = self.state.budget.advance(now, levels.rung(0), may_drain);
        if !is_closing && let Some(evaluation) = self.dequeue(now, false).or_else(|| self.open(now, random)) {
            return evaluation;
        }
        self.update_noise(now);
        if !is_closing && let Some(evaluation) = self.repeat(now).or_else(|| self.twin(now)) {
            return evaluation;
        }
        if is_closing && let Some(index) = repeats::wanted_last(now, &self.evidence) {
            return self.again(index);
        }
        if is_closing || self.state.budget.may_plan() {
            self.plan_round(now, is_closing, random);
        }
        self.dequeue(now, is_closing).unwrap_or_else(|| self.improvise(now, is_closing, random))
    }

    /// Notes a query, and returns the number of its seed if it shares one. Then noise which comes from the seed cancels
    /// between points.
    pub fn dispatch(&mut self, now: &Context<'_>, point: &[f64], rung: Rung) -> Option<u32> {
        let dataset = &self.evidence.dataset;
        let made = dataset.find(point, rung, 0.0).map_or(0, |index| dataset.get(index).evaluations());
        let number = made.saturating_add(now.pending_at(point, rung) as u32);
        (self.seen.claim(point, rung, number) && self.evidence.shares_seeds(self.evidence.levels.of(rung)))
            .then_some(number << 8 | rung as u32)
    }

    pub fn read(&mut self, now: &Context<'_>, output: usize) -> Option<Reader<'_>> {
        if self.state.reading != output as u64 + 1 {
            let middle = self.state.basins.centre(now, &self.evidence);
            self.surrogate.fit_for_reading(
                now,
                &self.evidence,
                &Region::window(now, &self.evidence, &middle, 1.0),
                output,
            );
            self.state.reading = output as u64 + 1;
        }
        Reader::new(&mut self.surrogate, self.evidence.levels, output)
    }

    fn update_noise(&mut self, now: &Context<'_>) {
        self.evidence.update(self.surrogate.scratch());
        // No repeat can settle a doubt now. In a run without outliers, a fine value is likely to be real.
        if now.left < 1.0 && self.state.has_outliers == 0 {
            self.evidence.trust();
        }
    }

    /// Returns the region's best point, and the best that was evaluated at full fidelity.
    fn refit(&mut self, now: &Context<'_>, scope: Scope) -> Option<(Candidate, Option<Candidate>)> {
        self.state.fitted = self.state.results;
        let leader = self.state.basins.refit(now, &self.evidence, &mut self.surrogate, scope)?;
        let confirmed = Recommendation::choose(now, &self.evidence, &mut self.surrogate);
        if scope != Scope::Rival {
            self.state.recommendation.update(
                &self.evidence,
                &mut self.surrogate,
                confirmed.as_ref().unwrap_or(&leader),
            );
        }
        Some((leader, confirmed))
    }

    fn plan_round(&mut self, now: &Context<'_>, is_closing: bool, random: &mut Random) {
        self.queue.clear();
        let quota = self.state.budget.begin_round(now, self.evidence.is_exact(0));
        let Some(scope) =
            (if is_closing { Some(Scope::Local) } else { self.state.basins.next_scope(now, &self.evidence) })
        else {
            let (window, rung) =
                (self.state.basins.window(now, &self.evidence), self.evidence.levels.rung(0));
            return self.state.opening.plan(
                now,
                window.searched(now.axes.len()),
                rung,
                quota,
                &mut self.queue,
                random,
            );
        };
        let Some((leader, confirmed)) = self.refit(now, scope) else { return };
        let Self { state, evidence, surrogate, queue, seen } = self;
        let is_open = &|point: &[f64], rung| is_open(now, evidence, seen, point, rung);
        let mut round = Round {
            now,
            evidence,
            surrogate,
            budget: &state.budget,
            is_open,
            leader,
            confirmed,
            scope,
            is_closing,
            gain: f64::NAN,
        };
        round.plan(quota, queue, random);
        let gain = round.gain;
        state.basins.review(scope, gain);
    }

    fn dequeue(&mut self, now: &Context<'_>, is_closing: bool) -> Option<(Vector, Rung)> {
        let Self { state, evidence, queue, seen, .. } = self;
        queue.pop(|point, rung| {
            (is_closing || state.budget.affords(now, rung, 0.0)) && is_open(now, evidence, seen, point, rung)
        })
    }

    fn open(&mut self, now: &Context<'_>, random: &mut Random) -> Option<(Vector, Rung)> {
        let window = self.state.basins.window(now, &self.evidence);
        let Self { state, evidence, seen, .. } = self;
        let mut offers =
            (0..8).map_while(|_| state.opening.next(now, evidence, window.searched(now.axes.len()), random));
        offers.find(|(point, rung)| {
            is_new(now, evidence, seen, point, *rung) && state.budget.affords(now, *rung, 0.0)
        })
    }

    fn repeat(&mut self, now: &Context<'_>) -> Option<(Vector, Rung)> {
        let index = repeats::wanted(now, &self.evidence)?;
        self.state
            .budget
            .affords(now, self.evidence.dataset.get(index).rung(), 0.0)
            .then(|| self.again(index))
    }

    fn again(&mut self, index: usize) -> (Vector, Rung) {
        let (point, observation) = (self.evidence.dataset.point(index), self.evidence.dataset.get(index));
        // With its shared seed taken, it gets a fresh one. Repeats that share a seed are a single sample of the noise.
        self.seen.claim(point, observation.rung(), observation.evaluations());
        (vector(point.iter().copied()), observation.rung())
    }

    fn twin(&mut self, now: &Context<'_>) -> Option<(Vector, Rung)> {
        let Evidence { dataset, levels, noise, twin, .. } = &mut self.evidence;
        let (rung, is_noisy) = (levels.rung(0), noise.deviation(levels, 0)? > 0.0);
        let is_due = is_noisy && rung < now.top && self.state.budget.affords(now, rung, 0.0);
        Some((is_due.then(|| twin.ask(now, dataset, rung))??, rung))
    }

    /// The highest level that the next query may have.
    fn affordable(&self, now: &Context<'_>) -> Rung {
        self.evidence.levels.rungs().rfind(|&rung| rung <= now.ceiling).unwrap_or(now.ceiling)
    }

    /// An evaluation that needs no model: near the leader, or anywhere, or the next point of a lattice.
    fn improvise(&mut self, now: &Context<'_>, is_closing: bool, random: &mut Random) -> (Vector, Rung) {
        let (centre, highest) = (self.state.basins.centre(now, &self.evidence), self.affordable(now));
        let rung = if is_closing { highest } else { self.evidence.levels.rung(0) };
        let region =
            Region::trust(now, &self.evidence, &centre, self.state.basins.metric(), self.surrogate.scratch());
        let has_value = self.evidence.dataset.valued().next().is_some();
        for attempt in 0..16 {
            let near =
                (has_value && attempt < 8).then(|| vary(now, region.searched(centre.len()), &centre, random));
            let point = near
                .and_then(|point| now.problem.settle(&centre, &point))
                .unwrap_or_else(|| now.problem.draw(random));
            if is_open(now, &self.evidence, &self.seen, &point, rung) {
                return (point, rung);
            }
        }
        let point = now.problem.draw(random);
        (self.seen.next_unseen(now, &point, highest).unwrap_or(point), highest)
    }
}

/// Without noise, no point is evaluated twice on one rung. Nor, with noise, is one that has only failed there.
fn is_open(now: &Context<'_>, evidence: &Evidence<'_>, seen: &Seen<'_>, point: &[f64], rung: Rung) -> bool {
    if evidence.is_exact(evidence.levels.of(rung)) {
        is_new(now, evidence, seen, point, rung)
    } else {
        evidence.dataset.find(point, rung, 0.0).is_none_or(|index| evidence.has_succeeded(index))
    }
}

fn is_new(now: &Context<'_>, evidence: &Evidence<'_>, seen: &Seen<'_>, point: &[f64], rung: Rung) -> bool {
    !seen.has(point, rung)
        && evidence.dataset.find(point, rung, now.resolution).is_none()
        && now.pending_at(point, rung) == 0
}
