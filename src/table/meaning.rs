//! From a row's cells to an evaluation.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::body::{Body, Placed, Record};
use super::cell::{Cell, Mark};
use super::header::Exactness;
use crate::base::real::Real;
use crate::files::columns::{EARLIER, FAILED};
use crate::files::error::{FileError, excerpt};
use crate::problem::fidelity::Grid;
use crate::problem::parameter::Parameter;
use crate::problem::space::{Fault, check_point};

/// A spreadsheet or `%g` may write only six digits, so a value that was on a bound may miss it by this share of it,
const SIX_DIGITS: f64 = 5e-6;

/// ... if that is no more than this share of the range.
const NEGLIGIBLE: f64 = 1e-3;

/// A fidelity this near to a level's is that level, as 0.33 is the second of four.
const LEVEL_TOLERANCE: f64 = 0.01;

/// Why a row gives no evaluation.
pub(super) enum Unusable {
    /// It is reported, and the other rows are used.
    LeftOut(String),
    /// The other rows may be misread too, so the table is refused.
    Unclear(String),
}

/// The decimal mark that the table's numbers agree on, if they show one.
pub(super) fn decimal_mark<F: Real>(
    body: &Body<'_>,
    parameters: &[Parameter<'_, F>],
) -> Result<Option<Mark>, FileError> {
    // For a point and for a comma: whether a number can be read only so, and whether only that fits a parameter.
    let (mut proven, mut likely) = ([false; 2], [false; 2]);
    let mut has_comma = false;
    body.each::<F>(|record| {
        for cell in record.cells() {
            if let Cell::Number(_, Some(mark)) = cell {
                proven = [proven[0] || mark == Mark::Point, proven[1] || mark == Mark::Comma];
            }
            // With a decimal comma `1,250` is the smaller reading.
            has_comma |= matches!(cell, Cell::Either(point, comma) if comma.abs() < point.abs());
        }
        for (placed, parameter) in record.x.iter().zip(parameters) {
            if let Some((_, Cell::Either(point, comma))) = *placed {
                let [point, comma] = [point, comma].map(|number| check(&[number], &[*parameter]).is_ok());
                likely = [likely[0] || (point && !comma), likely[1] || (comma && !point)];
            }
        }
        Ok(())
    })?;
    Ok(match (proven, likely) {
        ([true, false], _) => Some(Mark::Point),
        ([false, true], _) => Some(Mark::Comma),
        ([false, false], _) if body.separator == b',' && !has_comma => Some(Mark::Point),
        ([false, false], [true, false]) => Some(Mark::Point),
        ([false, false], [false, true]) => Some(Mark::Comma),
        _ => None,
    })
}

pub(super) struct Meaning<'m, F> {
    pub parameters: &'m [Parameter<'m, F>],
    pub grid: Grid<F>,
    pub mark: Option<Mark>,
}

impl<F: Real> Meaning<'_, F> {
    /// Writes the point to `x`, and returns the fidelity and the value.
    pub fn evaluation(&self, record: &Record<'_, F>, x: &mut Vec<F>) -> Result<(F, F), Unusable> {
        if let Some(reason) = record.aside {
            return Err(Unusable::LeftOut(reason.into()));
        }
        x.clear();
        for (placed, parameter) in record.x.iter().zip(self.parameters) {
            let number = placed.map_or(Ok(parameter.lower), |placed| self.number(record, placed))?;
            x.push(unrounded(number, parameter));
        }
        let fidelity = record.exactness.map_or(Ok(F::one()), |placed| self.fidelity(record, placed))?;
        let value = match record.value {
            (_, Cell::Failure) => F::nan(),
            (_, Cell::Empty) if record.columns.event_is(record.rows, &[FAILED, EARLIER]) => F::nan(),
            (column, Cell::Words) => return Err(Unusable::LeftOut(about(record, column, "is not a number"))),
            placed => self.number(record, placed)?,
        };
        let (index, fault) = match check(x, self.parameters) {
            Err(Fault::Outside(index)) => (index, "is out of bounds"),
            Err(Fault::Fractional(index)) => (index, "is not a whole number"),
            Ok(()) | Err(Fault::Length(..)) => return Ok((fidelity, value)),
        };
        let column = record.columns.parameters.get(index).copied().flatten().unwrap_or(0);
        Err(Unusable::LeftOut(about(record, column, fault)))
    }

    fn number(&self, record: &Record<'_, F>, (column, cell): Placed<F>) -> Result<F, Unusable> {
        let unclear = |fault: &str| Err(Unusable::Unclear(about(record, column, fault)));
        match (cell, self.mark) {
            (Cell::Number(number, _), _)
            | (Cell::Either(number, _), Some(Mark::Point))
            | (Cell::Either(_, number), Some(Mark::Comma)) => Ok(number),
            (Cell::Either(point, comma), None) => {
                unclear(&format!("could be {point} or {comma}: state the decimal mark"))
            }
            (Cell::Empty | Cell::Failure, _) => {
                Err(Unusable::LeftOut(about(record, column, "is not a number")))
            }
            (Cell::Words | Cell::Garbled, _) => unclear("is not a plain number"),
        }
    }

    /// One number out of range shows that the column counts in another way, so it refuses the table.
    fn fidelity(&self, record: &Record<'_, F>, placed: Placed<F>) -> Result<F, Unusable> {
        let (number, grid) = (self.number(record, placed)?, &self.grid);
        let unclear = |fault: &str| Err(Unusable::Unclear(about(record, placed.0, fault)));
        if let Exactness::Level(_) = record.columns.exactness {
            let level = number.to_count();
            return if !grid.levels {
                unclear("is a level, and the config has none")
            } else if F::from_count(level) == number && (level as usize) < grid.count {
                Ok(grid.fidelity(level as usize))
            } else {
                unclear(&format!("is not a level: they count from 0 to {}", grid.count - 1))
            };
        }
        if !(F::zero()..=F::one()).contains(&number) {
            return unclear(
                "is not a fidelity, which is from 0 to 1; levels go in a column titled \"level\"",
            );
        }
        let nearest = grid.fidelity(grid.nearest(number));
        if !grid.levels || grid.count == 1 {
            Ok(number)
        } else if (nearest - number).abs() <= F::of(LEVEL_TOLERANCE) {
            Ok(nearest)
        } else {
            Err(Unusable::LeftOut(about(record, placed.0, "is not the fidelity of a level")))
        }
    }
}

fn check<F: Real>(x: &[F], parameters: &[Parameter<'_, F>]) -> Result<(), Fault> {
    check_point(x, x.len(), &|index| parameters[index].limits())
}

/// The bound that a number misses only by its rounding, or else the number.
fn unrounded<F: Real>(number: F, parameter: &Parameter<'_, F>) -> F {
    let Parameter { lower, upper, .. } = *parameter;
    let inside = number.within(lower, upper);
    let miss = (number - inside).abs();
    let negligible = lower == upper || miss <= F::of(NEGLIGIBLE) * (upper - lower);
    if negligible && miss <= F::of(SIX_DIGITS) * inside.abs() && !parameter.is_whole() {
        inside
    } else {
        number
    }
}

fn about<F>(record: &Record<'_, F>, column: usize, fault: &str) -> String {
    let title = excerpt(record.columns.titles.get(column).unwrap_or_default().trim());
    match record.rows.cell(column) {
        "" => format!("the cell under {title} is empty"),
        text => format!("{} under {title} {fault}", excerpt(text)),
    }
}
