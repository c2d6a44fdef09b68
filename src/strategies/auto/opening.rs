//! The first points, which fill the space before there is a model, on the cheapest level. So that the model sees how the
//! levels differ, the first of them are evaluated again on the middle level, and some earlier ones on the cheapest.

use bytemuck::{Pod, Zeroable};

use super::budget::Budget;
use super::context::{Context, Vector, vector};
use super::evidence::Evidence;
use super::queue::{Pick, Queue};
use crate::base::random::{Random, mix};
use crate::base::real::Maths;
use crate::model::order::highest;
use crate::problem::fidelity::Rung;

/// The most points on the cheapest level, on the middle one, and on an only one: a share of the budget, and a base
/// with more for each axis. More finds other basins, and hands over to the model later.
const CHEAPEST: [f64; 3] = [0.05, 25.0, 6.0];
const MIDDLE: [f64; 3] = [0.065, 4.0, 1.0];
const ONLY: [f64; 3] = [0.25, 4.0, 2.0];

/// The fewest points on the cheapest level, and on a dearer or only one. Fewer pairs cannot show that a level misleads.
const FEWEST_CHEAP: f64 = 4.0;
const FEWEST_DEAR: f64 = 3.0;

/// The most of the budget that those fewest pairs may take.
const PAIRS_SHARE: f64 = 0.21;

/// Above this budget, so many points are checked at full fidelity. One is too few to show that all cheap levels mislead.
const CHECKED_BUDGET: f64 = 24.5;
const CHECKS: usize = 2;

/// The share of each continuous range that they cover. In many dimensions nearly every point would lie near an edge,
/// so the edges are left to the model.
const BREADTH: f64 = 0.8;

/// While nothing has given a value, each level is tried this many times in turn.
const PATIENCE: u32 = 12;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Opening {
    seed: u64,
    /// The points of the sequence that were taken, those of them that were taken again, and the earlier points that were.
    taken: u32,
    promoted: u32,
    demoted: u32,
    /// 1 if the middle of the window replaces the first point. People set their bounds round a plausible design, so it
    /// serves as the guess where there is none.
    is_centred: u32,
}

impl Opening {
    /// The next evaluation, or `None` once the model can take over.
    pub fn next(
        &mut self,
        now: &Context<'_>,
        evidence: &Evidence<'_>,
        window: &[[f64; 2]],
        random: &mut Random,
    ) -> Option<(Vector, Rung)> {
        let (levels, dim, horizon) = (&evidence.levels, now.axes.len() as f64, Budget::horizon(now));
        let [cheapest, middle] = [0, levels.middle()].map(|level| levels.rung(level));
        let count = |[share, least, per_axis]: [f64; 3], rung| {
            (share * horizon / now.cost(rung)).at_most(least + per_axis * dim)
        };
        let first = if levels.len() > 1 {
            count(CHEAPEST, cheapest).at_least(FEWEST_CHEAP)
        } else {
            count(ONLY, cheapest).at_least(FEWEST_DEAR)
        };
        let fewest = FEWEST_DEAR.at_most(PAIRS_SHARE * horizon / now.cost(middle));
        let second = count(MIDDLE, middle).at_least(fewest).at_most(first);
        // Earlier evaluations on the same rung stand in for at most half, since they may all lie in one corner.
        let wanted = |count: f64, made: u32, rung: Rung| {
            let known = evidence.dataset.iter().filter(|(_, observation)| observation.rung() == rung).count();
            f64::from(made + 1) <= count && (f64::from(2 * made) < count || (known as f64) < count)
        };
        if self.taken == 0 {
            self.is_centred = (now.used == 0.0 && now.in_flight == 0).into();
        }
        // A failure tells the objective's model nothing, so it counts for half.
        let failures =
            evidence.dataset.iter().filter(|(_, known)| known.count == 0 && known.rung() == cheapest);
        let first =
            first + 0.5 * (failures.count() as f64).at_most(2.0 * first) * f64::from(levels.len() > 1);
        let mut earlier =
            evidence.dataset.valued().filter(|(_, known)| known.time == 0.0 && known.rung() > cheapest);
        if wanted(first, self.taken, cheapest) {
            Some((self.take(now, window, BREADTH, random), cheapest))
        } else if f64::from(2 * self.demoted) < first
            && let Some((index, _)) = earlier.nth(self.demoted as usize)
        {
            self.demoted += 1;
            Some((vector(evidence.dataset.point(index).iter().copied()), cheapest))
        } else if middle > cheapest && wanted(second, self.promoted, middle) {
            self.promoted += 1;
            Some((self.point(now, window, self.promoted - 1, BREADTH), middle))
        } else if evidence.dataset.valued().next().is_none() {
            let failures = evidence.dataset.iter().count().min(self.taken as usize);
            let level = if failures < PATIENCE as usize {
                0
            } else {
                (self.taken / PATIENCE).checked_rem(levels.len() as u32)?
            };
            Some((self.take(now, window, 1.0, random), levels.rung(level as usize)))
        } else {
            check(now, evidence)
        }
    }

    /// Plans a later round that fills the space: the next points of the sequence, from the whole window.
    pub fn plan(
        &mut self,
        now: &Context<'_>,
        window: &[[f64; 2]],
        rung: Rung,
        quota: f64,
        queue: &mut Queue<'_>,
        random: &mut Random,
    ) {
        let mut planned = 0.0;
        while planned < quota && !queue.is_full() {
            queue.push(&Pick { point: self.take(now, window, 1.0, random), rung, repeats: 1 });
            planned += now.cost(rung).at_least(Budget::quantum(now, true));
        }
    }

    fn take(&mut self, now: &Context<'_>, window: &[[f64; 2]], breadth: f64, random: &mut Random) -> Vector {
        if self.taken == 0 {
            self.seed = random.bits().into();
        }
        self.taken = self.taken.wrapping_add(1);
        self.point(now, window, self.taken.wrapping_sub(1), breadth)
    }

    /// A Latin hypercube that grows: on each axis, any first 2ⁿ points have one in each of 2ⁿ equal parts (Burley,
    /// *Practical Hash-based Owen Scrambling*, 2020).
    fn point(&self, now: &Context<'_>, window: &[[f64; 2]], index: u32, breadth: f64) -> Vector {
        let middle = vector(window.iter().map(|[least, most]| 0.5 * (least + most)));
        let point = vector(window.iter().zip(now.axes).zip(0..).map(|(([least, most], axis), key)| {
            let shuffled = scramble(index, mix(self.seed, 2 * key));
            let share = f64::from(scramble(shuffled.reverse_bits(), mix(self.seed, 2 * key + 1)) >> 9)
                / f64::from(1 << 23);
            let share =
                if index == 0 && self.is_centred == 1 && !axis.is_categorical() { 0.5 } else { share };
            least + (most - least) * if axis.steps() == 0 { 0.5 + breadth * (share - 0.5) } else { share }
        }));
        let is_cube = window.iter().all(|&bounds| bounds == [0.0, 1.0]);
        let settled = (!is_cube || now.problem.allows(&point)).then(|| now.problem.settle(&middle, &point));
        settled.flatten().unwrap_or_else(|| now.problem.draw(&mut Random::new(mix(self.seed, index.into()))))
    }
}

/// After the first confirmation, the middle level's worst sound points at full fidelity. Cheap levels can agree with
/// each other and all mislead, which confirmations cannot show, since they gather where those levels are best.
fn check(now: &Context<'_>, evidence: &Evidence<'_>) -> Option<(Vector, Rung)> {
    let Evidence { dataset, levels, .. } = evidence;
    let full = dataset.iter().filter(|(_, known)| known.rung() == now.top).count();
    let is_due = levels.middle() < levels.top()
        && (1..=CHECKS).contains(&full)
        && Budget::horizon(now) > CHECKED_BUDGET;
    let unchecked = dataset.on_level(levels, levels.middle()).filter(|&index| {
        is_due && evidence.is_sound(index) && dataset.find(dataset.point(index), now.top, 0.0).is_none()
    });
    let (worst, _) = highest(unchecked.map(|index| (index, -dataset.value(index))))?;
    Some((vector(dataset.point(worst).iter().copied()), now.top))
}

/// Owen's scramble: each bit is flipped at random, by the bits above it.
fn scramble(number: u32, seed: u64) -> u32 {
    (0..32).fold(number, |result, bit| {
        result ^ (mix(seed, (u64::from(number) | 1 << 32) >> (bit + 1)) as u32 & 1) << bit
    })
}
