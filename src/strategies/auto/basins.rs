//! The peaks that are being climbed, and which region each round works in.

use bytemuck::{Pod, Zeroable};

use super::context::{Context, Vector, vector};
use super::evidence::{Evidence, OBJECTIVE};
use super::feasibility::Candidate;
use super::region::{Region, squared_distance};
use super::surrogate::{Scope, Surrogate};
use crate::base::real::Maths;
use crate::base::slices::{at, copy, head, put};
use crate::model::gp::MOST_AXES;
use crate::model::order::highest;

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
    /// The spread of all values, the leader's value, and the expected improvement near it, in the objective's units.
    spread: f64,
    value: f64,
    gain: f64,
    rival_rounds: f64,
    has_leader: u32,
    has_rival: u32,
    climbed_count: u32,
    round: u32,
}

impl Basins {
    pub fn start(&mut self, guess: Option<(&[f64], f64)>) {
        let (metric, radius) = ([1.0; MOST_AXES], f64::INFINITY);
        *self = Self { guess: [0.5; MOST_AXES], guess_radius: 1.0, metric, gain: radius, ..Self::zeroed() };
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

    pub fn rival(&self, now: &Context<'_>) -> Option<&[f64]> {
        (self.has_rival == 1).then(|| head(&self.rival, now.axes.len()))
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
    pub fn next_scope(&mut self, now: &Context<'_>) -> Option<Scope> {
        const L: Option<Scope> = Some(Scope::Local);
        const G: Option<Scope> = Some(Scope::Global);
        const R: Option<Scope> = Some(Scope::Rival);
        let cycle: &[Option<Scope>] = if self.has_converged(now) {
            match 0.0 as u32 {
                0 => &[G, R, L, R, None, L, R, L],
                _ => &[G, R, R, L, R, R, None, L],
            }
        } else {
            match 2.0 as u32 {
                0 => &[G],
                1 => &[G, L],
                2 => &[G, L, L],
                3 => &[G, L, L, L, L, L],
                _ => &[L],
            }
        };
        let scope = at(cycle, (self.round as usize).checked_rem(cycle.len())?);
        self.round = self.round.wrapping_add(1);
        if scope == R && self.has_rival == 0 { G } else { scope }
    }

    fn has_converged(&self, now: &Context<'_>) -> bool {
        self.gain
            <= 0.02
                * self.spread
                * (1.0 - now.used / super::budget::Budget::horizon(now) / 0.7).at_least(1e-4)
    }

    /// Takes the value of a round's best point, and the improvement that was expected on it.
    pub fn review(&mut self, now: &Context<'_>, scope: Scope, value: f64, gain: f64) {
        match scope {
            Scope::Local if !gain.is_nan() => (self.value, self.gain) = (value, gain),
            Scope::Rival => {
                self.rival_rounds += 1.0;
                let is_spent = gain < 0.03 * (self.value - value).abs()
                    || self.rival_rounds > 12.0
                    || gain < 1e-3 * self.spread;
                if value > self.value {
                    (self.leader, self.rival, self.value, self.gain) = (self.rival, self.leader, value, gain);
                } else if !is_spent && !self.is_known(now, head(&self.rival, now.axes.len()), 0.5) {
                    return;
                }
                put(&mut self.climbed, self.climbed_count as usize % REMEMBERED, self.rival);
                (self.climbed_count, self.has_rival, self.rival_rounds) =
                    (self.climbed_count.wrapping_add(1), 0, 0.0);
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
            Some(centre) => Region::trust(now, evidence, centre, &self.metric, surrogate.scratch()).0,
            None => self.window(now, evidence),
        };
        let dataset = &evidence.dataset;
        let is_whole = dataset.iter().all(|(index, _)| region.models(now.axes, dataset.point(index)));
        let fitted = if is_whole || centre.is_none() { Scope::Global } else { scope };
        surrogate.fit(now, evidence, &region, fitted);
        let is_eligible = |index| scope != Scope::Rival || region.searches(dataset.point(index));
        let best = Candidate::best(now, evidence, surrogate, 0.0, &is_eligible)?;
        if fitted == Scope::Global {
            copy(&mut self.metric, &surrogate.metric(now));
        }
        if scope == Scope::Rival {
            copy(&mut self.rival, &best.point);
        } else {
            copy(&mut self.leader, &best.point);
            self.has_leader = 1;
        }
        if scope == Scope::Global {
            self.spread = surrogate.process(OBJECTIVE)?.transform().spread();
        }
        if scope == Scope::Global && self.has_rival == 0 && self.has_converged(now) {
            self.choose_rival(now, evidence, surrogate);
        }
        Some(best)
    }

    /// Whether a point lies within a distance, in lengths, of the leader or of a rival that was climbed.
    fn is_known(&self, now: &Context<'_>, point: &[f64], distance: f64) -> bool {
        let mut peaks = head(&self.climbed, self.climbed_count as usize).iter().chain([&self.leader]);
        peaks.any(|peak| squared_distance(now.axes, &self.metric, peak, point) < 1.0 * distance * distance)
    }

    /// The highest point that has no higher one within a length.
    fn choose_rival(&mut self, now: &Context<'_>, evidence: &Evidence<'_>, surrogate: &mut Surrogate<'_>) {
        let (dataset, region, mut heights) =
            (&evidence.dataset, *surrogate.region(), [f64::NEG_INFINITY; super::MOST_OBSERVATIONS]);
        let Some(mut process) = surrogate.process(OBJECTIVE) else { return };
        for (index, _) in dataset.valued().filter(|&(index, _)| region.searches(dataset.point(index))) {
            put(
                &mut heights,
                index,
                process.mean(&region.embed(dataset.point(index)), evidence.levels.top()),
            );
        }
        let peaks =
            dataset.valued().map(|(index, _)| (index, at(&heights, index))).filter(|&(index, height)| {
                let is_near = |other| {
                    squared_distance(now.axes, &self.metric, dataset.point(index), dataset.point(other)) < 1.0
                };
                !self.is_known(now, dataset.point(index), 1.0)
                    && !dataset.valued().any(|(other, _)| at(&heights, other) > height && is_near(other))
            });
        if let Some((index, _)) = highest(peaks) {
            copy(&mut self.rival, dataset.point(index));
            self.has_rival = 1;
        }
    }

    /// The centres near which observations are worth keeping.
    pub fn centre(&self, now: &Context<'_>, evidence: &Evidence<'_>) -> Vector {
        let observed = evidence.levels.rungs().rev().find_map(|rung| evidence.dataset.best(rung, |_| true));
        let centre = self.leader(now).or(observed.map(|index| evidence.dataset.point(index)));
        vector(centre.unwrap_or(head(&self.guess, now.axes.len())).iter().copied())
    }
}
