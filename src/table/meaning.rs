//! From a row's cells to an evaluation.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::body::Record;
use super::cell::{Cell, Mark};
use super::header::Column;
use super::levels::{ADVICE, Declared, Spacing, level_of};
use crate::base::real::Real;
use crate::files::columns::{EARLIER, FAILED};
use crate::files::error::excerpt;
use crate::problem::fidelity::Grid;
use crate::problem::output::Output;
use crate::problem::parameter::Parameter;
use crate::problem::space::{Fault, check_point};

/// A spreadsheet or `%g` may write only six digits, so a value that was on a bound may miss it by this share of it,
const SIX_DIGITS: f64 = 5e-6;

/// ... if that is no more than this share of the range.
const NEGLIGIBLE: f64 = 1e-3;

/// How the titles of scikit-learn's scores start. A higher one is better, and a fit that failed leaves it empty.
pub(super) const SCORE_PREFIX: &str = "mean_test_";

/// Why a row gives no evaluation.
pub(super) enum Unusable {
    /// It is reported, and the other rows are used.
    LeftOut(String),
    /// The other rows may be misread too, so the table is refused.
    Unclear(String),
}

pub(super) struct Meaning<'m, F> {
    pub parameters: &'m [Parameter<'m, F>],
    pub outputs: &'m [Output<'m, F>],
    pub grid: Grid<F>,
    pub levels: Declared,
    /// Whether the user named the column of levels, and so vouches for their numbers.
    pub levels_are_named: bool,
    pub spacing: Spacing,
    pub mark: Option<Mark>,
}

impl<F: Real> Meaning<'_, F> {
    /// Writes the point and then the outputs to `numbers`, and returns the fidelity and the value.
    pub fn evaluation(&mut self, record: &Record<'_, F>, numbers: &mut Vec<F>) -> Result<(F, F), Unusable> {
        if let Some(reason) = record.aside {
            return Err(Unusable::LeftOut(reason.into()));
        }
        let columns = record.columns;
        numbers.clear();
        for ((column, &cell), parameter) in columns.parameters.iter().zip(record.x).zip(self.parameters) {
            let read = |column| self.coordinate(record, column, cell, parameter);
            numbers.push(column.as_ref().map_or(Ok(parameter.lower), read)?);
        }
        let (fidelity, value) = (self.fidelity(record)?, self.value(record)?);
        if let Some((index, fault)) = fault(numbers, self.parameters)
            && let Some(Some(column)) = columns.parameters.get(index)
        {
            return Err(Unusable::LeftOut(about(record, column, fault)));
        }
        for ((column, &cell), output) in columns.outputs.iter().zip(record.outputs).zip(self.outputs) {
            let is_needed = output.is_limited() && !value.is_nan() && !record.event_is(&[FAILED, EARLIER]);
            numbers.push(match (column, cell) {
                (None, _) | (_, Cell::Failure) => F::nan(),
                (_, Cell::Empty | Cell::Words) if !is_needed => F::nan(),
                (Some(column), _) => self.result(record, column, cell)?,
            });
        }
        Ok((fidelity, value))
    }

    fn coordinate(
        &self,
        record: &Record<'_, F>,
        column: &Column,
        cell: Cell<F>,
        parameter: &Parameter<'_, F>,
    ) -> Result<F, Unusable> {
        // Other tables may count their categories from 1, but a journal without labels counts as the config does.
        let may_be_number = parameter.labels().all(|label| {
            record.columns.event.is_some() && cell.is_number() && !Cell::<F>::read(label).is_number()
        });
        if !may_be_number && !matches!(cell, Cell::Label(_)) {
            return Err(Unusable::LeftOut(about(record, column, "is not one of its labels")));
        }
        Ok(unrounded(self.number(record, column, cell)?, parameter))
    }

    fn value(&self, record: &Record<'_, F>) -> Result<F, Unusable> {
        let column = &record.columns.value;
        let empty_is_failure =
            || record.event_is(&[FAILED, EARLIER]) || column.title.starts_with(SCORE_PREFIX);
        match record.value {
            _ if record.has_failed() => Ok(F::nan()),
            Cell::Failure => Ok(F::nan()),
            Cell::Empty if empty_is_failure() => Ok(F::nan()),
            cell => self.result(record, column, cell),
        }
    }

    /// A number that a run gave. A word in its place, such as `running`, says that there is none yet.
    fn result(&self, record: &Record<'_, F>, column: &Column, cell: Cell<F>) -> Result<F, Unusable> {
        self.number(record, column, if cell == Cell::Words { Cell::Empty } else { cell })
    }

    fn number(&self, record: &Record<'_, F>, column: &Column, cell: Cell<F>) -> Result<F, Unusable> {
        let unclear = |fault: &str| Err(Unusable::Unclear(about(record, column, fault)));
        match (cell, self.mark) {
            (Cell::Number(number, _) | Cell::Label(number), _)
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

    fn fidelity(&mut self, record: &Record<'_, F>) -> Result<F, Unusable> {
        let (columns, count) = (record.columns, self.grid.count);
        let declared = record.declared.filter(|_| self.grid.levels && !self.levels_are_named);
        if let Some(other) = declared.filter(|declared| declared.count != count) {
            return match &columns.level {
                Some(column) if other.starts_like(&self.levels) => self.by_level(record, column, other.count),
                _ => Err(Unusable::Unclear(format!(
                    "its journal has {} levels and the config {count}, and their costs do not match them up: {ADVICE}",
                    other.count
                ))),
            };
        }
        match (&columns.fidelity, &columns.level) {
            (None, None) => Ok(F::one()),
            (Some(fidelity), Some(level)) if self.grid.levels && record.level.is_number() => {
                let found = self.by_level(record, level, count)?;
                let stated = record.fidelity.is_number().then(|| self.share(record, fidelity)).transpose()?;
                if stated
                    .is_some_and(|stated| level_of(stated.widen(), count) != Some(self.grid.nearest(found)))
                {
                    let fault =
                        format!("is not the fidelity of its row's level, among {count} levels: {ADVICE}");
                    return Err(Unusable::Unclear(about(record, fidelity, &fault)));
                }
                Ok(found)
            }
            (Some(fidelity), _) => self.by_fidelity(record, fidelity),
            (None, Some(level)) => self.by_level(record, level, count),
        }
    }

    /// One number that is not among the table's `count` levels shows that the column counts in another way, so it
    /// refuses the table.
    fn by_level(&self, record: &Record<'_, F>, column: &Column, count: usize) -> Result<F, Unusable> {
        let number = self.number(record, column, record.level)?;
        let (level, about) = (number.to_count(), |fault: &str| about(record, column, fault));
        if !self.grid.levels {
            Err(Unusable::Unclear(about("is a level, and the config has none")))
        } else if F::from_count(level) != number || level as usize >= count {
            let last = count.saturating_sub(1);
            Err(Unusable::Unclear(about(&format!("is not a level: they count from 0 to {last}"))))
        } else if level as usize >= self.grid.count {
            Err(Unusable::LeftOut(about("is a level that the config no longer has")))
        } else {
            Ok(self.grid.fidelity(level as usize))
        }
    }

    fn by_fidelity(&mut self, record: &Record<'_, F>, column: &Column) -> Result<F, Unusable> {
        let fidelity = self.share(record, column)?;
        if !self.grid.levels || self.grid.count == 1 {
            return Ok(fidelity);
        }
        self.spacing.note(fidelity.widen());
        let level = level_of(fidelity.widen(), self.grid.count);
        let misfit = || Unusable::LeftOut(about(record, column, "is not the fidelity of a level"));
        level.map(|level| self.grid.fidelity(level)).ok_or_else(misfit)
    }

    /// The number in the column of fidelities.
    fn share(&self, record: &Record<'_, F>, column: &Column) -> Result<F, Unusable> {
        let number = self.number(record, column, record.fidelity)?;
        let fault = "is not a fidelity, which is from 0 to 1; levels go in a column titled \"level\"";
        let fits = (F::zero()..=F::one()).contains(&number);
        fits.then_some(number).ok_or_else(|| Unusable::Unclear(about(record, column, fault)))
    }
}

pub(super) fn check<F: Real>(x: &[F], parameters: &[Parameter<'_, F>]) -> Result<(), Fault> {
    check_point(x, x.len(), &|index| parameters[index].limits())
}

/// The first parameter that a point does not fit, and how.
fn fault<F: Real>(x: &[F], parameters: &[Parameter<'_, F>]) -> Option<(usize, &'static str)> {
    match check(x, parameters) {
        Err(Fault::Outside(index)) => Some((index, "is out of bounds")),
        Err(Fault::Fractional(index)) => Some((index, "is not a whole number")),
        _ => None,
    }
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

fn about<F>(record: &Record<'_, F>, column: &Column, fault: &str) -> String {
    let title = excerpt(&column.title);
    match record.cells.get(column.index) {
        "" => format!("the cell under {title} is empty"),
        text => format!("{} under {title} {fault}", excerpt(text)),
    }
}
