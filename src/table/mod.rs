//! Users' own tables, as earlier evaluations.

mod body;
mod cell;
mod decimal;
mod header;
mod levels;
mod meaning;
mod report;
mod rows;
pub(crate) mod source;

use std::format;
use std::path::Path;
use std::vec::Vec;

use crate::base::error::ErrorKind;
use crate::base::real::Real;
use crate::files::{error::FileError, has_failed, heap};
use crate::search::Search;
use crate::search::config::Config;
use crate::search::event::Earlier;
use crate::search::plan::Plan;
use body::Body;
use cell::Mark;
use header::Wanted;
use levels::{Declared, Spacing};
use meaning::{Meaning, SCORE_PREFIX, Unusable};
pub use report::TableReport;
use source::Source;

/// A CSV file of earlier evaluations for [`Search::add_table`], and how to read it.
///
/// It needs a column for each parameter that is not fixed and each output that has a limit, one titled `value`, and
/// one titled `fidelity` or `level` unless every row is at full fidelity. Their order and letter case do not matter.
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

    /// The title of the column of levels, which count from 0, if it is not `level`. It comes before any fidelities,
    /// and its numbers are taken as the config's even in a journal that had other levels.
    pub fn level_column(self, title: &'a str) -> Self {
        Self { level_column: Some(title), ..self }
    }

    /// Says that `1.250` is one and a quarter. It is needed only if the table's other numbers do not show that.
    pub fn decimal_point(self) -> Self {
        Self { mark: Some(Mark::Point), ..self }
    }

    /// Says that `1,250` is one and a quarter. It is needed only if the table's other numbers do not show that.
    pub fn decimal_comma(self) -> Self {
        Self { mark: Some(Mark::Comma), ..self }
    }
}

impl<F: Real> Search<'_, F> {
    /// Adds a table's rows as [earlier evaluations](Self::add_earlier). `config` is this search's, and gives the
    /// names of the parameters and the outputs.
    ///
    /// # Errors
    /// The file cannot be read, lacks a column, or has a cell whose meaning is unclear. No row is then added.
    pub fn add_table(&mut self, config: &Config<'_, F>, table: &Table<'_>) -> Result<TableReport, FileError> {
        heap::make_sure_of_columns(self.dim())?;
        let (dim, outputs) = (config.parameters.len(), config.extras().outputs.len());
        for (kind, what, given, own) in [
            (ErrorKind::Parameters, "parameters", dim, self.dim()),
            (ErrorKind::Outputs, "outputs", outputs, self.limits().len()),
        ] {
            if given != own {
                return Err(FileError::new(
                    kind,
                    format!("the config has {given} {what}, and the search {own}"),
                ));
            }
        }
        let (numbers, mut report) = self.read_table(config, table)?;
        let rows = numbers.chunks_exact(dim + outputs + 2).filter_map(<[F]>::split_last_chunk);
        let mut evaluations = Vec::new();
        heap::reserve(&mut evaluations, report.used)
            .map_err(|error| FileError::from(error).of(table.path))?;
        evaluations.extend(rows.map(|(row, &[fidelity, value])| {
            let (x, outputs) = row.split_at(dim);
            Earlier { x, fidelity, value, outputs }
        }));
        report.known = report.used - self.add_all_earlier(&evaluations)?;
        Ok(report)
    }

    /// Each evaluation's point, outputs, fidelity and value, end to end.
    fn read_table(
        &self,
        config: &Config<'_, F>,
        table: &Table<'_>,
    ) -> Result<(Vec<F>, TableReport), FileError> {
        let (grid, wanted) = (Plan::new(config)?.grid, Wanted::new(config, table)?);
        let (parameters, outputs): (Vec<_>, Vec<_>) =
            (config.parameters.iter().collect(), config.extras().outputs.iter().collect());
        let read = || {
            let source = Source::open(table.path)?;
            let (separator, top) = wanted.locate(&source)?;
            let body = Body { source: &source, separator, top, wanted: &wanted, parameters: &parameters };
            let mut meaning = Meaning {
                parameters: &parameters,
                outputs: &outputs,
                grid,
                levels: Declared::of(config, &grid),
                levels_are_named: table.level_column.is_some(),
                spacing: Spacing::new(grid.count),
                mark: if table.mark.is_some() { table.mark } else { decimal::mark(&body)? },
            };
            let found = self.collect(&body, &mut meaning, config.maximize)?;
            meaning.spacing.check().map(|()| found).map_err(FileError::format)
        };
        read().map_err(|error| error.of(table.path))
    }

    fn collect(
        &self,
        body: &Body<'_, F>,
        meaning: &mut Meaning<'_, F>,
        maximize: bool,
    ) -> Result<(Vec<F>, TableReport), FileError> {
        let (mut numbers, mut row, mut report) = (Vec::new(), Vec::new(), TableReport::default());
        report.decimal_mark = meaning.mark.map(|mark| if mark == Mark::Point { '.' } else { ',' });
        body.each(|record| {
            if report.columns.is_empty() {
                report.columns = body.wanted.describe(record.columns);
                report.minimizes_score = !maximize && record.columns.value.title.starts_with(SCORE_PREFIX);
            }
            let evaluation = meaning.evaluation(record, &mut row);
            let (x, outputs) = row.split_at_checked(body.parameters.len()).unwrap_or_default();
            let reason = match evaluation {
                Ok((fidelity, _)) if !self.can_use(fidelity) => {
                    "it is below full fidelity, where alone this search runs".into()
                }
                Ok(_) if !self.allows(x)? => "it breaks a constraint that is known in advance".into(),
                Ok((fidelity, value)) => {
                    heap::reserve(&mut numbers, row.len() + 2)?;
                    numbers.extend(row.iter().chain(&[fidelity, value]));
                    let is_unstated = record.columns.fidelity.is_none() && record.columns.level.is_none();
                    report.used += 1;
                    report.failed += usize::from(has_failed(self.limits(), value, outputs));
                    report.assumed_full |= is_unstated && meaning.grid.count > 1;
                    return Ok(());
                }
                Err(Unusable::LeftOut(reason)) => reason,
                Err(Unusable::Unclear(cause)) => return Err(FileError::format(cause)),
            };
            report.leave_out(record.number, reason);
            Ok(())
        })?;
        Ok((numbers, report))
    }
}
