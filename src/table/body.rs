//! The rows below the titles: which of them hold an evaluation, and whether their cells are in line.

use std::format;
use std::vec::Vec;

use super::cell::{Cell, FAILURE_WORDS};
use super::header::{Column, Columns, Wanted, letters};
use super::levels::Declared;
use super::rows::{Cells, Rows};
use super::source::Source;
use crate::base::real::Real;
use crate::files::columns::BOOKKEEPING;
use crate::files::error::FileError;
use crate::problem::parameter::Parameter;

/// A row that starts with one of these words, below ordinary rows, sums them up. Only letters count.
const SUMMARIES: &str = "total totals grandtotal subtotal sum average avg mean median min minimum max maximum \
    std stdev stddev standarddeviation count summe gesamt mittelwert somme moyenne totale media promedio";

/// The states of a run whose value, if it has one, is not final.
const UNFINISHED: [&str; 12] = [
    "pruned",
    "running",
    "waiting",
    "cancelled",
    "canceled",
    "pending",
    "queued",
    "aborted",
    "abandoned",
    "killed",
    "stopped",
    "early_stopped",
];

/// A row without numbers that has this many of the wanted titles heads another table.
const TELLING_TITLES: usize = 2;

/// The most rows, as in a spreadsheet, and the most rows times parameters. They bound the time and the memory.
const MOST_ROWS: u64 = 1 << 20;
const MOST_NUMBERS: u64 = 1 << 24;

/// One row, and what its cells say.
pub(super) struct Record<'r, F> {
    pub number: u64,
    pub cells: &'r Cells,
    pub columns: &'r Columns,
    /// One for each parameter. A column that the table lacks reads as empty.
    pub x: &'r [Cell<F>],
    pub outputs: &'r [Cell<F>],
    pub value: Cell<F>,
    pub fidelity: Cell<F>,
    pub level: Cell<F>,
    /// The levels of the journal that it belongs to.
    pub declared: Option<&'r Declared>,
    /// Why the row is no evaluation, whatever its numbers are.
    pub aside: Option<&'static str>,
}

impl<F: Real> Record<'_, F> {
    pub fn read_cells(&self) -> impl Iterator<Item = Cell<F>> {
        self.x.iter().chain(self.outputs).copied().chain([self.value, self.fidelity, self.level])
    }

    /// Whether the row is a journal's, with one of these events.
    pub fn event_is(&self, events: &[&str]) -> bool {
        is_among(self.cells, self.columns.event.as_ref(), events)
    }

    /// Whether its state says that the run failed, whatever stands as its value.
    pub fn has_failed(&self) -> bool {
        is_among(self.cells, self.columns.state.as_ref(), &FAILURE_WORDS)
    }

    /// Whether each cell starts as a number does, as in a row whose every cell has a unit beside it.
    fn is_garbled(&self) -> bool {
        let mut columns = self.columns.parameters.iter().flatten().chain([&self.columns.value]);
        columns
            .all(|column| self.cells.get(column.index).trim_start_matches('-').starts_with(char::is_numeric))
    }

    fn is_summary(&self) -> bool {
        let Some((index, word)) = self.cells.iter().enumerate().find(|(_, cell)| !cell.is_empty()) else {
            return false;
        };
        let mut parameters = self.columns.parameters.iter().zip(self.x);
        let is_label = |(column, cell): (&Option<Column>, &Cell<F>)| matches!((column, cell), (Some(column), Cell::Label(_)) if column.index == index);
        word.starts_with(char::is_alphabetic) && !parameters.any(is_label) && {
            let word = letters(word);
            SUMMARIES.split(' ').any(|summary| summary == word)
        }
    }

    /// A stray separator moves the cells after it into the wrong columns.
    fn check_not_long(&self, separator: char, usual: usize) -> Result<(), FileError> {
        let (cells, titles) = (self.cells.len(), self.columns.count);
        let spills = self.cells.iter().skip(titles).any(|cell| !cell.is_empty());
        if spills || (separator == ',' && cells > titles.max(usual)) {
            let advice = if separator == ',' { "; a number with a decimal comma needs quotes" } else { "" };
            return Err(FileError::format(format!("it has {cells} cells, under {titles} titles{advice}")));
        }
        Ok(())
    }

    /// A lost cell moves the others too. A separator at the end of each row does not make up for it.
    fn is_short(&self, usual: usize) -> bool {
        let (Columns { count, named, event, detail, .. }, cells) = (self.columns, self.cells.len());
        if let (Some(event), Some(detail)) = (event, detail)
            && self.cells.get(event.index).is_empty()
            && detail.index + 2 == *named
        {
            // A row that was typed in below a journal needs no detail and no checksum.
            return cells < detail.index;
        }
        cells < *named || (cells < usual.max(*count) && self.cells.iter().next_back() == Some(""))
    }
}

fn is_among(cells: &Cells, column: Option<&Column>, words: &[&str]) -> bool {
    // Python may print a state with its class: `TrialState.PRUNED`.
    let word = column.and_then(|column| cells.get(column.index).rsplit('.').next());
    word.is_some_and(|word| words.iter().any(|known| known.eq_ignore_ascii_case(word)))
}

/// The rows under one row of titles.
struct Section {
    columns: Columns,
    /// The number of cells in its first ordinary row.
    width: Option<usize>,
    declared: Option<Declared>,
    /// Whether titles have come since that lack a column.
    superseded: bool,
}

impl Section {
    fn new(columns: Columns) -> Self {
        Self { columns, width: None, declared: None, superseded: false }
    }
}

pub(super) struct Body<'b, F> {
    pub source: &'b Source,
    pub separator: char,
    /// The row of the titles.
    pub top: u64,
    pub wanted: &'b Wanted<'b>,
    pub parameters: &'b [Parameter<'b, F>],
}

impl<F: Real> Body<'_, F> {
    pub fn each(
        &self,
        mut visit: impl FnMut(&Record<'_, F>) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        let mut rows = Rows::new(self.source, self.separator, &self.wanted.labels)?;
        while rows.advance()? && rows.number < self.top {}
        let first = self.wanted.columns(&rows.cells).map_err(|(_, cause)| FileError::format(cause))?;
        let (mut section, titles_are_comments, mut room) = (Section::new(first), rows.commented, Vec::new());
        let most_rows = MOST_ROWS.min(MOST_NUMBERS / self.parameters.len().max(1) as u64);
        while rows.advance()? {
            if rows.number > most_rows {
                let cause =
                    format!("it has more than {most_rows} rows, the limit for a table of this problem");
                return Err(FileError::format(cause));
            }
            let Columns { event, detail, .. } = &section.columns;
            if is_among(&rows.cells, event.as_ref(), &BOOKKEEPING) {
                if let (true, Some(detail)) = (is_among(&rows.cells, event.as_ref(), &["problem"]), detail) {
                    section.declared = Declared::read(rows.cells.get(detail.index));
                }
                continue;
            }
            let mut record = self.read(&rows, &section.columns, section.declared.as_ref(), &mut room);
            let has_numbers = record.read_cells().any(Cell::is_number) || record.is_garbled();
            if !has_numbers && (titles_are_comments || !rows.commented) {
                // Tables that were joined end to end may order their columns differently.
                match self.wanted.columns(&rows.cells) {
                    Ok(next) => {
                        section = Section::new(next);
                        continue;
                    }
                    Err((found, _)) => section.superseded |= found >= TELLING_TITLES,
                }
            }
            record.aside = if rows.commented {
                Some("it is commented out")
            } else if !has_numbers {
                Some("it holds no numbers")
            } else if section.superseded {
                Some("it stands under other titles, which lack a column")
            } else {
                self.judge(&record, &mut section.width).map_err(|error| error.at(rows.number))?
            };
            visit(&record).map_err(|error| error.at(rows.number))?;
        }
        Ok(())
    }

    /// Why a row with numbers is no evaluation, if it is none.
    fn judge(
        &self,
        record: &Record<'_, F>,
        width: &mut Option<usize>,
    ) -> Result<Option<&'static str>, FileError> {
        let is_summary = record.is_summary();
        if is_summary && width.is_some() {
            return Ok(Some("it sums up other rows"));
        }
        let usual = width.unwrap_or(record.cells.len());
        if record.is_short(usual) {
            return Ok(Some("it has fewer cells than the header"));
        }
        record.check_not_long(self.separator, usual)?;
        // A first row that is named like a summary has nothing to sum up, and nor have others like it.
        *width = (!is_summary).then_some(usual);
        Ok(is_among(record.cells, record.columns.state.as_ref(), &UNFINISHED)
            .then_some("its run did not finish"))
    }

    /// `room` holds the cells of the parameters and the outputs.
    fn read<'r>(
        &self,
        rows: &'r Rows<'_>,
        columns: &'r Columns,
        declared: Option<&'r Declared>,
        room: &'r mut Vec<Cell<F>>,
    ) -> Record<'r, F> {
        let text = |column: Option<&Column>| column.map_or("", |column| rows.cells.get(column.index));
        let read = |column: &Option<Column>| Cell::read(text(column.as_ref()));
        room.clear();
        room.extend(columns.parameters.iter().zip(self.parameters).map(|(column, parameter)| {
            let label = parameter.labels().next().and_then(|_| Cell::label(text(column.as_ref()), parameter));
            label.unwrap_or_else(|| read(column))
        }));
        room.extend(columns.outputs.iter().map(read));
        let (x, outputs) = room.split_at(self.parameters.len());
        let (value, fidelity, level) =
            (Cell::read(text(Some(&columns.value))), read(&columns.fidelity), read(&columns.level));
        let (number, cells) = (rows.number, &rows.cells);
        Record { number, cells, columns, x, outputs, value, fidelity, level, declared, aside: None }
    }
}
