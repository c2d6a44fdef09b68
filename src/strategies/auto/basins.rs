//! The peaks that are being climbed, and which region each round works in.

use bytemuck::{Pod, Zeroable};

use super::budget::Budget;
use super::context::{Context, Vector, vector};
use super::evidence::{Evidence, OBJECTIVE};
use super::feasibility::Candidate;
use super::region::Region;
use super::surrogate::{Scope, Surrogate};
use crate::base::real::Maths;
use crate::base::slices::{at, copy, head, put};
use crate::model::gp::MOST_AXES;

/// After this share of the budget there is no time to follow up another peak.
const LATE: f64 = 0.72;

/// Gains, in spreads of the values. Rivals are climbed once the leader's is below the first, which falls to the second
/// as it gets late. A rival is left once its own is below the third, or after that many rounds.
const CONVERGED: f64 = 0.15;
const EXHAUSTED: f64 = 1e-6;
const RIVAL_CONVERGED: f64 = 0.01;
const RIVAL_ROUNDS: f64 = 20.0;

/// Without noise a local search gains more from each round, and rivals wait longer by this factor.
const SHARPER: f64 = 0.05;

/// A valley between two peaks is this deep, in heights of one spread. Less takes the wobbles of a ridge for peaks.
const VALLEY: f64 = 0.08;

/// Where more than this share of the values are ties, the objective has terraces, and the model cannot guess at others.
const TERRACED: f64 = 0.6;

/// The rivals that are remembered as climbed.
const REMEMBERED: usize = 8;

type Point = [f64; MOST_AXES];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Basins {
    /// The user's guess, and the radius round it. With no radius, the middle of the cube and 1.
    guess: Point,
    guess_radius: f64,
    /// One over each axis's squared length, by the last global model.
    metric: Point,
    leader: Point,
    rival: Point,
    climbed: [Point; REMEMBERED],
    /// The spread of all values, and the expected improvement near the leader, in the objective's units.
    spread: f64,
    gain: f64,
    rival_rounds: f64,
    has_leader: u32,
    has_rival: u32,
    climbed_count: u32,
    round: u32,
}

impl Basins {
    pub fn start(&mut self, guess: Option<(&[f64], f64)>) {
        let (metric, gain) = ([1.0; MOST_AXES], f64::INFINITY);
        *self = Self { guess: [0.5; MOST_AXES], guess_radius: 1.0, metric, gain, ..Self::zeroed() };
        if let Some((point, radius)) = guess {
            copy(&mut self.guess, point);
            self.guess_radius = radius;
        }
    }

    pub fn metric(&self) -> &[f64] {
        &self.metric
    }

    pub fn leader(&self, now: &Context<'_>) -> Option<&[f64]> {
        (self.has_leader == 1).then(|| head(&self.leader, now.axes.len()))
    }

    /// The rival, or the last one.
    pub fn rival(&self, now: &Context<'_>) -> Option<&[f64]> {
        (self.has_rival == 1 || self.climbed_count > 0).then(|| head(&self.rival, now.axes.len()))
    }

    /// All that may be searched: the window round the guess, which grows as the leader nears its edge.
    pub fn window(&self, now: &Context<'_>, evidence: &Evidence<'_>) -> Region {
        let moves = self.leader(now).unwrap_or_default().iter().zip(&self.guess).zip(now.axes);
        let moves = moves
            .filter(|(_, axis)| !axis.is_categorical())
            .map(|((leader, guess), _)| 2.0 * (leader - guess).abs());
        Region::window(
            now,
            evidence,
            head(&self.guess, now.axes.len()),
            moves.fold(self.guess_radius, Maths::at_least),
        )
    }

    /// The scope of the next round, or `None` for a round that fills the space.
    pub fn next_scope(&mut self, now: &Context<'_>, evidence: &Evidence<'_>) -> Option<Scope> {
        let is_exact = evidence.is_exact(evidence.levels.top());
        let [global, local, rival] = [Scope::Global, Scope::Local, Scope::Rival].map(Some);
        let cycle: &[Option<Scope>] = if Budget::progress(now) > LATE && self.gain > EXHAUSTED * self.spread {
            &[local]
        } else if is_exact && evidence.noise.measured(0).ties > TERRACED {
            &[global, None, local]
        } else if self.has_converged(now) {
            &[global, rival, rival, local, rival, rival, None, local]
        } else {
            &[global, local]
        };
        let scope = at(cycle, (self.round as usize).checked_rem(cycle.len())?);
        self.round = self.round.wrapping_add(1);
        // With no rival and nothing to gain, as on a plateau, the model has no clue where to look.
        let otherwise = global.filter(|_| self.gain > EXHAUSTED * self.spread);
        if scope == rival && self.has_rival == 0 { otherwise } else { scope }
    }

    fn has_converged(&self, now: &Context<'_>) -> bool {
        self.gain <= self.spread * (CONVERGED * (1.0 - Budget::progress(now) / LATE)).at_least(EXHAUSTED)
    }

    /// Takes the improvement that a round expected on its best point.
    pub fn review(&mut self, scope: Scope, gain: f64) {
        match scope {
            Scope::Local if !gain.is_nan() => self.gain = gain,
            Scope::Rival => {
                self.rival_rounds += 1.0;
                if gain < RIVAL_CONVERGED * self.spread || self.rival_rounds > RIVAL_ROUNDS {
                    put(&mut self.climbed, self.climbed_count as usize % REMEMBERED, self.rival);
                    (self.climbed_count, self.has_rival) = (self.climbed_count.wrapping_add(1), 0);
                }
            }
            _ => {}
        }
    }

    /// Fits the surrogate in a scope, moves that scope's centre to its best point, and returns that.
    pub fn refit(
        &mut self,
        now: &Context<'_>,
        evidence: &Evidence<'_>,
        surrogate: &mut Surrogate<'_>,
        scope: Scope,
    ) -> Option<Candidate> {
        let centre = if scope == Scope::Rival { self.rival(now) } else { self.leader(now) };
        let region = match centre.filter(|_| scope != Scope::Global) {
            Some(centre) => Region::trust(now, evidence, centre, &self.metric, surrogate.scratch()),
            None => self.window(now, evidence),
        };
        let dataset = &evidence.dataset;
        let is_whole = dataset.iter().all(|(index, _)| region.models(now.axes, dataset.point(index)));
        let fitted = if is_whole || centre.is_none() { Scope::Global } else { scope };
        surrogate.fit(now, evidence, &region, fitted);
        let is_eligible = |index| scope != Scope::Rival || region.searches(dataset.point(index));
        let best = Candidate::best(now, evidence, surrogate, &is_eligible, &|_, _| 0.0)?;
        if fitted == Scope::Global {
            copy(&mut self.metric, &surrogate.metric(now));
        }
        if scope == Scope::Rival {
            copy(&mut self.rival, &best.point);
            if region.models(now.axes, head(&self.leader, now.axes.len())) {
                self.choose_rival(now, evidence, surrogate, false);
            }
        } else {
            copy(&mut self.leader, &best.point);
            self.has_leader = 1;
        }
        if scope == Scope::Global {
            let transform = *surrogate.process(OBJECTIVE)?.transform();
            // Without noise, gains count in heights, so that values which span decades still have a way to go.
            let is_exact = evidence.is_exact(evidence.levels.top());
            self.spread =
                transform.spread() * if is_exact { transform.unit_height().0 * SHARPER } else { 1.0 };
        }
        if scope == Scope::Global && self.has_converged(now) {
            self.choose_rival(now, evidence, surrogate, true);
        }
        Some(best)
    }

    /// Keeps the rival if a valley parts it from the leader and from each rival that was climbed. Otherwise takes the
    /// highest point of which that holds. A local model can judge only the leader, and finds no new rival.
    fn choose_rival(
        &mut self,
        now: &Context<'_>,
        evidence: &Evidence<'_>,
        surrogate: &mut Surrogate<'_>,
        is_global: bool,
    ) {
        let (dataset, region, dim) = (&evidence.dataset, *surrogate.region(), now.axes.len());
        let Some(mut process) = surrogate.process(OBJECTIVE) else { return };
        let depth = VALLEY * process.transform().unit_height().0;
        let mut height = |point: &[f64]| process.mean(&region.embed(point), evidence.levels.top());
        let peaks = self
            .climbed
            .iter()
            .take(if is_global { self.climbed_count as usize } else { 0 })
            .chain([&self.leader])
            .map(|peak| head(peak, dim));
        let mut height_if_apart =
            |point: &[f64], floor: f64| {
                let own = height(point);
                let mut is_apart =
                    |peak: &[f64]| {
                        let lower = own.at_most(height(peak)) - depth;
                        [0.3, 0.6].into_iter().any(|share| {
                            let axes = point.iter().zip(peak).zip(now.axes);
                            let between = axes.map(|((from, to), axis)| {
                                if axis.is_categorical() { *from } else { from + share * (to - from) }
                            });
                            height(&vector(between)) < lower
                        })
                    };
                (own > floor && peaks.clone().rev().all(&mut is_apart)).then_some(own)
            };
        if self.has_rival == 1 && height_if_apart(head(&self.rival, dim), f64::NEG_INFINITY).is_some() {
            return;
        }
        let mut best = None;
        for (index, _) in
            dataset.valued().filter(|&(index, _)| is_global && region.searches(dataset.point(index)))
        {
            let floor = best.map_or(f64::NEG_INFINITY, |(_, height)| height);
            best = height_if_apart(dataset.point(index), floor).map(|height| (index, height)).or(best);
        }
        (self.has_rival, self.rival_rounds) = (best.is_some().into(), 0.0);
        best.into_iter().for_each(|(index, _)| copy(&mut self.rival, dataset.point(index)));
    }

    /// The leader, or before any fit the best value on the highest level.
    pub fn centre(&self, now: &Context<'_>, evidence: &Evidence<'_>) -> Vector {
        let observed = evidence.levels.rungs().rev().find_map(|rung| evidence.dataset.best(rung, |_| true));
        let centre = self.leader(now).or(observed.map(|index| evidence.dataset.point(index)));
        vector(centre.unwrap_or(head(&self.guess, now.axes.len())).iter().copied())
    }
}
