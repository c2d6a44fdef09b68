//! What a program is sent, and the number formats in which it can be written.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The widest field, and the most decimals.
const MOST_COLUMNS: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    Whole(i64),
    Real(f64),
    Text(String),
}

/// Values by name.
pub type Values = Vec<(String, Value)>;

impl Value {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Whole(whole) => Some(whole as f64),
            Self::Real(real) => Some(real),
            Self::Text(_) => None,
        }
    }

    /// Whether the two are one number, or are written alike.
    pub fn is_same(&self, other: &Self) -> bool {
        self.number().is_some() && self.number() == other.number() || self.to_string() == other.to_string()
    }

    /// For people, who need fewer digits than programs.
    pub fn short(&self) -> String {
        if let Self::Real(real) = *self { crate::text::rounded(real, 6) } else { self.to_string() }
    }
}

/// A real number has all its digits, and `30.0` keeps its point: Fortran's `F10.4` would read `30` as 0.003.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(whole) => write!(formatter, "{whole}"),
            Self::Real(real) => formatter.write_str(&with_point(format!("{real:?}"))),
            Self::Text(text) => formatter.write_str(text),
        }
    }
}

fn with_point(number: String) -> String {
    if number.contains('.') { number } else { number.replace('e', ".0e") }
}

/// A format in the manner of `printf`, such as `10.3E`. The width is also the most that a value may take, since a
/// wider one would shift the columns of a deck.
#[derive(Clone, Copy, Debug, Default)]
pub struct Format {
    left: bool,
    plus: bool,
    zeros: bool,
    width: Option<usize>,
    precision: Option<usize>,
    style: Option<char>,
}

impl Format {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.strip_prefix('%').unwrap_or(text);
        let sizes = text.trim_start_matches(['-', '<', '>', '+', '0']);
        let flags = &text[..text.len() - sizes.len()];
        let style = sizes.chars().last().filter(|&letter| "feEDgGds".contains(letter));
        let sizes = &sizes[..sizes.len() - usize::from(style.is_some())];
        let size = |digits: &str| digits.parse().ok().filter(|&size| size <= MOST_COLUMNS);
        let (width, precision) = match sizes.split_once('.') {
            Some((width, precision)) => (width, Some(size(precision)?)),
            None => (sizes, None),
        };
        Some(Self {
            left: flags.contains(['-', '<']),
            plus: flags.contains('+'),
            zeros: flags.contains('0'),
            width: if width.is_empty() { None } else { Some(size(width)?) },
            precision,
            style,
        })
    }

    pub fn apply(&self, value: &Value) -> Result<String, String> {
        let body = match (value, self.style) {
            (Value::Text(text), None | Some('s')) => text.clone(),
            (Value::Text(text), _) => return Err(format!("\"{text}\" is text, and takes no number format")),
            (Value::Whole(whole), None | Some('d' | 's')) => self.signed(whole.to_string()),
            (Value::Real(_), Some('d')) => {
                return Err("`d` is for whole numbers. Give the parameter `integer = true`".into());
            }
            _ => self.real(value.number().unwrap_or_default()),
        };
        let Some(width) = self.width else { return Ok(body) };
        let Some(spare) = width.checked_sub(body.chars().count()) else {
            return Err(format!("{body} does not fit in {width} columns"));
        };
        Ok(if self.left {
            body + &" ".repeat(spare)
        } else if self.zeros && value.number().is_some() {
            let (sign, digits) = body.split_at(usize::from(body.starts_with(['-', '+'])));
            format!("{sign}{}{digits}", "0".repeat(spare))
        } else {
            " ".repeat(spare) + &body
        })
    }

    fn signed(&self, number: String) -> String {
        if self.plus && !number.starts_with('-') { format!("+{number}") } else { number }
    }

    fn real(&self, number: f64) -> String {
        let decimals = self.precision.unwrap_or(6);
        self.signed(match (self.style, self.precision, self.width) {
            (Some('f'), ..) => format!("{number:.decimals$}"),
            (Some(letter @ ('e' | 'E' | 'D')), ..) => scientific(number, decimals, letter),
            (Some('G'), ..) => significant(number, decimals).to_uppercase(),
            (Some('g'), ..) | (_, Some(_), _) => significant(number, decimals),
            (_, None, Some(width)) => {
                fitted(number, width.saturating_sub(usize::from(self.plus && number >= 0.0)))
            }
            (_, None, None) => Value::Real(number).to_string(),
        })
    }
}

/// With a signed exponent of at least two digits, as C and Fortran write it.
fn scientific(number: f64, decimals: usize, letter: char) -> String {
    let text = format!("{number:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{mantissa}{letter}{:+03}", exponent.parse::<i32>().unwrap_or_default())
}

fn significant(number: f64, digits: usize) -> String {
    Value::Real(format!("{number:.*e}", digits.saturating_sub(1)).parse().unwrap_or(number)).to_string()
}

/// The most exact text within `width`, or if there is none the full one.
fn fitted(number: f64, width: usize) -> String {
    let forms =
        |digits| [significant(number, digits), format!("{number:.digits$}"), format!("{number:.digits$e}")];
    let error = |text: &String| (text.parse().unwrap_or(f64::INFINITY) - number).abs();
    let fitting =
        (1..=17).flat_map(forms).filter(|text| text.len() <= width && error(text) <= number.abs() / 10.0);
    fitting.min_by(|one, other| error(one).total_cmp(&error(other))).unwrap_or_else(|| format!("{number:?}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(format: &str, value: Value) -> Result<String, String> {
        Format::parse(format).unwrap().apply(&value)
    }

    #[test]
    fn formats_write_what_a_deck_needs() {
        for (format, number, expected) in [
            ("", 30.0, "30.0"),
            ("", 1e-7, "1.0e-7"),
            (".3f", 2.0 / 3.0, "0.667"),
            ("%10.3E", -1234.56, "-1.235E+03"),
            (".2D", 1e-120, "1.00D-120"),
            ("-8.2f", 1.5, "1.50    "),
            ("+08.2f", 1.5, "+0001.50"),
            (".3g", 1234.5, "1230.0"),
            ("8", 12.345678912, "12.34568"),
            ("8", -1.23456e-9, "-1.23e-9"),
            ("8", 2.5, "     2.5"),
        ] {
            assert_eq!(written(format, Value::Real(number)).unwrap(), expected, "{format}");
        }
        assert_eq!(written("05d", Value::Whole(-12)).unwrap(), "-0012");
        assert_eq!(written(".1f", Value::Whole(3)).unwrap(), "3.0");
        assert_eq!(written("<6", Value::Text("ab".into())).unwrap(), "ab    ");
    }

    #[test]
    fn a_value_that_would_shift_columns_or_change_its_kind_is_refused() {
        assert!(written("5.2f", Value::Real(123.0)).unwrap_err().contains("5 columns"));
        assert!(written("4", Value::Real(1.5e-12)).is_err());
        assert!(written("d", Value::Real(1.5)).is_err());
        assert!(written(".2f", Value::Text("steel".into())).is_err());
        assert!(["x", "1.2.3f", "999999", ".f"].iter().all(|text| Format::parse(text).is_none()));
    }
}
