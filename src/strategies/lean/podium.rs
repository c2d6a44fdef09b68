//! The answer, and its best rival among the points that were evaluated at full fidelity.

use super::noise::Gauge;
use super::roster::{Entry, Roster};
use super::tally::Tally;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::Estimate;

/// The rival must lead by this many standard errors to become the answer. It was picked for its luck, and
/// the answer rests on many samples nearby.
const UPSET: f64 = 2.8;
/// The same for a lone value that no other can check.
const LONE_UPSET: f64 = 4.5;
/// The rival's lower bound lies this many standard errors below its mean, and twice as many below a lone value.
const CAUTION: f64 = 1.5;

const ANSWER: usize = 0;
const RIVAL: usize = 1;

/// Both tallies are at full fidelity. A mark is the value for which the point was picked.
pub(super) struct Podium<'a, F> {
    rows: Roster<'a, F>,
    /// The rung of the best value, which is the answer until one is nominated.
    rung: u16,
    nominated: bool,
}

impl<'a, F: Real> Podium<'a, F> {
    pub fn bytes(dim: usize) -> usize {
        Roster::<F>::bytes(dim, 2)
    }

    pub fn new(dim: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { rows: Roster::new(dim, 2, arena)?, rung: 0, nominated: false })
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.rows.set_entry(ANSWER, Entry::default());
        self.rows.set_entry(RIVAL, Entry::default());
        (self.rung, self.nominated) = (0, false);
    }

    #[inline(never)]
    pub fn point(&self) -> Option<&[F]> {
        (self.rows.len() > 0).then(|| self.rows.point(ANSWER))
    }

    /// The answer's values at full fidelity.
    #[inline(never)]
    pub fn tally(&self) -> Tally<F> {
        self.rows.entry(ANSWER).tally
    }

    /// Makes a point the answer, on the word of a model or a race.
    pub fn nominate(&mut self, point: &[F], value: F, gauge: &Gauge<'_, F>) {
        self.nominated = true;
        self.crown(point, value, gauge);
    }

    fn crown(&mut self, point: &[F], value: F, gauge: &Gauge<'_, F>) {
        match self.rows.find(point) {
            Some(index) => self.rows.exchange(ANSWER, index),
            None => {
                if self.floor(self.tally(), gauge) > self.floor(self.rows.entry(RIVAL).tally, gauge) {
                    self.rows.exchange(ANSWER, RIVAL);
                    // This lists the row, if it was the first to leave.
                    self.rows.set(RIVAL, &[], self.rows.entry(RIVAL));
                }
                self.rows.set(ANSWER, point, Entry::default());
            }
        }
        self.rows.set_mark(ANSWER, value);
    }

    /// The answer was evaluated at full fidelity before, and may not be again. Unless its value is still
    /// here, the rival's was higher.
    pub fn recall(&mut self, gauge: &Gauge<'_, F>) {
        self.rows.doubt(ANSWER);
        self.review(gauge, true);
    }

    /// Takes a value on any rung. Until a nomination, the best one on the highest rung is the answer.
    pub fn notice(&mut self, point: &[F], rung: Rung, value: F, gauge: &Gauge<'_, F>) {
        let Entry { tally, mark } = self.rows.entry(ANSWER);
        let standing = (usize::from(self.rung), if tally.is_empty() { mark } else { tally.mean });
        if !self.nominated && (self.rows.len() == 0 || (rung, value) > standing) {
            self.rung = rung as u16;
            self.crown(point, value, gauge);
        }
    }

    /// Takes a result at full fidelity. `is_last` says that no other can follow to check it.
    pub fn record(&mut self, point: &[F], value: Option<F>, gauge: &mut Gauge<'_, F>, is_last: bool) {
        if let Some(value) = value
            && self.is_lucky()
            && self.rows.point(RIVAL) == point
        {
            // It was picked for its first value, which therefore says too much.
            self.rows.set_entry(RIVAL, Entry { mark: F::neg_infinity(), ..Entry::of(value) });
        } else if !self.rows.repeat(point, value, gauge)
            && let Some(tally) = value.map(Tally::of)
            && self.floor(tally, gauge) > self.floor(self.rows.entry(RIVAL).tally, gauge)
        {
            self.rows.set(RIVAL, point, Entry { tally, mark: tally.mean });
        }
        self.review(gauge, is_last || gauge.forbids_repeats());
    }

    /// Lets the rival take over if the answer fails or clearly trails. `is_sure` takes lone results at their word.
    #[inline(never)]
    fn review(&mut self, gauge: &Gauge<'_, F>, is_sure: bool) {
        let (answer, rival) = (self.tally(), self.rows.entry(RIVAL).tally);
        let is_upset = if answer.is_empty() {
            !rival.is_empty() && answer.dissent > if is_sure { F::zero() } else { F::one() }
        } else if !self.is_lucky() {
            self.lead(gauge) > F::of(UPSET)
        } else {
            // An answer that falls short of its promise explains a lead. Otherwise an outlier may.
            let promise = self.rows.entry(ANSWER).mark;
            let is_plausible = gauge.forbids_repeats() || rival.mean - promise <= promise - answer.mean;
            is_sure && is_plausible && self.lead(gauge) > F::of(LONE_UPSET)
        };
        if is_upset {
            self.rows.exchange(ANSWER, RIVAL);
        }
    }

    /// The point that one more evaluation at full fidelity should go to.
    pub fn doubtful(&self, gauge: &Gauge<'_, F>) -> Option<&[F]> {
        let (answer, rival) = (self.tally(), self.rows.entry(RIVAL).tally);
        let is_threat = !answer.is_empty() && rival.count <= answer.count && self.lead(gauge) > F::of(UPSET);
        if is_threat { Some(self.rows.point(RIVAL)) } else { self.point() }
    }

    /// Whether the rival has only the value that it was picked for.
    #[inline(never)]
    fn is_lucky(&self) -> bool {
        let Entry { tally, mark } = self.rows.entry(RIVAL);
        tally.count == F::one() && tally.mean == mark
    }

    /// By how many standard errors the rival leads.
    fn lead(&self, gauge: &Gauge<'_, F>) -> F {
        let (answer, rival) = (self.tally(), self.rows.entry(RIVAL).tally);
        if rival.is_empty() || rival.mean <= answer.mean {
            return F::zero();
        }
        (rival.mean - answer.mean) / (gauge.at_top() * (answer.count.recip() + rival.count.recip()).sqrt())
    }

    fn floor(&self, tally: Tally<F>, gauge: &Gauge<'_, F>) -> F {
        if tally.is_empty() {
            return F::neg_infinity();
        }
        tally.bound(
            if tally.count > F::one() { F::of(-CAUTION) } else { F::of(-2.0 * CAUTION) },
            gauge.at_top(),
        )
    }

    pub fn answer(&self, gauge: &Gauge<'_, F>) -> Option<Estimate<'_, F>> {
        self.point().map(|_| self.estimate(ANSWER, gauge))
    }

    pub fn best_confirmed(&self, gauge: &Gauge<'_, F>) -> Option<Estimate<'_, F>> {
        let index = (0..self.rows.len()).find(|&index| !self.rows.entry(index).tally.is_empty())?;
        Some(self.estimate(index, gauge))
    }

    fn estimate(&self, index: usize, gauge: &Gauge<'_, F>) -> Estimate<'_, F> {
        let (point, Entry { tally, mark }) = (self.rows.point(index), self.rows.entry(index));
        if tally.is_empty() {
            return Estimate {
                point,
                value: mark,
                std_error: F::infinity(),
                confirmed: false,
                feasible: true,
                outputs: &[],
            };
        }
        Estimate {
            point,
            value: tally.mean,
            std_error: gauge.at_top() / tally.count.sqrt(),
            confirmed: true,
            feasible: true,
            outputs: &[],
        }
    }
}
