//! A small evolution strategy, for a rough objective on a budget too short to fit a model to it.
//!
//! A generation is a cloud of mirrored samples that share one seed, so that their order is free of the simulation's
//! luck, and the best few place the next cloud. Early generations are large and cheap, and late ones small and dearer.
//! A sample follows from its number, so no point is stored. The caller lends the centre and the elites.

use crate::base::random::{Random, scramble};
use crate::base::real::Real;
use crate::base::slices::{at, copy, head};
use crate::problem::fidelity::Rung;
use crate::strategies::contract::Situation;

/// Each generation's percentage of what is left, and the samples, for each axis and one more, that its rung should
/// afford. More generations converge further, and each sees less of the landscape.
const GENERATIONS: [(u8, u8); 5] = [(22, 10), (29, 10), (33, 4), (50, 4), (100, 4)];
/// It repeats while any budget is left.
const LAST_GENERATION: u8 = GENERATIONS.len() as u8 - 1;
/// How far the first cloud reaches along each axis, in radii. More finds other routes, and refines less.
const REACH: f64 = 1.4;
/// The factor on that after a generation, and after one in which no sample beat the centre.
const SHRINKING: f64 = 0.65;
const SHRINKING_IN_PLACE: f64 = 0.5;
/// Two samples steer, and one more for each this many. More average out luck, and blur separate peaks.
const SAMPLES_PER_ELITE: u16 = 25;
pub(crate) const MOST_ELITES: usize = 6;
/// The last generation moves the centre this share of the way, since no other corrects its luck.
const LAST_STRIDE: f64 = 0.7;

/// The value and the number of each of a generation's best samples, from the best down. There are at most
/// [`MOST_ELITES`] places, and an empty one has the value minus infinity.
pub(crate) type Elites<F> = [[F; 2]];

#[derive(Default)]
pub(crate) struct Cloud<F> {
    /// How far a sample may lie from the centre along each axis.
    reach: F,
    /// Seeds this generation's samples.
    salt: u32,
    population: u16,
    results: u16,
    generation: u8,
}

impl<F: Real> Cloud<F> {
    /// `begin_generation` comes next.
    pub fn start(&mut self, radius: F) {
        (self.reach, self.generation) = (radius * F::of(REACH), 0);
    }

    /// Plans a generation, where it and the later ones have `budget` full evaluations. Returns its rung.
    pub fn begin_generation(&mut self, now: &Situation<'_, F>, budget: F, elites: &mut Elites<F>) -> Rung {
        let (percentage, samples) = at(&GENERATIONS, self.generation.into());
        let amount = budget * F::from_count(percentage.into()) / F::of(100.0);
        let wanted = F::from_count(u32::from(samples) * (now.axes.len() as u32 + 1));
        let rung = now.ladder.rung_costing(amount / wanted);
        // Rounding never costs a sample.
        let population = (amount / now.ladder.share(rung) + F::of(0.003)).to_count();
        (self.population, self.results) = (population.clamp(1, u16::MAX.into()) as u16, 0);
        elites.fill([F::neg_infinity(), F::zero()]);
        rung
    }

    /// Writes a sample, and returns the comparison that its generation shares. Number 0 comes first, and is the centre.
    pub fn sample(&mut self, number: u16, centre: &[F], random: &mut Random, point: &mut [F]) -> u32 {
        if number == 0 {
            self.salt = random.bits();
        }
        copy(point, centre);
        self.shift(number, F::one(), point);
        clip(point);
        self.salt
    }

    /// Adds `weight` times a sample's offset from the centre to a point. The offset is uniform along each axis. It
    /// comes from a congruential generator, whose top bits take one instruction.
    #[inline(never)]
    fn shift(&self, number: u16, weight: F, point: &mut [F]) {
        let Some(place) = number.checked_sub(1) else { return };
        let mut state = scramble(u64::from(self.salt) << 32 | u64::from(place / 2)) as u32;
        let size = if place % 2 == 0 { weight } else { -weight } * self.reach * F::of(1.0 / 2_147_483_648.0);
        for unit in point {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            *unit += size * F::from_signed(state.cast_signed());
        }
    }

    /// Takes a sample's value, which is minus infinity for a failure.
    pub fn observe(&mut self, elites: &mut Elites<F>, number: u16, value: F) {
        let mut carried = [value, F::from_count(number.into())];
        for elite in elites {
            if carried[0] > elite[0] {
                (*elite, carried) = (carried, *elite);
            }
        }
        self.results = self.results.saturating_add(1);
    }

    /// How many of this generation's samples have a result.
    pub fn results(&self) -> u16 {
        self.results
    }

    pub fn is_complete(&self) -> bool {
        self.results >= self.population
    }

    pub fn is_half_complete(&self) -> bool {
        self.results > self.population / 2
    }

    pub fn is_first_generation(&self) -> bool {
        self.generation == 0
    }

    /// Ends the generation: moves the centre by a mean of the elites' offsets, with weights that fall in line with their
    /// rank, and shrinks the cloud. An offset beyond a bound counts in full, so that the centre can reach the bound.
    /// Returns the least value of an elite, if there is one.
    pub fn recombine(&mut self, elites: &Elites<F>, centre: &mut [F]) -> Option<F> {
        let wanted = usize::from(2 + self.results / SAMPLES_PER_ELITE);
        let count = elites.iter().take(wanted).take_while(|[value, _]| *value != F::neg_infinity()).count();
        let stride = if self.generation == LAST_GENERATION { F::of(LAST_STRIDE) } else { F::one() };
        self.generation = (self.generation + 1).min(LAST_GENERATION);
        let elites = head(elites, count);
        let (&[_, winner], &[weakest, _]) = (elites.first()?, elites.last()?);
        let (mut weight, step) = (F::zero(), stride / F::from_count((count * (count + 1) / 2) as u32));
        for [_, number] in elites.iter().rev() {
            weight += step;
            self.shift(number.to_count() as u16, weight, centre);
        }
        clip(centre);
        self.reach *= if winner == F::zero() { F::of(SHRINKING_IN_PLACE) } else { F::of(SHRINKING) };
        Some(weakest)
    }
}

#[inline(never)]
fn clip<F: Real>(point: &mut [F]) {
    point.iter_mut().for_each(|unit| *unit = unit.within(F::zero(), F::one()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_beyond_a_bound_counts_in_full() {
        let (mut cloud, mut centre, mut best) = (Cloud::<f64>::default(), [1.0; 16], [0.0; 16]);
        cloud.start(0.1);
        cloud.sample(1, &centre, &mut Random::new(0), &mut best);
        // Sample 2 mirrors sample 1, and has half its weight.
        cloud.recombine(&[[1.0, 1.0], [0.0, 2.0]], &mut centre);
        assert!(best.contains(&1.0) && best != [1.0; 16]);
        for (centre, best) in centre.iter().zip(best) {
            assert!(((1.0 - centre) - (1.0 - best) / 3.0).abs() < 1e-12, "{centre}, {best}");
        }
    }
}
