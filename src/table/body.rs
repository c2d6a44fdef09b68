//! The rows below the titles: which of them hold an evaluation, and whether their cells are in line.

use std::format;
use std::vec::Vec;

use super::cell::Cell;
use super::header::{Columns, Exactness, Wanted, letters};
use super::rows::Rows;
use super::source::Source;
use crate::base::real::Real;
use crate::files::columns::BOOKKEEPING;
use crate::files::error::FileError;

/// A row that starts with one of these words, below ordinary rows, sums them up. Only letters count.
const SUMMARIES: &str = "total totals grandtotal subtotal sum average avg mean median min minimum max maximum \
    std stdev stddev standarddeviation count summe gesamt mittelwert somme moyenne totale media promedio";

/// A row without numbers that has this many of the wanted titles heads another table.
const TELLING_TITLES: usize = 2;

/// The most rows, as in a spreadsheet, and the most rows times parameters. They bound the time and the memory.
const MOST_ROWS: u64 = 1 << 20;
const MOST_NUMBERS: u64 = 1 << 24;

/// A column's number, and what it says in one row.
pub(super) type Placed<F> = (usize, Cell<F>);

/// The cells of one row that matter.
pub(super) struct Record<'r, F> {
    pub rows: &'r Rows<'r>,
    pub columns: &'r Columns,
    pub x: &'r [Option<Placed<F>>],
    pub value: Placed<F>,
    pub exactness: Option<Placed<F>>,
    /// Why the row is no evaluation, whatever its numbers are.
    pub aside: Option<&'static str>,
}

impl<'r, F: Real> Record<'r, F> {
    /// The current row. `x` lends room for the parameters' cells.
    fn read(rows: &'r Rows<'r>, columns: &'r Columns, x: &'r mut Vec<Option<Placed<F>>>) -> Self {
        let read = |column| (column, Cell::read(rows.cell(column)));
        x.clear();
        x.extend(columns.parameters.iter().map(|column| column.map(read)));
        let exactness = match columns.exactness {
            Exactness::Fidelity(column) | Exactness::Level(column) => Some(read(column)),
            Exactness::Unstated => None,
        };
        Self { rows, columns, x, value: read(columns.value), exactness, aside: None }
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell<F>> {
        self.x.iter().flatten().chain([&self.value]).chain(&self.exactness).map(|&(_, cell)| cell)
    }
}

pub(super) struct Body<'b> {
    pub source: &'b Source,
    pub separator: u8,
    /// The row of the titles.
    pub top: u64,
    pub wanted: &'b Wanted<'b>,
}

impl Body<'_> {
    pub fn each<F: Real>(
        &self,
        mut visit: impl FnMut(&Record<'_, F>) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        let mut rows = Rows::new(self.source, self.separator)?;
        while rows.advance()? && rows.number < self.top {}
        let mut columns = self.wanted.columns(&rows.cells).map_err(|(_, cause)| FileError::format(cause))?;
        // The number of cells in the first ordinary row.
        let (mut x, mut width, mut foreign) = (Vec::new(), None, false);
        let most_rows = MOST_ROWS.min(MOST_NUMBERS / columns.parameters.len().max(1) as u64);
        while rows.advance()? {
            if rows.number > most_rows {
                return Err(FileError::format(format!(
                    "it has more than {most_rows} rows, the limit for a table of this problem"
                )));
            }
            if columns.event_is(&rows, &BOOKKEEPING) {
                continue;
            }
            let mut record = Record::read(&rows, &columns, &mut x);
            self.check_quotes(&rows, &columns)?;
            if !record.cells().any(Cell::is_number) && !is_garbled(&record) {
                // Tables that were joined end to end may order their columns differently.
                match self.wanted.columns(&rows.cells) {
                    Ok(next) => {
                        (columns, width, foreign) = (next, None, false);
                        continue;
                    }
                    Err((found, _)) => foreign |= found >= TELLING_TITLES,
                }
                record.aside = Some("it holds no numbers");
            } else if foreign {
                record.aside = Some("it stands under other titles, which lack a column");
            } else if !is_summary(&rows) {
                self.check_width(&rows, &columns, *width.get_or_insert(rows.cells.len()))?;
            } else if width.is_some() {
                record.aside = Some("it sums up other rows");
            }
            visit(&record).map_err(|error| error.at(rows.number))?;
        }
        Ok(())
    }

    /// A quote that is never closed takes the rows below into its cell.
    fn check_quotes(&self, rows: &Rows<'_>, columns: &Columns) -> Result<(), FileError> {
        let is_row = |line: &str| {
            let cells = || line.split(char::from(self.separator));
            cells().count() > columns.value.max(1)
                && cells().filter(|cell| Cell::<f64>::read(cell.trim()).is_number()).count() > 1
        };
        if rows.cells.iter().flat_map(|cell| cell.lines().skip(1)).any(is_row) {
            return Err(FileError::format(
                "a quote opens a cell here, and is not closed before the next row",
            )
            .at(rows.number));
        }
        Ok(())
    }

    /// A stray separator moves the cells after it into the wrong columns.
    fn check_width(&self, rows: &Rows<'_>, columns: &Columns, usual: usize) -> Result<(), FileError> {
        let (cells, titles) = (rows.cells.len(), columns.titles.len());
        let spills = rows.cells.iter().skip(titles).any(|cell| !cell.trim().is_empty());
        if spills || (self.separator == b',' && cells > titles.max(usual)) {
            let advice =
                if self.separator == b',' { "; a number with a decimal comma needs quotes" } else { "" };
            return Err(FileError::format(format!("it has {cells} cells, under {titles} titles{advice}"))
                .at(rows.number));
        }
        Ok(())
    }
}

/// Whether the value starts as a number does, as in a row whose every cell has a unit beside it.
fn is_garbled<F: Real>(record: &Record<'_, F>) -> bool {
    let starts_with_digit = |&(column, _): &Placed<F>| {
        record.rows.cell(column).trim_start_matches('-').starts_with(char::is_numeric)
    };
    record.x.iter().flatten().chain([&record.value]).all(starts_with_digit)
}

fn is_summary(rows: &Rows<'_>) -> bool {
    let label = rows.cells.iter().map(str::trim).find(|cell| !cell.is_empty()).unwrap_or_default();
    label.starts_with(char::is_alphabetic) && {
        let label = letters(label);
        SUMMARIES.split(' ').any(|summary| summary == label)
    }
}
