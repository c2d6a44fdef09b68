//! From text to rows of cells.

use std::io;
use std::string::ToString;

use csv::{ReaderBuilder, StringRecord, Terminator};

use super::source::{Source, Text};
use crate::base::error::ErrorKind;
use crate::files::error::FileError;

pub(super) struct Rows<'t> {
    reader: csv::Reader<Text<'t>>,
    pub cells: StringRecord,
    /// As a spreadsheet counts: from 1, with the empty rows, and without line breaks in cells.
    pub number: u64,
    breaks_in_cells: u64,
}

impl<'t> Rows<'t> {
    pub fn new(source: &'t Source, separator: u8) -> Result<Self, FileError> {
        let reader = ReaderBuilder::new()
            .delimiter(separator)
            .terminator(Terminator::Any(b'\n'))
            .has_headers(false)
            .flexible(true)
            .from_reader(source.text()?);
        Ok(Self { reader, cells: StringRecord::new(), number: 0, breaks_in_cells: 0 })
    }

    /// Moves to the next row that is not empty, if there is one.
    pub fn advance(&mut self) -> Result<bool, FileError> {
        loop {
            self.reader.get_mut().begin_row();
            let refuse = |error| explain(&error).at(self.number + 1);
            if !self.reader.read_record(&mut self.cells).map_err(refuse)? {
                return Ok(false);
            }
            self.breaks_in_cells += self.cells.as_slice().matches('\n').count() as u64;
            let passed = self.reader.position().line().saturating_sub(1 + self.breaks_in_cells);
            self.number = passed.max(self.number + 1);
            if !self.cells.as_slice().trim().is_empty() {
                return Ok(true);
            }
        }
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }
}

fn explain(error: &csv::Error) -> FileError {
    match error.kind() {
        csv::ErrorKind::Io(cause) if cause.kind() != io::ErrorKind::InvalidData => {
            FileError::new(ErrorKind::File, error.to_string())
        }
        _ => FileError::format(error.to_string()),
    }
}
