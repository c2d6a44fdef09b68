//! The names of columns and events.

use std::collections::HashMap;
use std::format;
use std::string::String;
use std::vec::Vec;

use super::error::{FileError, excerpt};
use crate::base::error::ErrorKind;
use crate::base::real::Real;
use crate::problem::parameter::Parameters;

/// A journal's columns before those of the parameters, and after them.
pub(crate) const LEADING: [&str; 6] = ["event", "ticket", "fidelity", "level", "cost", "value"];
pub(crate) const TRAILING: [&str; 2] = ["detail", "checksum"];

/// The events whose rows hold an evaluation.
pub(crate) const RESULT: &str = "result";
pub(crate) const FAILED: &str = "failed";
pub(crate) const EARLIER: &str = "earlier";

/// All the other events.
pub(crate) const BOOKKEEPING: [&str; 9] =
    ["format", "parameter", "problem", "settings", "search", "ask", "cancelled", "budget", "restart"];

/// Each parameter's name, or else `x0`, `x1`, and so on.
pub(crate) fn names<F: Real>(parameters: &Parameters<'_, F>) -> Result<Vec<String>, FileError> {
    let named = parameters.iter().enumerate();
    let names: Vec<_> =
        named.map(|(index, one)| one.name.map_or_else(|| format!("x{index}"), String::from)).collect();
    let mut seen = HashMap::new();
    for (index, name) in names.iter().enumerate() {
        let cause = if name.contains(char::is_control) {
            format!("names[{index}] holds a line break or another control character")
        } else if let Some(first) = seen.insert(title(name), index) {
            format!("names[{first}] and names[{index}] are both {}", excerpt(name))
        } else {
            continue;
        };
        return Err(FileError::new(ErrorKind::Parameters, cause));
    }
    Ok(names)
}

/// A parameter's title in a journal: apart from the journal's own, and never a formula to a spreadsheet.
pub(crate) fn title(name: &str) -> String {
    if LEADING.iter().chain(&TRAILING).any(|own| own.eq_ignore_ascii_case(name)) {
        format!("x.{name}")
    } else if name.starts_with(|first: char| first.is_alphabetic() || first == '_') {
        name.into()
    } else {
        format!("'{name}")
    }
}
