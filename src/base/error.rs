//! Errors that name their cause, without a heap.

use core::fmt;

use super::HAS_TEXTS;
use super::figure::Figure;
use super::real::Real;

/// What kind of thing was wrong. An [`Error`]'s text says more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The number of parameters, a bound, a kind or a name.
    Parameters,
    /// The budget is not a positive, finite number.
    Budget,
    /// The budget, or the most that a query may cost, is below the cheapest evaluation.
    Unaffordable,
    /// A declared or measured cost.
    Cost,
    /// A fidelity, a level or the number of levels.
    Fidelity,
    /// Another setting, such as the noise or a strategy that this build leaves out.
    Setting,
    /// The memory is too small.
    Memory,
    /// A point is out of bounds, or has the wrong length.
    Point,
    /// The ticket is not pending: it was never given, or already told.
    Ticket,
    /// No evaluation has given a value yet.
    NoAnswer,
    /// The journal could not store the event, so the search is unchanged.
    Journal,
    /// A file could not be opened, read or written.
    File,
    /// Another writer has the journal open.
    Locked,
    /// A file or snapshot is damaged, ambiguous, of a later format, or past a limit.
    Format,
    /// The journal or snapshot belongs to another problem.
    OtherProblem,
    /// An output's limits or name, an index of one, or the count of them in a result.
    Outputs,
    /// A linear constraint is malformed, or the strategy takes no constraints.
    Constraints,
    /// No point was found that meets the constraints which are known in advance.
    NothingAllowed,
    /// The strategy has no model, or too few evaluations to fit it.
    NoModel,
}

/// Why a call was refused. A refused call changes nothing.
///
/// Its text names the field, the index and the figures, as in `upper[3] is below lower[3]`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    /// One, or none in a build without texts.
    text: [Text; HAS_TEXTS as usize],
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Text {
    /// `#` stands for the first figure, and `$` for the second.
    template: &'static str,
    figures: [Figure; 2],
}

impl Error {
    pub(crate) const fn new(kind: ErrorKind, template: &'static str) -> Self {
        Self { kind, text: [Text { template, figures: [Figure::ZERO; 2] }; HAS_TEXTS as usize] }
    }

    /// Fills `#` and `$` with whole numbers.
    pub(crate) fn counts(mut self, first: usize, second: usize) -> Self {
        self.text.iter_mut().for_each(|text| text.figures = [Figure::whole(first), Figure::whole(second)]);
        self
    }

    /// Fills `#` and `$` with real numbers.
    pub(crate) fn numbers<F: Real>(mut self, first: F, second: F) -> Self {
        self.text.iter_mut().for_each(|text| text.figures = [Figure::of(first), Figure::of(second)]);
        self
    }

    /// What kind of thing was wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Gives the text to `sink`, one ASCII byte at a time. Unlike `Display`, it links no formatting code.
    pub fn write(&self, sink: &mut dyn FnMut(u8)) {
        let Some(&Text { template, figures: [first, second] }) = self.text.first() else { return };
        for byte in template.bytes() {
            match byte {
                b'#' | b'$' => {
                    let figure = if byte == b'#' { first } else { second };
                    figure.text().iter().for_each(|&digit| sink(digit));
                }
                _ => sink(byte),
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut outcome = Ok(());
        self.write(&mut |byte| {
            outcome = outcome.and_then(|()| fmt::Write::write_char(formatter, byte.into()))
        });
        outcome
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}: {self}", self.kind)
    }
}

impl core::error::Error for Error {}

/// Refuses with a fixed text unless `holds`.
pub(crate) fn require(holds: bool, kind: ErrorKind, template: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::new(kind, template)) }
}
