//! Users' own tables, as earlier evaluations.

mod body;
mod cell;
mod header;
mod meaning;
mod rows;
pub(crate) mod source;

use std::path::Path;
use std::string::String;
use std::vec::Vec;
use std::{fmt, format};

use crate::base::error::ErrorKind;
use crate::base::real::Real;
use crate::files::columns;
use crate::files::error::FileError;
use crate::search::Search;
use crate::search::config::Config;
use crate::search::event::Earlier;
use crate::search::plan::Plan;
use crate::search::tell::is_usable;
use body::Body;
use cell::Mark;
use header::Wanted;
use meaning::{Meaning, Unusable};
use source::Source;

/// A report explains this many of the rows that were left out.
const MOST_REASONS: usize = 10;

/// A CSV file of earlier evaluations for [`Search::add_table`], and how to read it.
///
/// It needs a column for each parameter that is not fixed, one titled `value`, and one titled `fidelity` or
/// `level` unless every row is at full fidelity. Their order and letter case do not matter.
#[derive(Clone, Copy)]
#[must_use]
pub struct Table<'a> {
    path: &'a Path,
    value_column: Option<&'a str>,
    fidelity_column: Option<&'a str>,
    level_column: Option<&'a str>,
    mark: Option<Mark>,
}

impl<'a> Table<'a> {
    /// The file at `path`.
    pub fn at(path: &'a (impl AsRef<Path> + ?Sized)) -> Self {
        Self {
            path: path.as_ref(),
            value_column: None,
            fidelity_column: None,
            level_column: None,
            mark: None,
        }
    }

    /// The title of the objective's column, if it is not `value`, `objective` or `result`.
    pub fn value_column(self, title: &'a str) -> Self {
        Self { value_column: Some(title), ..self }
    }

    /// The title of the column of fidelities from 0 to 1, if it is not `fidelity`.
    pub fn fidelity_column(self, title: &'a str) -> Self {
        Self { fidelity_column: Some(title), ..self }
    }

    /// The title of the column of levels, which count from 0, if it is not `level`. It comes before any fidelities.
    pub fn level_column(self, title: &'a str) -> Self {
        Self { level_column: Some(title), ..self }
    }

    /// Says that `1.250` is one and a quarter. It is needed only if no number in the table shows that.
    pub fn decimal_point(self) -> Self {
        Self { mark: Some(Mark::Point), ..self }
    }

    /// Says that `1,250` is one and a quarter. It is needed only if no number in the table shows that.
    pub fn decimal_comma(self) -> Self {
        Self { mark: Some(Mark::Comma), ..self }
    }
}

/// What became of a table's rows. It displays as a summary for the user.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableReport {
    /// The rows that the search now has. A row that is repeated counts each time, as a repeated evaluation.
    pub used: usize,
    /// Those of them that are failures, such as `#DIV/0!`.
    pub failed: usize,
    /// Those of them that the search's journal held already, and that were not added again.
    pub known: usize,
    /// The rows that are out of bounds, incomplete or of no use to this search. Empty rows do not count.
    pub left_out: usize,
    /// For the first ten of those, the row's number and the reason.
    pub reasons: Vec<(u64, String)>,
    /// Whether the problem has cheaper fidelities and the table no column for them, so that every row was
    /// taken to be at full fidelity.
    pub assumed_full: bool,
}

impl fmt::Display for TableReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "rows used: {} ({} failed", self.used, self.failed)?;
        if self.known > 0 {
            write!(formatter, ", {} in the journal already", self.known)?;
        }
        write!(formatter, "), left out: {}", self.left_out)?;
        if self.assumed_full {
            formatter.write_str(
                "\nno column is titled \"fidelity\" or \"level\", so all count as full fidelity",
            )?;
        }
        self.reasons.iter().try_for_each(|(row, reason)| write!(formatter, "\nrow {row}: {reason}"))
    }
}

impl<F: Real> Search<'_, F> {
    /// Adds a table's rows as [earlier evaluations](Self::add_earlier). `config` is this search's, and gives the
    /// parameters' names.
    ///
    /// # Errors
    /// The file cannot be read, lacks a column, or has a cell whose meaning is unclear. No row is then added.
    pub fn add_table(&mut self, config: &Config<'_, F>, table: &Table<'_>) -> Result<TableReport, FileError> {
        let dim = config.parameters.len();
        if dim != self.dim() {
            let cause = format!("the config has {dim} parameters, and the search {}", self.dim());
            return Err(FileError::new(ErrorKind::Parameters, cause));
        }
        let (numbers, report) = self.read_table(config, table)?;
        let rows = numbers.chunks_exact(dim + 2).filter_map(<[F]>::split_last_chunk);
        let mut evaluations = Vec::new();
        reserve(&mut evaluations, report.used).map_err(|error| error.of(table.path))?;
        evaluations.extend(rows.map(|(x, &[fidelity, value])| Earlier { x, fidelity, value, outputs: &[] }));
        let added = self.add_all_earlier(&evaluations)?;
        Ok(TableReport { known: report.used - added, ..report })
    }

    /// Each evaluation's point, fidelity and value, end to end.
    fn read_table(
        &self,
        config: &Config<'_, F>,
        table: &Table<'_>,
    ) -> Result<(Vec<F>, TableReport), FileError> {
        let (grid, parameters) = (Plan::new(config)?.grid, config.parameters.iter().collect::<Vec<_>>());
        let fixed = parameters.iter().map(|one| one.lower == one.upper).collect();
        let wanted = Wanted { names: columns::names(&config.parameters)?, fixed, table };
        let read = || {
            let source = Source::open(table.path)?;
            let (separator, top) = wanted.locate(&source)?;
            let body = Body { source: &source, separator, top, wanted: &wanted };
            let mark =
                if table.mark.is_some() { table.mark } else { meaning::decimal_mark(&body, &parameters)? };
            self.collect(&body, &Meaning { parameters: &parameters, grid, mark })
        };
        read().map_err(|error| error.of(table.path))
    }

    fn collect(&self, body: &Body<'_>, meaning: &Meaning<'_, F>) -> Result<(Vec<F>, TableReport), FileError> {
        let (mut numbers, mut x, mut report) = (Vec::new(), Vec::new(), TableReport::default());
        body.each(|record| {
            let reason = match meaning.evaluation(record, &mut x) {
                Ok((fidelity, value)) if self.can_use(fidelity) => {
                    reserve(&mut numbers, x.len() + 2)?;
                    numbers.extend(x.iter().chain(&[fidelity, value]));
                    report.used += 1;
                    report.failed += usize::from(!is_usable(value));
                    report.assumed_full |= record.exactness.is_none() && meaning.grid.count > 1;
                    return Ok(());
                }
                Ok(_) => "it is below full fidelity, where alone this search runs".into(),
                Err(Unusable::LeftOut(reason)) => reason,
                Err(Unusable::Unclear(cause)) => return Err(FileError::format(cause)),
            };
            report.left_out += 1;
            if report.reasons.len() < MOST_REASONS {
                report.reasons.push((record.rows.number, reason));
            }
            Ok(())
        })?;
        Ok((numbers, report))
    }
}

/// A table within the limits may still be too large for the heap, which must not end the program.
fn reserve<T>(list: &mut Vec<T>, more: usize) -> Result<(), FileError> {
    list.try_reserve(more).map_err(|_| FileError::new(ErrorKind::Memory, "the heap cannot hold its rows"))
}
