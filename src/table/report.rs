//! What the user is told of a table.

use std::fmt;
use std::string::String;
use std::vec::Vec;

use crate::files::error::excerpt;

/// A report explains this many of the rows that were left out.
const MOST_REASONS: usize = 10;

/// Its text names this many columns.
const MOST_COLUMNS: usize = 12;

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
    /// What each column was taken for, such as `value` or a parameter's name, and its title. Of tables that were
    /// joined end to end, these are the first one's.
    pub columns: Vec<(String, String)>,
    /// `.` or `,`. It is `None` if the table shows neither or both, and each number could be read in only one way.
    pub decimal_mark: Option<char>,
    /// Whether the values are scikit-learn's scores, and the search minimises.
    pub(super) minimizes_score: bool,
}

impl TableReport {
    pub(super) fn leave_out(&mut self, row: u64, reason: String) {
        self.left_out += 1;
        if self.reasons.len() < MOST_REASONS {
            self.reasons.push((row, reason));
        }
    }

    fn write_reading(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (name, title)) in self.columns.iter().take(MOST_COLUMNS).enumerate() {
            write!(formatter, "{}{}", if index == 0 { "\ncolumns: " } else { ", " }, excerpt(title))?;
            if name != title {
                write!(formatter, " as {name}")?;
            }
        }
        if self.columns.len() > MOST_COLUMNS {
            write!(formatter, " and {} more", self.columns.len() - MOST_COLUMNS)?;
        }
        let mark = self.decimal_mark.map(|mark| if mark == ',' { "comma" } else { "point" });
        mark.map_or(Ok(()), |mark| write!(formatter, "; decimal {mark}"))
    }
}

impl fmt::Display for TableReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "rows used: {} ({} failed", self.used, self.failed)?;
        if self.known > 0 {
            write!(formatter, ", {} in the journal already", self.known)?;
        }
        write!(formatter, "), left out: {}", self.left_out)?;
        self.write_reading(formatter)?;
        if self.assumed_full {
            formatter.write_str(
                "\nno column is titled \"fidelity\" or \"level\", so all count as full fidelity",
            )?;
        }
        if self.minimizes_score {
            formatter
                .write_str("\na higher score is better in scikit-learn, and this search minimises it")?;
        }
        self.reasons.iter().try_for_each(|(row, reason)| write!(formatter, "\nrow {row}: {reason}"))
    }
}
