//! What a search keeps of the further outputs: their limits, and their values at the two answers.

use crate::base::CONSTRAINED;
use crate::base::arena::Arena;
use crate::base::error::{Error, ErrorKind};
use crate::base::real::Real;
use crate::base::slices::put;
use crate::problem::output::{OutputList, admits, is_limited, is_usable};

/// Its parts have a pair for each output: the limits; for each answer, all values and then all standard errors; and
/// the latest result's values.
pub(crate) struct Outputs<'a, F>(&'a mut [[F; 2]]);

const PARTS: usize = 4;
const ANSWERS: usize = 1;
const LATEST: usize = 3;

impl<'a, F: Real> Outputs<'a, F> {
    pub fn bytes(count: usize) -> usize {
        size_of::<[F; 2]>() * PARTS * count
    }

    pub fn new(outputs: &OutputList<'_, F>, arena: &mut Arena<'a>) -> Option<Self> {
        if !CONSTRAINED {
            return Some(Self(&mut []));
        }
        let pairs = arena.take(PARTS * outputs.len())?;
        pairs.iter_mut().zip(outputs.iter()).for_each(|(pair, output)| *pair = [output.lower, output.upper]);
        Some(Self(pairs))
    }

    pub fn len(&self) -> usize {
        if CONSTRAINED { self.0.len() / PARTS } else { 0 }
    }

    pub fn limits(&self) -> &[[F; 2]] {
        self.0.get(..self.len()).unwrap_or_default()
    }

    /// Refuses a result with the wrong count of outputs. One without a value may have none.
    pub fn check(&self, has_value: bool, outputs: &[F]) -> Result<(), Error> {
        if (!CONSTRAINED && outputs.is_empty())
            || outputs.len() == self.len()
            || (outputs.is_empty() && !has_value)
        {
            return Ok(());
        }
        let error = Error::new(ErrorKind::Outputs, "the problem has # outputs, and the result $");
        Err(error.counts(self.len(), outputs.len()))
    }

    /// Takes a result's outputs through the gate. Returns whether they meet every limit, or `None` if one that has a
    /// limit is missing.
    pub fn admit(&mut self, outputs: &[F]) -> Option<bool> {
        let count = self.len();
        let (limits, latest) = self.0.split_at_mut_checked(LATEST * count)?;
        let (mut are_met, mut outputs) = (true, outputs.iter());
        for (slot, &limits) in latest.as_flattened_mut().iter_mut().zip(limits.iter().take(count)) {
            *slot = outputs.next().copied().filter(|&value| is_usable(value)).unwrap_or(F::nan());
            if slot.is_nan() && is_limited(limits) {
                return None;
            }
            are_met &= admits(limits, *slot);
        }
        Some(are_met)
    }

    /// What `admit` last took.
    pub fn latest(&self) -> &[F] {
        halves(self.0, self.len(), LATEST).0
    }

    /// Keeps the value and standard error of each output at answer 0 or 1.
    pub fn note(&mut self, answer: usize, estimates: &[[F; 2]]) {
        let (count, numbers) = (self.len(), self.0.as_flattened_mut());
        for index in 0..count {
            let [value, std_error] = estimates.get(index).copied().unwrap_or([F::nan(), F::infinity()]);
            put(numbers, 2 * count * (ANSWERS + answer) + index, value);
            put(numbers, 2 * count * (ANSWERS + answer) + count + index, std_error);
        }
    }

    /// The values and the standard errors that were noted.
    pub fn at_answer(&self, answer: usize) -> (&[F], &[F]) {
        halves(self.0, self.len(), ANSWERS + answer)
    }

    pub fn into_answer(self, answer: usize) -> (&'a [F], &'a [F]) {
        let count = self.len();
        halves(self.0, count, ANSWERS + answer)
    }
}

fn halves<F>(pairs: &[[F; 2]], count: usize, part: usize) -> (&[F], &[F]) {
    let numbers = pairs.get(part * count..(part + 1) * count).unwrap_or_default().as_flattened();
    numbers.split_at_checked(count).unwrap_or_default()
}
