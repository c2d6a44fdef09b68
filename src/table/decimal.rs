//! Which decimal mark a table uses, for the numbers that can be read in two ways.

use super::body::{Body, Record};
use super::cell::{Cell, Mark};
use super::meaning::check;
use super::rows::SPACES;
use crate::base::real::Real;
use crate::files::error::FileError;

/// This many rows must show a mark before it is applied to another row.
const QUORUM: u64 = 2;

/// The rows that speak for one mark.
#[derive(Clone, Copy, Default)]
struct Votes {
    /// With a number that can be read only so, such as `0,25`.
    by_form: u64,
    /// Those, and the rows in which only this reading fits a parameter's bounds and kind.
    in_all: u64,
}

#[derive(Default)]
struct Poll {
    point: Votes,
    comma: Votes,
    /// Whether a row has a number with two readings, and nothing to tell them apart.
    needs_others: bool,
    /// Whether such a number has a comma.
    has_comma: bool,
}

impl Poll {
    fn count<F: Real>(&mut self, record: &Record<'_, F>, body: &Body<'_, F>) {
        let mut speaks = false;
        for (mark, votes) in [(Mark::Point, &mut self.point), (Mark::Comma, &mut self.comma)] {
            let by_form =
                record.read_cells().any(|cell| matches!(cell, Cell::Number(_, Some(own)) if own == mark));
            let by_fit = record.x.iter().zip(body.parameters).any(|(cell, parameter)| {
                let Cell::Either(point, comma) = *cell else { return false };
                let [point, comma] = [point, comma].map(|number| check(&[number], &[*parameter]).is_ok());
                point != comma && point == (mark == Mark::Point)
            });
            votes.by_form += u64::from(by_form);
            votes.in_all += u64::from(by_form || by_fit);
            speaks |= by_form || by_fit;
        }
        for cell in record.read_cells() {
            if let Cell::Either(point, comma) = cell {
                self.needs_others |= !speaks;
                // With a decimal comma `1,250` is the smaller reading.
                self.has_comma |= comma.abs() < point.abs();
            }
        }
    }

    fn carries(&self, votes: Votes, against: Votes) -> bool {
        // A row that is out of bounds speaks for the wrong mark, so bounds count less than the numbers' forms.
        let is_opposed = against.by_form > 0 || (against.in_all > 0 && votes.by_form < QUORUM);
        !is_opposed && votes.in_all >= if self.needs_others { QUORUM } else { 1 }
    }
}

/// The mark that the table's evaluations agree on, if they show one.
pub(super) fn mark<F: Real>(body: &Body<'_, F>) -> Result<Option<Mark>, FileError> {
    let mut poll = Poll::default();
    body.each(|record| {
        if record.aside.is_none() {
            poll.count(record, body);
        }
        Ok(())
    })?;
    // Programs part their numbers by commas or spaces, and do not group digits.
    let is_printed = [',', SPACES].contains(&body.separator) && !poll.has_comma && poll.comma.by_form == 0;
    Ok(if is_printed || poll.carries(poll.point, poll.comma) {
        Some(Mark::Point)
    } else {
        poll.carries(poll.comma, poll.point).then_some(Mark::Comma)
    })
}
