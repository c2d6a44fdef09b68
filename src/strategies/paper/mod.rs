//! MFHOO and MFPOO, from Sen, Kandasamy and Shakkottai, "Noisy Blackbox Optimization with Multi-Fidelity
//! Queries: A Tree Search Approach". On a ladder of one rung they are HOO and POO.
//!
//! MFHOO is one tree of the [`forest`]; MFPOO runs several by the [`schedule`], which share evaluations
//! through the [`memo`]. Both end with a [`race`]. `docs/paper-strategies.md` lists where they depart from the paper.

mod elite;
mod figures;
mod forest;
mod layout;
mod memo;
mod note;
mod observe;
mod optimism;
mod probes;
mod propose;
mod race;
mod scales;
mod schedule;
mod zoom;

use self::elite::Elites;
use self::forest::{Forest, Outcome};
use self::layout::Layout;
use self::memo::Memo;
use self::optimism::{Confidence, Optimism};
use self::probes::Probes;
use self::race::Race;
use self::scales::Scales;
use self::schedule::{MOST_INSTANCES, Turns};
use self::zoom::Zoom;
use super::contract::{Estimate, Observation, Searcher, Setup, Situation, Start, Step};
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::at;

pub(crate) struct Paper<'a, F> {
    forest: Forest<'a, F>,
    memo: Memo<'a, F>,
    scales: Scales<'a, F>,
    probes: Probes<'a, F>,
    elites: Elites<'a, F>,
    race: Race<'a, F>,
    turns: Turns<F>,
    zoom: Zoom<F>,
    confidence: Confidence<F>,
    rhos: [F; MOST_INSTANCES],
    instances: u8,
    /// That of the forest's last walk, if it led to the only step in flight. Its result then needs no second
    /// walk, and its visit is not counted yet.
    open_walk: Option<Optimism<F>>,
}

impl<F: Real> Paper<'_, F> {
    /// Whether the answers may have changed since the last call.
    pub fn take_news(&mut self) -> bool {
        core::mem::take(&mut self.race.has_news)
    }

    /// For an instance's last step, or with `visit` for the one that is about to be counted.
    #[inline(never)]
    fn optimism(&mut self, instance: usize, visit: bool) -> Optimism<F> {
        let steps = self.forest.get(instance).visits().saturating_add(visit.into());
        let confidence = self.confidence.after(steps, self.scales.all_known());
        Optimism::new(&self.scales, at(&self.rhos, instance), self.zoom.width, confidence)
    }

    /// Counts the open walk's visit, before another walk replaces it.
    fn close_walk(&mut self, outcome: Outcome<F>) {
        if let Some(optimism) = self.open_walk.take() {
            self.forest.back_up(true, outcome, &optimism);
        }
    }
}

impl<'a, F: Real> Searcher<'a, F> for Paper<'a, F> {
    fn least_bytes(setup: &Setup<'_, F>) -> usize {
        Layout::LEAST.bytes(setup)
    }

    fn ample_bytes(setup: &Setup<'_, F>) -> usize {
        Layout::ample(setup).bytes(setup)
    }

    fn new(setup: &Setup<'_, F>, arena: &mut Arena<'a>) -> Option<Self> {
        let layout = Layout::within(setup, arena.remaining());
        Some(Self {
            forest: Forest::new(setup.dim, layout.pairs, arena)?,
            memo: Memo::new(layout.memo(setup), arena)?,
            scales: Scales::new(setup, arena)?,
            probes: Probes::new(setup.dim, arena)?,
            elites: Elites::new(setup.dim, layout.instances, arena)?,
            race: Race::new(setup.dim, layout.instances, arena)?,
            turns: Turns::default(),
            zoom: Zoom::default(),
            confidence: Confidence::default(),
            rhos: schedule::rhos(setup, layout.instances),
            instances: layout.instances as u8,
            open_walk: None,
        })
    }

    fn start(&mut self, now: &Situation<'_, F>, start: &Start<'_, F>) {
        self.forest.reset(self.instances.into(), now.axes, start.guess);
        self.zoom = Zoom::new(self.forest.pairs(), start.guess);
        self.memo.clear();
        self.scales.reset(now.ladder, start.keep_noise);
        self.probes.reset(&self.scales);
        self.elites.reset();
        self.race.reset(&self.scales);
        (self.turns, self.open_walk) = (Turns::default(), None);
    }

    fn propose(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Step {
        self.choose(now, random, point)
    }

    fn observe(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>) {
        self.learn(now, observation);
    }

    fn answer(&self) -> Option<Estimate<'_, F>> {
        self.race.answer()
    }

    fn best_confirmed(&self) -> Option<Estimate<'_, F>> {
        self.race.best_confirmed()
    }

    fn saturated(&self) -> bool {
        self.forest.saturated()
    }
}
