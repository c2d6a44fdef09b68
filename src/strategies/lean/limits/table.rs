//! What is known of the value and of each output: its spread, its noise, its bias on cheap rungs and its shift.

use crate::base::CONSTRAINED;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::strategies::incumbent::FEASIBLE_ERRORS;

/// R in the formula of the merit. More needs fewer shifts, and makes a ridge that a polynomial fits less well.
const STIFFNESS: f64 = 6.0;
/// A climb aims this many spreads inside a limit.
const CLEARANCE: f64 = 0.003;
/// Under noise it aims this many standard deviations further inside than confidence demands.
const SPARE_ERRORS: f64 = 1.0;
/// An anchor this far from the centre counts half as deep. Less keeps to one part of a region that is not convex.
const NEAR: f64 = 0.1;
/// An estimate of the noise may be too low by this share of itself, over the number of repeats. With it, the
/// margin for a limit exceeds Student's 95% quantile.
const DOUBT: f64 = 1.5;
/// The standard deviation of normal noise, over the mean size of the difference of two draws.
const DEVIATION_PER_DIFFERENCE: f64 = 0.886;
/// The estimate of the noise averages over at most this many repeats.
const MOST_REPEATS: f64 = 100.0;
/// What other rungs showed of the noise counts as at most this many.
const CARRIED_REPEATS: f64 = 5.0;

/// The figures of one quantity.
pub(super) type Column<F> = [F; COLUMN];
const COLUMN: usize = 9;
const MEAN: usize = 0;
/// The mean distance from the mean.
const SPREAD: usize = 1;
const SHIFT: usize = 2;
/// The mean size of the differences between repeats.
const DIFFERENCE: usize = 3;
/// What full fidelity adds to the quantity at fidelity 0. At other fidelities it adds in proportion.
const BIAS: usize = 4;

/// A sample whose quantities are kept, each at this place of its column. The place of the first column holds the
/// sample's loss of fidelity, 1 - z.
#[derive(Clone, Copy)]
pub(super) enum Kept {
    Latest = 5,
    /// The sample that is most likely to be repeated.
    Reference,
    /// The sample that lay deepest inside all limits.
    Anchor,
    /// The cheap sample whose point was sent to full fidelity.
    Calibration,
}

/// The other places of the first column.
pub(super) const SAMPLES: usize = 0;
pub(super) const REFERENCE_MERIT: usize = 1;
/// How many calibrations are done or passed over.
pub(super) const CALIBRATIONS: usize = 2;
const REPEATS: usize = 3;
/// The loss of fidelity of the last repeat.
const REPEATED_LOSS: usize = 4;

/// It is empty if there are no outputs.
pub(in super::super) struct Limits<'a, F> {
    numbers: &'a mut [F],
}

impl<'a, F: Real> Limits<'a, F> {
    fn length(dim: usize, outputs: usize) -> usize {
        if outputs == 0 { 0 } else { 2 * dim + COLUMN * (2 + outputs) }
    }

    pub fn bytes(dim: usize, outputs: usize) -> usize {
        if CONSTRAINED { Arena::bytes_for::<F>(Self::length(dim, outputs)) } else { 0 }
    }

    /// `clear` comes next.
    pub fn new(dim: usize, outputs: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { numbers: if CONSTRAINED { arena.take(Self::length(dim, outputs))? } else { &mut [] } })
    }

    pub fn clear(&mut self) {
        if CONSTRAINED {
            self.numbers.fill(F::zero());
        }
    }

    pub(super) fn table<'t>(&'t mut self, dim: usize, limits: &'t [[F; 2]]) -> Option<Table<'t, F>> {
        let (reference, rest) = self.numbers.split_at_mut_checked(dim)?;
        let (anchor, rest) = rest.split_at_mut_checked(dim)?;
        let (totals, columns) = rest.as_chunks_mut().0.split_first_mut()?;
        Some(Table { totals, columns, limits, reference, anchor })
    }
}

pub(super) struct Table<'t, F> {
    pub totals: &'t mut Column<F>,
    /// The value's, and then each output's.
    columns: &'t mut [Column<F>],
    limits: &'t [[F; 2]],
    pub reference: &'t mut [F],
    pub anchor: &'t mut [F],
}

/// How far an output lies beyond its nearer limit. It is minus infinity if there is none.
pub(super) fn excess<F: Real>(output: F, [lower, upper]: [F; 2]) -> F {
    (lower - output).at_least((output - upper).at_least(F::neg_infinity()))
}

fn spread<F: Real>(column: &Column<F>) -> F {
    if column[SPREAD] > F::zero() { column[SPREAD] } else { column[MEAN].abs().at_least(F::epsilon()) }
}

impl<F: Real> Table<'_, F> {
    /// Takes the latest sample. An output that is missing keeps its last number.
    pub fn read(&mut self, value: F, outputs: &[F], loss: F) {
        self.totals[Kept::Latest as usize] = loss;
        for (column, &number) in self.columns.iter_mut().zip(core::iter::once(&value).chain(outputs)) {
            if !number.is_nan() {
                column[Kept::Latest as usize] = number;
            }
        }
    }

    pub fn keep(&mut self, from: Kept, to: Kept) {
        let columns = core::iter::once(&mut *self.totals).chain(self.columns.iter_mut());
        columns.for_each(|column| column[to as usize] = column[from as usize]);
    }

    /// Makes the latest sample the anchor if it offers a steeper way inside from the climb's centre. Only depth beyond
    /// the margins counts, or else a near sample's luck would oust one that is surely inside.
    pub fn keep_anchor(&mut self, point: &[F], centre: &[F]) {
        let steepness = |sample: Kept, point: &[F]| {
            let depth =
                self.excesses(sample).enumerate().fold(F::infinity(), |depth, (output, (column, excess))| {
                    depth.at_most(-(excess + self.margin(output)) / spread(column))
                });
            let squares =
                point.iter().zip(centre).fold(F::zero(), |sum, (&one, &other)| sum + (one - other).powi(2));
            depth.at_most(depth.at_least(F::zero()) * F::of(NEAR) / (squares.sqrt() + F::of(NEAR)))
        };
        if self.totals[SAMPLES] == F::one()
            || steepness(Kept::Latest, point) > steepness(Kept::Anchor, self.anchor)
        {
            self.keep(Kept::Latest, Kept::Anchor);
            copy(self.anchor, point);
        }
    }

    pub fn loss(&self, sample: Kept) -> F {
        self.totals[sample as usize]
    }

    pub fn learn_spreads(&mut self) {
        self.totals[SAMPLES] += F::one();
        for column in self.columns.iter_mut() {
            let number = column[Kept::Latest as usize];
            column[MEAN] += (number - column[MEAN]) / self.totals[SAMPLES];
            column[SPREAD] += ((number - column[MEAN]).abs() - column[SPREAD]) / self.totals[SAMPLES];
        }
    }

    /// Takes the latest sample as a repeat of the reference. Where it is the first to show noise, it alone counts.
    pub fn learn_noise(&mut self) {
        let loss = self.loss(Kept::Latest);
        let is_new_rung = core::mem::replace(&mut self.totals[REPEATED_LOSS], loss) != loss;
        let earlier = self.totals[REPEATS].at_most(if is_new_rung {
            F::of(CARRIED_REPEATS)
        } else {
            F::of(MOST_REPEATS)
        });
        self.totals[REPEATS] = earlier + F::one();
        for column in self.columns.iter_mut() {
            let difference = column[Kept::Latest as usize] - column[Kept::Reference as usize];
            let count = if column[DIFFERENCE] > F::zero() { self.totals[REPEATS] } else { F::one() };
            column[DIFFERENCE] += (difference.abs() - column[DIFFERENCE]) / count;
        }
    }

    /// Takes the latest sample as the one at full fidelity that a calibration asked for.
    pub fn learn_bias(&mut self) {
        let loss = self.loss(Kept::Calibration);
        for column in self.columns.iter_mut() {
            column[BIAS] = (column[Kept::Latest as usize] - column[Kept::Calibration as usize]) / loss;
        }
    }

    /// A standard deviation that a quantity's noise seldom exceeds, or infinity before the first repeat.
    pub fn noise(&self, quantity: usize) -> F {
        let difference = self.columns.get(quantity).map_or(F::nan(), |column| column[DIFFERENCE]);
        let factor = F::of(DEVIATION_PER_DIFFERENCE) * (F::one() + F::of(DOUBT) / self.totals[REPEATS]);
        (difference * factor).at_most(F::infinity())
    }

    /// Each output's column, and how far a sample would lie beyond its limits at full fidelity.
    pub fn excesses(&self, sample: Kept) -> impl Iterator<Item = (&Column<F>, F)> {
        self.columns.iter().skip(1).zip(self.limits).map(move |(column, &limits)| {
            (column, excess(column[sample as usize] + column[BIAS] * self.loss(sample), limits))
        })
    }

    /// How many spreads a sample lies inside its nearest limit.
    pub fn depth(&self, sample: Kept) -> F {
        self.excesses(sample)
            .fold(F::infinity(), |depth, (column, excess)| depth.at_most(-excess / spread(column)))
    }

    /// How far inside its limits an output should lie. It is never more than half way between them.
    pub fn margin(&self, output: usize) -> F {
        let (Some(column), Some(&[lower, upper])) = (self.columns.get(1 + output), self.limits.get(output))
        else {
            return F::zero();
        };
        let noise = if self.totals[REPEATS] > F::zero() { self.noise(1 + output) } else { F::zero() };
        (noise * F::of(FEASIBLE_ERRORS + SPARE_ERRORS) + spread(column) * F::of(CLEARANCE))
            .at_most((upper - lower) * F::of(0.5))
    }

    /// Takes the latest sample as a peak of the merit, and moves each shift by what its output lacks there, if that
    /// is over half its margin. Returns whether any moved.
    pub fn shift(&mut self) -> bool {
        let mut has_moved = false;
        for output in 0..self.limits.len() {
            let (excess, margin) =
                (self.excesses(Kept::Latest).nth(output).map(|pair| pair.1), self.margin(output));
            if let Some((column, excess)) = self.columns.get_mut(1 + output).zip(excess) {
                let shift = (column[SHIFT] + (excess + margin) / spread(column)).at_least(F::zero());
                if (shift - column[SHIFT]).abs() * spread(column) > margin * F::of(0.5) {
                    (column[SHIFT], has_moved) = (shift, true);
                }
            }
        }
        has_moved
    }

    /// The latest sample's penalty, in the objective's units.
    pub fn penalty(&self) -> F {
        let squares = self.excesses(Kept::Latest).fold(F::zero(), |sum, (column, excess)| {
            sum + (excess / spread(column) + column[SHIFT]).within(F::zero(), F::of(1e6)).powi(2)
        });
        (self.columns.first().map_or(F::zero(), spread) * F::of(0.5 * STIFFNESS) * squares)
            .at_most(F::of(1e29))
    }
}
