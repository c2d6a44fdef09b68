//! MFHOO and MFPOO, from Sen, Kandasamy and Shakkottai, "Noisy Blackbox Optimization with Multi-Fidelity
//! Queries: A Tree Search Approach". On a ladder of one rung they are HOO and POO.
//!
//! MFHOO is one tree of the [`forest`]; MFPOO runs several by the [`schedule`], which share evaluations
//! through the [`memo`]. Both end with a [`race`]. `docs/paper-strategies.md` lists where they depart from the paper.

mod elite;
mod forest;
mod layout;
mod memo;
mod note;
mod observe;
mod optimism;
mod probes;
mod propose;
mod race;
mod region;
mod scales;
mod schedule;

use self::elite::Elites;
use self::forest::Forest;
use self::layout::Layout;
use self::memo::Memo;
use self::optimism::Optimism;
use self::probes::Probes;
use self::race::Race;
use self::region::Region;
use self::scales::Scales;
use self::schedule::{MOST_INSTANCES, Turns};
use super::contract::{Estimate, Observation, Searcher, Setup, Situation, Start, Step};
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::at;

pub(crate) struct Paper<'a, F> {
    forest: Forest<'a, F>,
    region: Region<'a, F>,
    memo: Memo<'a, F>,
    scales: Scales<'a, F>,
    probes: Probes<'a, F>,
    elites: Elites<'a, F>,
    race: Race<'a, F>,
    turns: Turns<F>,
    rhos: [F; MOST_INSTANCES],
    instances: u8,
    /// Whether the forest's last walk led to the only step in flight, so that it need not be retraced.
    walk_is_current: bool,
}

impl<F: Real> Paper<'_, F> {
    fn optimism(&self, now: &Situation<'_, F>, instance: usize, steps: u32) -> Optimism<F> {
        Optimism::new(&self.scales, now.ladder, at(&self.rhos, instance), steps)
    }

    /// Puts the forest's cell at the root.
    fn begin_walk(&mut self, now: &Situation<'_, F>) {
        self.walk_is_current = false;
        self.region.enclose(now.axes, &mut self.forest.cell);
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
            forest: Forest::new(setup.dim, layout.nodes, arena)?,
            region: Region::new(setup.dim, arena)?,
            memo: Memo::new(layout.memo(setup), arena)?,
            scales: Scales::new(setup, arena)?,
            probes: Probes::new(setup.dim, arena)?,
            elites: Elites::new(setup.dim, layout.instances, arena)?,
            race: Race::new(setup.dim, layout.instances, arena)?,
            turns: Turns::default(),
            rhos: schedule::rhos(setup, layout.instances),
            instances: layout.instances as u8,
            walk_is_current: false,
        })
    }

    fn start(&mut self, _now: &Situation<'_, F>, start: &Start<'_, F>) {
        self.forest.reset(self.instances.into());
        self.region.reset(start.guess);
        self.memo.clear();
        self.scales.reset(start.keep_noise);
        self.probes.reset(&self.scales);
        self.elites.reset();
        self.race.reset();
        (self.turns, self.walk_is_current) = (Turns::default(), false);
    }

    fn propose(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Step {
        self.choose(now, random, point)
    }

    fn observe(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>) {
        self.learn(now, observation);
    }

    fn answer(&self) -> Option<Estimate<'_, F>> {
        self.race.answer(&self.scales)
    }

    fn best_confirmed(&self) -> Option<Estimate<'_, F>> {
        self.race.best_confirmed(&self.scales)
    }

    fn saturated(&self) -> bool {
        self.forest.saturated()
    }
}
