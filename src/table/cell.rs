//! What one cell says, in the ways that people and spreadsheets write numbers.

use std::format;
use std::string::String;

use crate::base::real::Real;

/// What solvers and spreadsheets write for an evaluation that gave no value, apart from `#DIV/0!` and its kin.
const FAILURES: [&str; 18] = [
    "nan", "nan(ind)", "inf", "infinity", "∞", "na", "n/a", "null", "none", "fail", "failed", "failure",
    "error", "crash", "crashed", "diverged", "timeout", "1.#inf",
];

/// What may stand between groups of three digits, besides the mark that is not the decimal one.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The sign between a number's whole part and its fraction.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Point,
    Comma,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cell<F> {
    Empty,
    /// With the decimal mark that it proves, if it can be read with only one.
    Number(F, Option<Mark>),
    /// Such as `1,250`: its readings with a decimal point and with a decimal comma.
    Either(F, F),
    Failure,
    /// Text with no digit.
    Words,
    /// Text with a digit, such as `about 3` or `12%`.
    Garbled,
}

impl<F: Real> Cell<F> {
    pub fn read(text: &str) -> Self {
        // A spreadsheet marks a number that it keeps as text with an apostrophe.
        let text = text.strip_prefix('\'').unwrap_or(text);
        match (number(text, '.', ','), number(text, ',', '.')) {
            (Some(point), Some(comma)) if point == comma => Self::Number(point, None),
            (Some(point), Some(comma)) => Self::Either(point, comma),
            (Some(point), None) => Self::Number(point, Some(Mark::Point)),
            (None, Some(comma)) => Self::Number(comma, Some(Mark::Comma)),
            (None, None) if text.chars().all(|letter| matches!(letter, '#' | '-' | '–' | '—')) => {
                Self::Empty
            }
            (None, None) if is_failure(text) => Self::Failure,
            (None, None) if text.contains(char::is_numeric) => Self::Garbled,
            (None, None) => Self::Words,
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Number(..) | Self::Either(..))
    }
}

fn is_failure(text: &str) -> bool {
    let word = text.trim_start_matches(['+', '-']);
    let spreadsheet_error = text.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    spreadsheet_error
        || text.starts_with("Err:")
        || FAILURES.iter().any(|known| known.eq_ignore_ascii_case(word))
}

fn number<F: Real>(text: &str, decimal_mark: char, group_mark: char) -> Option<F> {
    let (sign, unsigned) = split_sign(text);
    // Fortran writes its exponents with a D.
    let (mantissa, exponent) = unsigned.split_once(['e', 'E', 'd', 'D']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once(decimal_mark).unwrap_or((mantissa, ""));
    let (exponent_sign, exponent) = split_sign(exponent);
    // No one groups the digits of a number that has an exponent.
    let whole = if mantissa.len() < unsigned.len() { whole.into() } else { ungrouped(whole, group_mark)? };
    let valid = [&whole, fraction, exponent].into_iter().all(is_digits);
    valid.then(|| format!("{sign}{whole}.{fraction}e{exponent_sign}{exponent}").parse().ok())?
}

fn split_sign(text: &str) -> (&str, &str) {
    text.strip_prefix(['-', '−', '–'])
        .map_or(("", text.strip_prefix('+').unwrap_or(text)), |rest| ("-", rest))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `None` if the marks do not part the digits in threes.
fn ungrouped(whole: &str, group_mark: char) -> Option<String> {
    let is_mark = |letter| letter == group_mark || GROUP_MARKS.contains(&letter);
    let Some((first, rest)) = whole.split_once(is_mark) else { return Some(whole.into()) };
    let valid = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.split(is_mark).all(|group| group.len() == 3);
    valid.then(|| whole.replace(is_mark, ""))
}
