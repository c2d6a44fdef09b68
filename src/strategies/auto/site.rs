//! A point on a rung, with its repeats folded in so that one wild value does no harm.

use bytemuck::{Pod, Zeroable};

use super::moment::Level;
use crate::base::real::Maths;
use crate::model::process::Sample;

/// Repeats agree if they lie within this many standard deviations. Fewer trims more of honest noise.
const AGREEMENT: f64 = 5.0;

/// The values that must agree on a record. With two, a pair of outliers passes too often.
pub(super) const WITNESSES: f64 = 3.0;

/// Of three values, one is wild if it lies this many times further off than the others lie apart.
const WILD: f64 = 10.0;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Site {
    pub sample: Sample,
    /// The first two values, until a third tells whether one was wild.
    held: [f64; 2],
    /// The model's height here, at the last fit.
    pub fitted: f64,
    /// The logarithm of the last measured cost, less a constant for the rung.
    pub log_price: f64,
    pub rung: u32,
    /// How many values arrived, trusted or not.
    pub values: u32,
    pub failures: u32,
    /// Evaluations that are planned, and those in flight.
    pub owed: u32,
    pub flying: u32,
    flags: u32,
}

/// What can be true of a site.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    /// The model did not choose it.
    Scouted = 1,
    /// Its value is so far below the rest that it counts as a failure.
    Penalty = 2,
    /// It leaves the table at the next sweep.
    Evicted = 4,
    /// Its value is so far above the rest that it is not believed until [`WITNESSES`] agree on it.
    Suspect = 8,
    /// Its cost was measured.
    Priced = 16,
    /// It holds a result from elsewhere, whose seed is unknown.
    Guest = 32,
}

impl Site {
    pub fn new(level: Level) -> Self {
        Self {
            sample: Sample { grade: level.grade, ..Sample::default() },
            rung: level.rung as u32,
            ..Self::default()
        }
    }

    pub fn is(&self, mark: Mark) -> bool {
        self.flags & mark as u32 != 0
    }

    pub fn set(&mut self, mark: Mark, on: bool) {
        self.flags = self.flags & !(mark as u32) | if on { mark as u32 } else { 0 };
    }

    /// Whether the model may learn a value from it.
    pub fn is_good(&self) -> bool {
        self.values > 0 && !self.is(Mark::Penalty) && !self.is(Mark::Suspect)
    }

    /// Whether it speaks against its neighbourhood. One failure does not, if failures come at random.
    pub fn is_bad(&self, flaky: bool) -> bool {
        self.is(Mark::Penalty) || (self.values == 0 && self.failures > u32::from(flaky))
    }

    /// Whether it gave a value above the cheapest rung, where the model wanted one.
    pub fn tests_gap(&self) -> bool {
        self.is_good() && self.sample.grade.fidelity > 0.0 && !self.is(Mark::Scouted)
    }

    /// Notes whether a result came from elsewhere, and what it cost.
    pub fn note_source(&mut self, is_guest: bool, price: Option<f64>) {
        self.set(Mark::Guest, is_guest || self.is(Mark::Guest));
        if let Some(price) = price {
            self.log_price = Maths::ln(price.at_least(1e-30));
            self.set(Mark::Priced, true);
        }
    }

    pub fn is_priced(&self) -> bool {
        self.is(Mark::Priced)
    }

    pub fn is_idle(&self) -> bool {
        self.owed == 0 && self.flying == 0
    }

    /// Whether it is the model's own choice, or lies on the rung of the survey. Other sites may be
    /// earlier evaluations from anywhere, which say little of what is usual in their band.
    pub fn is_typical(&self) -> bool {
        self.tests_gap() || (self.is_good() && self.sample.grade.fidelity == 0.0)
    }

    /// The standard deviation of its values. Two count even while they are disputed.
    pub fn scatter(&self) -> f64 {
        let ([first, second], Sample { squares, count, .. }) = (self.held, self.sample);
        if self.values == 2 {
            core::f64::consts::FRAC_1_SQRT_2 * (second - first)
        } else {
            Maths::sqrt(squares / (count - 1.0).at_least(1.0))
        }
    }

    /// Whether its only two values disagree.
    pub fn is_disputed(&self) -> bool {
        self.values == 2 && self.sample.count < 2.0
    }

    /// `noise` is the standard deviation of a value, or 0 if nothing is known of it.
    pub fn fold(&mut self, value: f64, noise: f64) {
        let (tolerance, [first, second]) = (AGREEMENT * noise, self.held);
        if self.is(Mark::Suspect) && value < self.sample.mean - tolerance {
            self.values = 0;
            self.set(Mark::Suspect, false);
        }
        self.values = self.values.saturating_add(1);
        match self.values {
            1 => {
                self.held = [value; 2];
                self.restart(&[value]);
            }
            2 => {
                let pair = [first.at_most(value), first.at_least(value)];
                self.held = pair;
                self.restart(if pair[1] - pair[0] > tolerance { &pair[..1] } else { &pair });
            }
            3 => {
                let three = [first.at_most(value), value.within(first, second), second.at_least(value)];
                let (below, above) = (three[1] - three[0], three[2] - three[1]);
                let wild = |far: f64, near: f64| far > tolerance.at_least(WILD * near);
                self.restart(if wild(above, below) {
                    &three[..2]
                } else if wild(below, above) {
                    &three[1..]
                } else {
                    &three
                });
            }
            _ => {
                let Sample { mean, squares, count, .. } = self.sample;
                let limit = tolerance.at_least(AGREEMENT * Maths::sqrt(squares / count));
                if self.values == 4 && count < WITNESSES && value < mean - limit {
                    // The two that outvoted a third may both have been outliers, and a false record is the worse fault.
                    self.restart(&[value]);
                } else {
                    self.absorb(value.within(mean - limit, mean + limit));
                }
            }
        }
    }

    fn restart(&mut self, values: &[f64]) {
        self.sample = Sample { grade: self.sample.grade, ..Sample::default() };
        values.iter().for_each(|&value| self.absorb(value));
    }

    fn absorb(&mut self, value: f64) {
        let sample = &mut self.sample;
        let offset = value - sample.mean;
        sample.count += 1.0;
        sample.mean += offset / sample.count;
        sample.squares += offset * (value - sample.mean);
    }
}
