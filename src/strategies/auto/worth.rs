//! What an evaluation is worth: how much it should raise the best mean among the candidates, which is
//! a knowledge gradient. A probe is a candidate on a level.

use super::candidates::{BESIDE, CANDIDATES, home};
use super::climb::SAFE;
use super::moment::{Level, Moment};
use super::sites::{Sites, highest};
use crate::base::real::Maths;
use crate::base::slices::{at, carve, copy, head, part, put, row, row_mut, tail};
use crate::model::process::linear::{BLOCK, Block, add_scaled, dots, read_lane};
use crate::model::process::{Grade, Place, Places, Process};

pub(super) const MOST_PROBES: usize = Grade::BANDS * CANDIDATES;

/// The most probes in one round.
pub(super) const MOST_PICKS: usize = 16;

/// How quickly a rival's chance falls with how far it trails. A normal distribution falls faster, and
/// looks only one evaluation ahead. Lower explores more.
const DISCOURAGEMENT: f64 = 0.06;

/// What is added to that by the end of the budget, when there is no time to follow a find up.
const LATE_DISCOURAGEMENT: f64 = 0.2;

/// This is added too, over the budget in full evaluations: a small one cannot afford to look far.
const HASTE: f64 = 0.35;

/// Early on, a lesser peak is forgiven this share of its lag. More refines other basins for longer.
const HEAD_START: f64 = 0.35;

/// What a probe's chance is multiplied by for each bound that it lies on, away from the leader. A model
/// is least sure in the corners, and good points seldom lie there.
const BOUND_DISCOUNT: f64 = 0.7;

/// Brings the gain from moving the peak to the scale of the gain against a rival. More explores less.
const REFINEMENT_WEIGHT: f64 = 8.0;

/// A candidate with less chance of a value than this is no rival.
const HOPELESS: f64 = 0.3;

/// The joint belief about the probes, which sharpens with each that is picked. The top level's come
/// first, and are the rivals.
pub(super) struct Outlook<'o, 'a> {
    process: &'o mut Process<'a>,
    candidates: &'o [f64],
    levels: &'o [Level],
    places: Places<'o>,
    whitened: &'o mut [Block],
    /// For each probe, its covariance with each rival.
    crossed: &'o mut [f64],
    /// For each pick, how far one standard deviation of its result moves each probe.
    moves: &'o mut [f64],
    picks: usize,
    means: &'o mut [f64],
    /// Of what repeats cannot average out, and of one evaluation's noise.
    variances: &'o mut [f64],
    noises: &'o mut [f64],
    /// The chance of a value, or 0 for a probe that is barred.
    chances: &'o mut [f64],
    /// Of one evaluation, in full evaluations.
    costs: &'o mut [f64],
    /// How far each rival trails the leader, times the discouragement.
    lags: &'o mut [f64],
    leader: usize,
    spare: &'o mut [f64],
}

impl<'o, 'a> Outlook<'o, 'a> {
    fn sizes(dim: usize, sites: usize, probes: usize) -> [usize; 11] {
        let places = Places::size(dim, probes);
        [
            places,
            probes * sites,
            probes * CANDIDATES,
            MOST_PICKS * probes,
            probes,
            probes,
            probes,
            probes,
            probes,
            CANDIDATES,
            sites,
        ]
    }

    /// The scratch that it takes.
    pub fn size(dim: usize, sites: usize, probes: usize) -> usize {
        Self::sizes(dim, sites, probes).iter().sum()
    }

    pub fn new(
        process: &'o mut Process<'a>,
        sites: &Sites<'_>,
        now: &'o Moment<'_>,
        candidates: &'o [f64],
        mut scratch: &'o mut [f64],
    ) -> Self {
        let (levels, probes) = (now.levels(), now.levels().len() * CANDIDATES);
        let [places, whitened, crossed, moves, means, variances, noises, chances, costs, lags, spare] =
            Self::sizes(now.axes.len(), process.len(), probes).map(|len| carve(&mut scratch, len));
        let (places, whitened) = (Places::new(places, probes), whitened.as_chunks_mut().0);
        let mut outlook = Self {
            process,
            candidates,
            levels,
            places,
            whitened,
            crossed,
            moves,
            picks: 0,
            means,
            variances,
            noises,
            chances,
            costs,
            lags,
            leader: 0,
            spare,
        };
        outlook.predict();
        outlook.cross();
        outlook.rank(sites, now);
        outlook.discount_bounds();
        outlook
    }

    pub fn probes(&self) -> usize {
        self.means.len()
    }

    pub fn level(&self, probe: usize) -> Level {
        at(self.levels, self.levels.len().saturating_sub(1 + probe / CANDIDATES))
    }

    pub fn point(&self, probe: usize) -> &'o [f64] {
        row(self.candidates, probe % CANDIDATES, self.process.kernel.dim())
    }

    /// Call it before [`Outlook::cost`].
    pub fn price(&mut self, markup: impl Fn(&[f64], Level) -> f64) {
        for probe in 0..self.probes() {
            let level = self.level(probe);
            put(self.costs, probe, level.cost * markup(self.point(probe), level));
        }
    }

    pub fn cost(&self, probe: usize) -> f64 {
        at(self.costs, probe)
    }

    pub fn leader(&self) -> usize {
        self.leader
    }

    fn place(&self, probe: usize) -> Place<'o> {
        Place { point: self.point(probe), fidelity: self.level(probe).grade.fidelity }
    }

    fn predict(&mut self) {
        let len = self.process.len();
        for block in 0..self.probes() / BLOCK {
            let places: [Place<'_>; BLOCK] = core::array::from_fn(|lane| self.place(block * BLOCK + lane));
            let grade = self.level(block * BLOCK).grade;
            let whitened = row_mut(self.whitened, block, len);
            self.process.whiten(places.into_iter(), whitened);
            let means = dots(self.process.whitened_heights(), whitened);
            copy(row_mut(self.means, block, BLOCK), &means);
            let variances = row_mut(self.variances, block, BLOCK);
            row_mut(self.noises, block, BLOCK).fill(self.process.noise_variance(grade));
            for ((variance, place), mean) in variances.iter_mut().zip(places).zip(means) {
                self.process.kernel.push(&mut self.places, place);
                *variance = self.process.kernel.variance(place) + self.process.slack_variance(grade, mean);
            }
            for entries in &*whitened {
                variances.iter_mut().zip(entries).for_each(|(variance, entry)| *variance -= entry * entry);
            }
        }
    }

    /// Writes the covariances, given the data, of a probe with the first few.
    fn covariances(&mut self, probe: usize, out: &mut [f64]) {
        let len = self.process.len();
        self.process.prior(self.place(probe), &self.places, out);
        read_lane(row(self.whitened, probe / BLOCK, len), probe % BLOCK, self.spare);
        for (block, slots) in out.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
            add_scaled(slots, -1.0, &dots(self.spare, row(self.whitened, block, len)));
        }
    }

    fn cross(&mut self) {
        let crossed = core::mem::take(&mut self.crossed);
        for probe in 0..self.probes() {
            self.covariances(probe, row_mut(crossed, probe, CANDIDATES));
        }
        self.crossed = crossed;
    }

    fn rank(&mut self, sites: &Sites<'_>, now: &Moment<'_>) {
        let wary = sites.any_bad();
        for probe in 0..self.probes() {
            let Place { point, fidelity } = self.place(probe);
            put(self.chances, probe, if wary { sites.safety(now.axes, point, fidelity) } else { 1.0 });
        }
        let rivals = head(self.means, CANDIDATES).iter().zip(&*self.chances);
        let safe = rivals.clone().enumerate().filter(|&(_, (_, &chance))| chance >= SAFE);
        let (leader, best) =
            highest(safe.map(|(rival, (&mean, _))| (rival, mean))).unwrap_or((0, at(self.means, 0)));
        let late = now.progress() * now.progress() * now.progress();
        let discouragement =
            DISCOURAGEMENT + HASTE / now.horizon().at_least(10.0) + LATE_DISCOURAGEMENT * late;
        for (rival, (lag, (mean, &chance))) in self.lags.iter_mut().zip(rivals).enumerate() {
            let allowance = HEAD_START
                * (1.0 - late)
                * (best - at(self.means, home(rival)).at_least(*mean)).at_least(0.0)
                * f64::from(home(rival) > 0);
            *lag = if chance < HOPELESS {
                f64::MAX
            } else {
                discouragement * (best - mean - allowance).at_least(1e-100)
            };
        }
        self.leader = leader;
    }

    fn discount_bounds(&mut self) {
        for probe in 0..self.probes() {
            let on_bounds = self
                .point(probe)
                .iter()
                .zip(self.point(self.leader))
                .filter(|&(&unit, &best)| (unit == 0.0 || unit == 1.0) && (unit - best).abs() > 0.15);
            let appeal = on_bounds.fold(at(self.chances, probe), |appeal, _| appeal * BOUND_DISCOUNT);
            put(self.chances, probe, appeal);
        }
    }

    /// How many evaluations it takes for the noise to be as small as what is unknown of a probe.
    pub fn useful_repeats(&self, probe: usize) -> f64 {
        at(self.noises, probe) / at(self.variances, probe).at_least(1e-30)
    }

    /// The variance of a probe's result.
    fn scatter(&self, probe: usize, repeats: f64) -> f64 {
        at(self.variances, probe).at_least(1e-12) + at(self.noises, probe) / repeats
    }

    /// The gain, in heights, against the rival that offers most.
    pub fn worth(&self, probe: usize, repeats: f64) -> f64 {
        let (crossed, chance) = (row(self.crossed, probe, CANDIDATES), at(self.chances, probe));
        let (own, scale) = (at(crossed, self.leader), 1.0 / Maths::sqrt(self.scatter(probe, repeats)));
        let mut gains = [0.0; BLOCK];
        for (covariances, lags) in crossed.as_chunks::<BLOCK>().0.iter().zip(self.lags.as_chunks::<BLOCK>().0)
        {
            for ((gain, covariance), lag) in gains.iter_mut().zip(covariances).zip(lags) {
                let swing = (covariance - own).abs() * scale;
                // Its 32nd power stands for a normal tail, and the floor keeps that from underflowing.
                let hope = (swing / (swing + lag)).at_least(1e-6);
                *gain = (swing * (0..5).fold(hope, |power, _| power * power)).at_least(*gain);
            }
        }
        chance * chance * (gains.into_iter().fold(0.0, Maths::at_least) + self.refinement(crossed, scale))
    }

    /// The gain from moving the peak a little. Towards a rival beside it, the mean falls like a parabola
    /// and a result tilts it like a line. Each such direction stands for its share of the axes.
    fn refinement(&self, crossed: &[f64], scale: f64) -> f64 {
        let (own, height) = (at(crossed, 0), at(self.means, 0));
        let beside =
            tail(crossed, BESIDE.start).iter().zip(tail(self.means, BESIDE.start)).take(BESIDE.len());
        let gains = beside.map(|(covariance, mean)| {
            let swing = (covariance - own).abs() * scale;
            swing * swing / (4.0 * (height - mean).abs() + 2.5 * swing + 1e-100)
        });
        REFINEMENT_WEIGHT * self.process.kernel.dim() as f64 / BESIDE.len() as f64 * gains.sum::<f64>()
    }

    pub fn bar(&mut self, probe: usize) {
        put(self.chances, probe, 0.0);
    }

    pub fn is_barred(&self, probe: usize) -> bool {
        at(self.chances, probe) == 0.0
    }

    /// Counts a probe as observed at its mean.
    pub fn pick(&mut self, probe: usize, repeats: f64) {
        let (probes, scale) = (self.probes(), 1.0 / Maths::sqrt(self.scatter(probe, repeats)));
        let memory = core::mem::take(&mut self.moves);
        let mut rest = &mut *memory;
        let earlier = carve(&mut rest, self.picks * probes);
        let moves = part(rest, 0..probes);
        self.covariances(probe, moves);
        for pick in 0..self.picks {
            add_scaled(moves, -at(earlier, pick * probes + probe), tail(earlier, pick * probes));
        }
        moves.iter_mut().for_each(|entry| *entry *= scale);
        for (other, (variance, &entry)) in self.variances.iter_mut().zip(&*moves).enumerate() {
            *variance -= entry * entry;
            add_scaled(row_mut(self.crossed, other, CANDIDATES), -entry, moves);
        }
        (self.moves, self.picks) = (memory, self.picks + 1);
    }
}
