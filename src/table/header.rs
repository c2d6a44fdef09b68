//! Finding the separator, the row of titles, and each column in it.

use std::borrow::ToOwned;
use std::collections::HashMap;
use std::string::String;
use std::vec::Vec;
use std::{format, vec};

use csv::StringRecord;

use super::Table;
use super::rows::Rows;
use super::source::Source;
use crate::files::columns::title;
use crate::files::error::{FileError, excerpt};

const SEPARATORS: [u8; 4] = *b",;\t|";

/// The titles are looked for in this many rows that are not empty.
const TOP_ROWS: usize = 100;

/// As many as a spreadsheet has.
const MAX_COLUMNS: usize = 16_384;

/// The titles that are taken for the value, in this order, unless the user names one.
const VALUE_TITLES: [&str; 3] = ["value", "objective", "result"];

/// What is compared of a text.
type Key = fn(&str) -> String;

/// Ways to compare a title with a name, from the strictest. A column goes to the first name that fits it. Brackets
/// are dropped from one side only, since `x[2]` is not `x[0]`, nor `span (mm)` `span (m)`.
const LIKENESSES: [[Key; 2]; 5] = [
    [str::to_owned, str::to_owned],
    [str::to_lowercase, str::to_lowercase],
    [letters, letters],
    [letters_before_unit, letters],
    [letters, letters_before_unit],
];

pub(super) fn letters(text: &str) -> String {
    text.to_lowercase().chars().filter(|letter| letter.is_alphanumeric()).collect()
}

fn letters_before_unit(text: &str) -> String {
    letters(text.split(['(', '[', '（']).next().unwrap_or(text))
}

/// The column that says how exact an evaluation was.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Exactness {
    Fidelity(usize),
    Level(usize),
    Unstated,
}

pub(super) struct Columns {
    /// `None` for a fixed parameter that the table leaves out.
    pub parameters: Vec<Option<usize>>,
    pub value: usize,
    pub exactness: Exactness,
    /// In a journal that was saved again.
    pub event: Option<usize>,
    pub titles: StringRecord,
}

impl Columns {
    /// Whether the row is a journal's, with one of these events.
    pub fn event_is(&self, rows: &Rows<'_>, events: &[&str]) -> bool {
        self.event
            .is_some_and(|column| events.iter().any(|event| event.eq_ignore_ascii_case(rows.cell(column))))
    }
}

/// The columns that a config needs.
pub(super) struct Wanted<'w> {
    pub names: Vec<String>,
    pub fixed: Vec<bool>,
    pub table: &'w Table<'w>,
}

/// Why a row is not the titles, and how many of the names it has all the same.
type Miss = (usize, String);

impl Wanted<'_> {
    /// The separator, and the number of the row of titles.
    pub fn locate(&self, source: &Source) -> Result<(u8, u64), FileError> {
        let mut nearest = (0, FileError::format(self.nothing_found()));
        for separator in SEPARATORS {
            let mut rows = Rows::new(source, separator)?;
            for _ in 0..TOP_ROWS {
                match rows.advance().map(|more| more.then(|| self.columns(&rows.cells))) {
                    Ok(Some(Ok(_))) => return Ok((separator, rows.number)),
                    Ok(Some(Err((found, cause)))) if found > nearest.0 => {
                        nearest = (found, FileError::format(cause).at(rows.number));
                    }
                    Ok(Some(Err(_))) => {}
                    Err(error) if nearest.0 == 0 => return Err(error),
                    Ok(None) | Err(_) => break,
                }
            }
        }
        Err(nearest.1)
    }

    fn nothing_found(&self) -> String {
        let first = self.names.first().map_or("", String::as_str);
        format!(
            "none of its first {TOP_ROWS} rows has the columns' titles, such as {} and {}, \
             parted by commas, semicolons or tabs",
            excerpt(first),
            excerpt(self.table.value_column.unwrap_or("value")),
        )
    }

    pub fn columns(&self, titles: &StringRecord) -> Result<Columns, Miss> {
        if titles.len() > MAX_COLUMNS {
            return Err((1, format!("it has more than {MAX_COLUMNS} columns, the limit for a table")));
        }
        let Table { value_column, fidelity_column, level_column, .. } = *self.table;
        let own = [fidelity_column.unwrap_or("fidelity"), level_column.unwrap_or("level"), "event", "ticket"];
        let values = value_column.as_ref().map_or(&VALUE_TITLES[..], std::slice::from_ref);
        let others = own.iter().chain(values).copied();
        let names: Vec<&str> = self.names.iter().map(String::as_str).chain(others).collect();
        let mut parameters = assign(&names, self.names.len(), titles)?;

        let found = parameters.iter().flatten().count();
        let lacking =
            |name: &str, advice: &str| (found, format!("no column is titled {}{advice}", excerpt(name)));
        let mut others = parameters.split_off(self.names.len()).into_iter();
        let [fidelity, level, event, ticket] = own.map(|_| others.next().flatten());
        let mut needed = parameters.iter().zip(&self.fixed).zip(&self.names);
        if let Some((_, name)) = needed.find(|&((column, &fixed), _)| column.is_none() && !fixed) {
            let garbled = !name.is_ascii() && !titles.as_slice().is_ascii();
            return Err(lacking(name, if garbled { "; if one is, save the file as UTF-8" } else { "" }));
        }
        let value = others.flatten().next().ok_or_else(|| match value_column {
            Some(name) => lacking(name, ""),
            None => {
                lacking("value", ": give the objective's column that title, or name it as the value_column")
            }
        })?;
        let exactness = match (fidelity_column, level_column) {
            (_, Some(name)) => Exactness::Level(level.ok_or_else(|| lacking(name, ""))?),
            (Some(name), _) => Exactness::Fidelity(fidelity.ok_or_else(|| lacking(name, ""))?),
            _ => fidelity
                .map(Exactness::Fidelity)
                .or(level.map(Exactness::Level))
                .unwrap_or(Exactness::Unstated),
        };
        Ok(Columns { parameters, value, exactness, event: ticket.and(event), titles: titles.clone() })
    }
}

/// The column of each name. The first `parameters` names may also stand as a journal writes them.
fn assign(names: &[&str], parameters: usize, titles: &StringRecord) -> Result<Vec<Option<usize>>, Miss> {
    let mut columns = vec![None; names.len()];
    let mut free: Vec<Option<&str>> = titles.iter().map(|title| Some(title.trim())).collect();
    for [title_key, name_key] in LIKENESSES {
        let mut by_key: HashMap<String, Vec<usize>> = HashMap::new();
        for (column, title) in free.iter().enumerate().filter_map(|(column, title)| Some((column, (*title)?)))
        {
            by_key.entry(title_key(title)).or_default().push(column);
        }
        by_key.remove("");
        for (index, (name, column)) in
            names.iter().zip(&mut columns).enumerate().filter(|(_, (_, column))| column.is_none())
        {
            let as_in_journal =
                (index < parameters).then(|| by_key.remove(&name_key(title(name).trim()))).flatten();
            match as_in_journal.or_else(|| by_key.remove(&name_key(name.trim()))).as_deref() {
                Some(&[only]) => *column = free.get_mut(only).and_then(Option::take).map(|_| only),
                Some(&[first, second, ..]) => {
                    let (first, second) = (first + 1, second + 1);
                    return Err((
                        names.len(),
                        format!("columns {first} and {second} could both be {}", excerpt(name)),
                    ));
                }
                _ => {}
            }
        }
    }
    Ok(columns)
}
