//! What one cell says, in the ways that people and spreadsheets write numbers.

use std::format;
use std::string::String;

use crate::base::real::Real;
use crate::problem::parameter::Parameter;

/// What solvers and spreadsheets write for an evaluation that gave no value, apart from `#DIV/0!` and its kin.
const NO_VALUES: [&str; 11] =
    ["nan", "nanq", "nans", "snan", "inf", "infinity", "∞", "na", "n/a", "null", "none"];

/// What says that a run failed, in place of its value or as its state.
pub(super) const FAILURE_WORDS: [&str; 8] =
    ["fail", "failed", "failure", "error", "crash", "crashed", "diverged", "timeout"];

/// No number is longer, even with every digit of the smallest float.
const LONGEST_NUMBER: usize = 2000;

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
    /// One of a parameter's labels, as its number.
    Label(F),
    Failure,
    /// Text with no digit.
    Words,
    /// Text with a digit, such as `about 3` or `12%`.
    Garbled,
}

impl<F: Real> Cell<F> {
    pub fn read(text: &str) -> Self {
        if text.len() > LONGEST_NUMBER {
            return Self::Garbled;
        }
        // A spreadsheet marks a number that it keeps as text with an apostrophe.
        let text = text.strip_prefix('\'').unwrap_or(text);
        match (number(text, '.', ','), number(text, ',', '.')) {
            (Some(point), Some(comma)) if point == comma => Self::Number(point, None),
            (Some(point), Some(comma)) => Self::Either(point, comma),
            (Some(point), None) => Self::Number(point, Some(Mark::Point)),
            (None, Some(comma)) => Self::Number(comma, Some(Mark::Comma)),
            // A dash stands for nothing. Hashes and Fortran's stars stand for a number that did not fit.
            (None, None) if text.chars().all(|letter| matches!(letter, '#' | '*' | '-' | '–' | '—')) => {
                Self::Empty
            }
            (None, None) if is_failure(text) => Self::Failure,
            (None, None) if text.contains(char::is_numeric) => Self::Garbled,
            (None, None) => Self::Words,
        }
    }

    /// The cell of a parameter that has labels. A label that is spelt exactly so comes before one that differs in
    /// letter case, or is the same number. A cell that fits none, or several, is `None`.
    pub fn label(text: &str, parameter: &Parameter<'_, F>) -> Option<Self> {
        let bare = text.strip_prefix('\'').unwrap_or(text);
        let only = |fits: &dyn Fn(&str) -> bool| {
            let mut fitting = (0..).zip(parameter.labels()).filter(|(_, label)| fits(label.trim()));
            let (index, _) = fitting.next()?;
            fitting.next().is_none().then(|| Self::Label(parameter.lower + F::from_count(index)))
        };
        let plain =
            |text| if let Cell::<f64>::Number(number, _) = Cell::read(text) { Some(number) } else { None };
        let lower =
            |text: &str| text.chars().take(LONGEST_NUMBER).flat_map(char::to_lowercase).collect::<String>();
        only(&|label| label == text)
            .or_else(|| only(&|label| label == bare.trim()))
            .or_else(|| only(&|label| lower(label) == lower(bare)))
            .or_else(|| plain(text).and_then(|number| only(&|label| label.parse() == Ok(number))))
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Number(..) | Self::Either(..) | Self::Label(_))
    }
}

/// Such as `#DIV/0!`, `#NAME?` and `#N/A`, in any language, but no comment such as `#run 2`.
pub(super) fn is_spreadsheet_error(text: &str) -> bool {
    text.strip_prefix('#').is_some_and(|name| {
        let is_shouted = name.starts_with(char::is_alphabetic) && !name.contains(char::is_lowercase);
        is_shouted && (name.ends_with(['!', '?']) || name.starts_with("N/") || name == "NV")
    })
}

fn is_failure(text: &str) -> bool {
    let word = text.trim_start_matches(['+', '-']);
    // C may print a NaN's payload in brackets. Microsoft's older C prints `1.#IND` and `1.#INF`, padded or rounded.
    let word = word.split_once('(').filter(|_| word.ends_with(')')).map_or(word, |(word, _)| word);
    let is_error =
        |prefix| word.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    is_error("#")
        || ["1.#", "1,#", "1.$", "Err:"].iter().any(|prefix| word.starts_with(prefix))
        || NO_VALUES.iter().chain(&FAILURE_WORDS).any(|known| known.eq_ignore_ascii_case(word))
}

fn number<F: Real>(text: &str, decimal_mark: char, group_mark: char) -> Option<F> {
    let (sign, unsigned) = split_sign(text);
    if let Some(digits) = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        return hexadecimal(digits, decimal_mark)
            .map(|size| F::of(if sign.is_empty() { size } else { -size }));
    }
    let (mantissa, exponent) = split_exponent(unsigned, decimal_mark);
    let (whole, fraction) = mantissa.split_once(decimal_mark).unwrap_or((mantissa, ""));
    let (exponent_sign, exponent) = split_sign(exponent);
    // No one groups the digits of a number that has an exponent.
    let whole = if mantissa.len() < unsigned.len() { whole.into() } else { ungrouped(whole, group_mark)? };
    let valid = [&whole, fraction, exponent].into_iter().all(is_digits);
    valid.then(|| format!("{sign}{whole}.{fraction}e{exponent_sign}{exponent}").parse().ok())?
}

/// Fortran writes its exponents with a D or a Q too, and leaves the letter out before three digits: `0.1234-100`.
fn split_exponent(unsigned: &str, decimal_mark: char) -> (&str, &str) {
    let letterless = || {
        let (mantissa, exponent) = unsigned.split_at_checked(unsigned.len().checked_sub(4)?)?;
        (mantissa.contains(decimal_mark) && exponent.starts_with(['+', '-'])).then_some((mantissa, exponent))
    };
    unsigned.split_once(['e', 'E', 'd', 'D', 'q', 'Q']).or_else(letterless).unwrap_or((unsigned, "0"))
}

/// What follows `0x` in C's `%a`.
fn hexadecimal(text: &str, decimal_mark: char) -> Option<f64> {
    let (mantissa, exponent) = text.split_once(['p', 'P'])?;
    let (whole, fraction) = mantissa.split_once(decimal_mark).unwrap_or((mantissa, ""));
    let digits = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    Some(libm::ldexp(digits as f64, exponent.parse::<i32>().ok()?.saturating_sub(4 * fraction.len() as i32)))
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
