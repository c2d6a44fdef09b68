//! The names of columns and events.

use std::collections::HashMap;
use std::format;
use std::string::String;
use std::vec::Vec;

use super::error::{FileError, excerpt};
use crate::base::error::ErrorKind;
use crate::base::real::Real;
use crate::search::config::Config;

/// A journal's columns before those of the parameters, and after them.
pub(crate) const LEADING: [&str; 6] = ["event", "ticket", "fidelity", "level", "cost", "value"];
pub(crate) const TRAILING: [&str; 2] = ["detail", "checksum"];

/// The events whose rows hold an evaluation.
pub(crate) const RESULT: &str = "result";
pub(crate) const FAILED: &str = "failed";
pub(crate) const EARLIER: &str = "earlier";

/// All the other events.
pub(crate) const BOOKKEEPING: [&str; 11] = [
    "format",
    "parameter",
    "output",
    "linear",
    "problem",
    "settings",
    "search",
    "ask",
    "cancelled",
    "budget",
    "restart",
];

/// Each parameter's name, or else `x0`, `x1`, and so on; and then each output's, or else `c0`, `c1`, and so on.
pub(crate) fn names<F: Real>(config: &Config<'_, F>) -> Result<Vec<String>, FileError> {
    let or_numbered =
        |name: Option<&str>, letter, index| name.map_or_else(|| format!("{letter}{index}"), String::from);
    let parameters =
        config.parameters.iter().enumerate().map(|(index, one)| or_numbered(one.name(), 'x', index));
    let outputs =
        config.extras().outputs.iter().enumerate().map(|(index, one)| or_numbered(one.name(), 'c', index));
    let names: Vec<_> = parameters.chain(outputs).collect();
    let field = |index: usize| match index.checked_sub(config.parameters.len()) {
        None => format!("names[{index}]"),
        Some(output) => format!("the name of output {output}"),
    };
    let mut seen = HashMap::new();
    for (index, name) in names.iter().enumerate() {
        let cause = if name.contains(char::is_control) {
            format!("{} holds a line break or another control character", field(index))
        } else if let Some(first) = seen.insert(title(name), index) {
            format!("{} and {} are both {}", field(first), field(index), excerpt(name))
        } else {
            continue;
        };
        let kind = if index < config.parameters.len() { ErrorKind::Parameters } else { ErrorKind::Outputs };
        return Err(FileError::new(kind, cause));
    }
    Ok(names)
}

/// A name's title in a journal: apart from the journal's own, and never a formula to a spreadsheet.
pub(crate) fn title(name: &str) -> String {
    if is_own(name) { format!("x.{name}") } else { guarded(name) }
}

/// The name that has this title.
pub(crate) fn name(title: &str) -> &str {
    title.strip_prefix("x.").filter(|name| is_own(name)).or(title.strip_prefix('\'')).unwrap_or(title)
}

/// A text that a spreadsheet takes for neither a formula, a number nor a date.
pub(crate) fn guarded(text: &str) -> String {
    let is_word = text.starts_with(|first: char| first.is_alphabetic() || first == '_');
    if is_word { text.into() } else { format!("'{text}") }
}

fn is_own(name: &str) -> bool {
    LEADING.iter().chain(&TRAILING).any(|own| own.eq_ignore_ascii_case(name))
}
