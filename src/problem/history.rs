//! The latest evaluations, as the user told them.

use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{copy, row, row_mut};

/// An evaluation that was told, or added as an earlier one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation<'s, F> {
    /// How many came before it since the start or the last restart.
    pub number: u64,
    /// Its query's ticket, or `None` for an earlier evaluation.
    pub ticket: Option<u64>,
    /// A value for each parameter.
    pub x: &'s [F],
    /// In [0, 1]; 1 is the true objective.
    pub fidelity: F,
    /// The objective's value, or NaN if it failed.
    pub value: F,
    /// Each further output, or NaN where none was given.
    pub outputs: &'s [F],
    /// What it was charged: 0 for an earlier evaluation.
    pub cost: F,
    /// Whether it gave a value, and its outputs met every limit.
    pub feasible: bool,
}

/// A row holds the ticket, and then as floats these figures, the point and the outputs.
const FIGURES: usize = 4;

/// The words before the rows: the evaluations so far, the parameters, and the outputs.
const HEAD: usize = 3;

/// A ring of evaluations. It keeps its own sizes in its memory, since the C handle has no bytes to spare.
#[derive(Default)]
pub(crate) struct History<'a>(&'a mut [u64]);

fn width<F>(parameters: usize, outputs: usize) -> usize {
    1 + Arena::bytes_for::<F>(FIGURES + parameters + outputs) / size_of::<u64>()
}

impl<'a> History<'a> {
    fn words<F>(rows: usize, parameters: usize, outputs: usize) -> usize {
        if rows == 0 { 0 } else { rows.saturating_mul(width::<F>(parameters, outputs)).saturating_add(HEAD) }
    }

    pub fn bytes<F>(rows: usize, parameters: usize, outputs: usize) -> usize {
        Arena::bytes_for::<u64>(Self::words::<F>(rows, parameters, outputs))
    }

    pub fn new<F>(rows: usize, parameters: usize, outputs: usize, arena: &mut Arena<'a>) -> Option<Self> {
        let words = arena.take(Self::words::<F>(rows, parameters, outputs))?;
        if let Some(head) = words.first_chunk_mut::<HEAD>() {
            *head = [0, parameters as u64, outputs as u64];
        }
        Some(Self(words))
    }

    pub fn is_kept(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn clear(&mut self) {
        if let Some(count) = self.0.first_mut() {
            *count = 0;
        }
    }

    /// The evaluation's number is not read.
    pub fn push<F: Real>(&mut self, evaluation: &Evaluation<'_, F>) -> Option<()> {
        let ([count, parameters, outputs], rows) = self.0.split_first_chunk_mut()?;
        let (parameters, width) = (*parameters as usize, width::<F>(*parameters as usize, *outputs as usize));
        let place = count.checked_rem(rows.len().checked_div(width)? as u64)? as usize;
        let (ticket, numbers) = row_mut(rows, place, width).split_first_mut()?;
        let (figures, rest) =
            bytemuck::try_cast_slice_mut(numbers).ok()?.split_first_chunk_mut::<FIGURES>()?;
        let Evaluation { fidelity, value, cost, feasible, .. } = *evaluation;
        *figures = [fidelity, value, cost, F::from_count(feasible.into())];
        *ticket = evaluation.ticket.unwrap_or(0);
        rest.fill(F::nan());
        copy(rest, evaluation.x);
        copy(rest.get_mut(parameters..)?, evaluation.outputs);
        *count += 1;
        Some(())
    }

    /// How many evaluations it holds.
    pub fn len<F>(&self) -> usize {
        let [count, parameters, outputs, ref rows @ ..] = *self.0 else { return 0 };
        let room = rows.len().checked_div(width::<F>(parameters as usize, outputs as usize)).unwrap_or(0);
        count.min(room as u64) as usize
    }

    /// Index 0 is the oldest that it holds.
    pub fn get<F: Real>(&self, index: usize) -> Option<Evaluation<'_, F>> {
        let [count, parameters, outputs, ref rows @ ..] = *self.0 else { return None };
        let (parameters, outputs, held) = (parameters as usize, outputs as usize, self.len::<F>());
        let number = count - held.checked_sub(index).filter(|&back| back > 0)? as u64;
        let place = number.checked_rem(held as u64)? as usize;
        let (&ticket, numbers) = row(rows, place, width::<F>(parameters, outputs)).split_first()?;
        let (&[fidelity, value, cost, feasible], rest) =
            bytemuck::try_cast_slice::<_, F>(numbers).ok()?.split_first_chunk()?;
        let (x, rest) = rest.split_at_checked(parameters)?;
        let (ticket, outputs) = ((ticket != 0).then_some(ticket), rest.get(..outputs)?);
        Some(Evaluation { number, ticket, x, fidelity, value, outputs, cost, feasible: feasible > F::zero() })
    }
}
