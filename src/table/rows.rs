//! From lines of text to rows of cells, by RFC 4180.
//!
//! The `csv` crate cannot do this job: it passes over a quote that is never closed, and knows neither runs of spaces
//! as a separator nor spaces before a quote.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::cell::is_spreadsheet_error;
use super::source::{Source, Text};
use crate::files::error::FileError;
use crate::files::{MAX_ROW_LENGTH, heap};

/// As many as a spreadsheet has.
const MAX_COLUMNS: usize = 16_384;

/// What starts a comment for numpy, R and gnuplot; for MATLAB and Dakota; in Fortran; and in C.
const COMMENT_MARKS: [&str; 4] = ["#", "%", "!", "//"];

/// As a separator, this stands for any run of spaces and tabs.
pub(super) const SPACES: char = ' ';

const OPEN_QUOTE: &str = "a quote opens a cell here, and is not closed at the end of a cell";

#[derive(Default)]
pub(super) struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Without the spaces round it. It is empty if the row has no such cell.
    pub fn get(&self, column: usize) -> &str {
        let start = column.checked_sub(1).and_then(|before| self.ends.get(before)).map_or(0, |&end| end);
        self.ends.get(column).and_then(|&end| self.text.get(start..end)).unwrap_or_default().trim()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator {
        (0..self.len()).map(|column| self.get(column))
    }

    fn end_cell(&mut self) -> Result<(), FileError> {
        if self.ends.len() == MAX_COLUMNS {
            return Err(FileError::format(format!(
                "it has more than {MAX_COLUMNS} columns, the limit for a table"
            )));
        }
        heap::reserve(&mut self.ends, 1)?;
        self.ends.push(self.text.len());
        Ok(())
    }
}

pub(super) struct Rows<'t> {
    text: Text<'t>,
    separator: char,
    /// The problem's labels, which are data even if they start as a comment does.
    labels: &'t [&'t str],
    pub cells: Cells,
    /// Whether the row started with a comment mark, which is not among its cells.
    pub commented: bool,
    /// As a spreadsheet counts: from 1, with the empty rows, and without line breaks in cells.
    pub number: u64,
}

impl<'t> Rows<'t> {
    pub fn new(source: &'t Source, separator: char, labels: &'t [&'t str]) -> Result<Self, FileError> {
        Ok(Self {
            text: source.text()?,
            separator,
            labels,
            cells: Cells::default(),
            commented: false,
            number: 0,
        })
    }

    /// Moves to the next row that is not empty, if there is one.
    pub fn advance(&mut self) -> Result<bool, FileError> {
        loop {
            self.number += 1;
            if !self.read().map_err(|error| error.at(self.number))? {
                return Ok(false);
            }
            if !self.cells.text.trim().is_empty() {
                heap::make_sure_of_row(self.cells.text.len(), self.cells.len())?;
                return Ok(true);
            }
        }
    }

    fn read(&mut self) -> Result<bool, FileError> {
        self.cells.text.clear();
        self.cells.ends.clear();
        let mut room = MAX_ROW_LENGTH;
        if !self.next_line(&mut room)? {
            return Ok(false);
        }
        let separator = self.separator;
        let parts = |letter| letter == separator || (separator == SPACES && letter == '\t');
        let is_padding =
            |letter: char| letter.is_whitespace() && (separator == SPACES || letter != separator);
        // The bytes of the current line that are still to be read.
        let mut left = self.after_comment_mark(self.text.line.split(parts).next().unwrap_or_default());
        self.commented = left < self.text.line.len();
        loop {
            let rest = self.rest(left).trim_start_matches(is_padding);
            if separator == SPACES && rest.is_empty() {
                return Ok(true);
            }
            // A comment ends with its line, whatever quotes it holds.
            let is_quoted = rest.starts_with('"') && (!self.commented || is_closed(rest));
            let room_before = room;
            left = if is_quoted { self.take_quoted(rest.len() - 1, &mut room)? } else { rest.len() };
            let rest = self.text.line.get(self.text.line.len() - left..).unwrap_or_default();
            let (plain, after) =
                rest.split_once(parts).map_or((rest, None), |(plain, after)| (plain, Some(after)));
            if room < room_before && !plain.trim().is_empty() {
                // What seemed to close the cell belongs to another row.
                return Err(FileError::format(OPEN_QUOTE));
            }
            self.cells.text.push_str(plain);
            self.cells.end_cell()?;
            let Some(after) = after else { return Ok(true) };
            left = after.len();
        }
    }

    /// Takes a cell's text up to its closing quote, and returns the bytes that are left of the line after that.
    fn take_quoted(&mut self, mut left: usize, room: &mut usize) -> Result<usize, FileError> {
        loop {
            let rest = self.text.line.get(self.text.line.len() - left..).unwrap_or_default();
            let Some((inside, after)) = rest.split_once('"') else {
                self.cells.text.extend([rest, "\n"]);
                if !self.next_line(room)? {
                    return Err(FileError::format(OPEN_QUOTE));
                }
                left = self.text.line.len();
                continue;
            };
            self.cells.text.push_str(inside);
            let Some(after) = after.strip_prefix('"') else { return Ok(after.len()) };
            self.cells.text.push('"');
            left = after.len();
        }
    }

    /// Reads a line of the row, which has `room` bytes left, and makes room for its text among the cells.
    fn next_line(&mut self, room: &mut usize) -> Result<bool, FileError> {
        let length = self.text.advance(*room)?;
        *room -= length;
        heap::reserve_text(&mut self.cells.text, self.text.line.len() + 1)?;
        Ok(length > 0)
    }

    fn rest(&self, left: usize) -> &str {
        self.text.line.get(self.text.line.len() - left..).unwrap_or_default()
    }

    /// The bytes of the line, less any comment mark at its start.
    fn after_comment_mark(&self, first_cell: &str) -> usize {
        let (line, first_cell) = (self.text.line.as_str(), first_cell.trim());
        let start =
            line.trim_start_matches(|letter| letter == ' ' || (letter == '\t' && self.separator != '\t'));
        let mark = COMMENT_MARKS.into_iter().find(|mark| start.starts_with(mark));
        let mark = mark.filter(|_| !is_spreadsheet_error(first_cell) && !self.labels.contains(&first_cell));
        mark.map_or(line, |mark| start.trim_start_matches(mark)).len()
    }
}

/// Whether the quote at the start of a text is closed in it. Quotes inside come in pairs.
fn is_closed(text: &str) -> bool {
    text.get(1..).unwrap_or_default().split("\"\"").any(|piece| piece.contains('"'))
}
