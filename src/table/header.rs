//! Finding the separator, the row of titles, and each column in it.

use std::borrow::ToOwned;
use std::collections::HashMap;
use std::string::String;
use std::vec::Vec;
use std::{format, vec};

use super::Table;
use super::rows::{Cells, Rows, SPACES};
use super::source::Source;
use crate::base::error::ErrorKind;
use crate::base::real::Real;
use crate::files::columns::{self, title};
use crate::files::error::{FileError, excerpt};
use crate::search::config::Config;

const SEPARATORS: [char; 5] = [',', ';', '\t', '|', SPACES];

/// The titles are looked for in this many rows that are not empty.
const TOP_ROWS: usize = 100;

/// A longer cell is no title.
const LONGEST_TITLE: usize = 1000;

/// The titles that are taken for the value, in this order, unless the user names one. The last two are Dakota's and
/// scikit-learn's.
const VALUE_TITLES: [&str; 5] = ["value", "objective", "result", "obj_fn", "mean_test_score"];

/// What is compared of a text.
type Key = fn(&str) -> String;

/// Ways to compare a title with a name, from the strictest. A column goes to the first name that fits it. Brackets
/// are dropped from one side only, since `x[2]` is not `x[0]`, nor `span (mm)` `span (m)`.
const LIKENESSES: [[Key; 2]; 6] = [
    [str::to_owned, str::to_owned],
    [str::to_lowercase, str::to_lowercase],
    [letters, letters],
    [letters_before_unit, letters],
    [letters, letters_before_unit],
    [without_pipeline_step, str::to_owned],
];

pub(super) fn letters(text: &str) -> String {
    text.chars()
        .filter(|letter| letter.is_alphanumeric())
        .take(LONGEST_TITLE)
        .collect::<String>()
        .to_lowercase()
}

fn letters_before_unit(text: &str) -> String {
    letters(text.split(['(', '[', '（']).next().unwrap_or(text))
}

/// scikit-learn's `param_svc__C` is `param_C`.
fn without_pipeline_step(title: &str) -> String {
    let name = title.strip_prefix("param_").and_then(|rest| rest.rsplit_once("__"));
    name.map(|(_, name)| format!("param_{name}")).unwrap_or_default()
}

/// A column that was found.
#[derive(Clone)]
pub(super) struct Column {
    pub index: usize,
    pub title: String,
    /// The place in [`LIKENESSES`] at which its title fitted.
    looseness: usize,
}

pub(super) struct Columns {
    /// `None` for a fixed parameter that the table leaves out.
    pub parameters: Vec<Option<Column>>,
    /// `None` for an output without limits that it leaves out.
    pub outputs: Vec<Option<Column>>,
    pub value: Column,
    pub fidelity: Option<Column>,
    pub level: Option<Column>,
    /// Whether a run finished, as in Optuna's tables.
    pub state: Option<Column>,
    /// In a journal.
    pub event: Option<Column>,
    pub detail: Option<Column>,
    /// The number of titles, and that number without the empty ones at the end.
    pub count: usize,
    pub named: usize,
}

/// A column that a config needs or can use.
struct Need {
    /// The titles that it may have, the best first.
    titles: Vec<String>,
    name: String,
    required: bool,
}

impl Need {
    fn own(titles: &[&str], required: bool) -> Self {
        let titles: Vec<String> = titles.iter().map(|title| title.trim().into()).collect();
        Self { name: titles.first().cloned().unwrap_or_default(), titles, required }
    }

    /// Optuna, scikit-learn and journals mark a name to keep it apart from their own titles, so a marked one comes
    /// first.
    fn named(name: String, prefixes: &[&str], required: bool) -> Self {
        let marked = prefixes.iter().map(|prefix| format!("{prefix}{name}"));
        let titles = marked.chain([title(&name), name.clone()]).map(|title| title.trim().into());
        Self { titles: titles.collect(), name, required }
    }
}

/// The columns of a config: its parameters, its outputs, and those of every table.
pub(super) struct Wanted<'w> {
    needs: Vec<Need>,
    dim: usize,
    outputs: usize,
    table: &'w Table<'w>,
    pub labels: Vec<&'w str>,
}

/// Why a row is not the titles, and how many of the names it has all the same.
type Miss = (usize, String);

impl<'w> Wanted<'w> {
    pub fn new<'c: 'w, F: Real>(config: &Config<'c, F>, table: &'w Table<'w>) -> Result<Self, FileError> {
        let mut names = columns::names(config)?.into_iter();
        let mut needs = Vec::new();
        for (parameter, name) in config.parameters.iter().zip(&mut names) {
            needs.push(Need::named(name, &["params_", "param_"], parameter.lower < parameter.upper));
        }
        for (output, name) in config.extras().outputs.iter().zip(names) {
            needs.push(Need::named(name, &["user_attrs_"], output.is_limited()));
        }
        let usual: Vec<_> = config.objective_name.into_iter().chain(VALUE_TITLES).collect();
        let optional = |named: Option<&str>, usual| Need::own(&[named.unwrap_or(usual)], named.is_some());
        needs.extend([
            Need::own(table.value_column.as_ref().map_or(&usual, std::slice::from_ref), true),
            optional(table.fidelity_column.filter(|_| table.level_column.is_none()), "fidelity"),
            optional(table.level_column, "level"),
            Need::own(&["state", "status"], false),
        ]);
        needs.extend(["event", "ticket", "detail"].map(|title| Need::own(&[title], false)));
        let labels = config.parameters.iter().flat_map(|parameter| parameter.labels()).collect();
        Ok(Self {
            needs,
            dim: config.parameters.len(),
            outputs: config.extras().outputs.len(),
            table,
            labels,
        })
    }

    /// The separator, and the number of the row of titles.
    pub fn locate(&self, source: &Source) -> Result<(char, u64), FileError> {
        let (mut most, mut nearest) = (0, None);
        for separator in SEPARATORS {
            let mut rows = Rows::new(source, separator, &self.labels)?;
            for _ in 0..TOP_ROWS {
                match rows.advance().map(|more| more.then(|| self.columns(&rows.cells))) {
                    Ok(Some(Ok(_))) => return Ok((separator, rows.number)),
                    Ok(Some(Err((found, cause)))) if found > most => {
                        (most, nearest) = (found, Some(FileError::format(cause).at(rows.number)));
                    }
                    Ok(Some(Err(_))) => {}
                    Ok(None) => break,
                    // With another separator the row may be sound.
                    Err(error) if error.kind() == ErrorKind::Format => {
                        nearest.get_or_insert(error);
                        break;
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        Err(nearest.unwrap_or_else(|| FileError::format(self.nothing_found())))
    }

    fn nothing_found(&self) -> String {
        let name = |index| excerpt(self.needs.get(index).map_or("", |need: &Need| &need.name));
        format!(
            "none of its first {TOP_ROWS} rows has the columns' titles, such as {} and {}, \
             parted by commas, semicolons, tabs or spaces",
            name(0),
            name(self.dim + self.outputs),
        )
    }

    pub fn columns(&self, titles: &Cells) -> Result<Columns, Miss> {
        let mut parameters = self.assign(titles)?;
        let found = parameters.iter().flatten().count();
        let mut needs = self.needs.iter().zip(&parameters).enumerate();
        if let Some((index, (need, _))) = needs.find(|(_, (need, column))| need.required && column.is_none())
        {
            let advice = if index == self.dim + self.outputs && self.table.value_column.is_none() {
                ": give the objective's column that title, or name it as the value_column"
            } else if !need.name.is_ascii() && !titles.iter().all(str::is_ascii) {
                "; if one is, save the file as UTF-8"
            } else {
                ""
            };
            return Err((found, format!("no column is titled {}{advice}", excerpt(&need.name))));
        }
        let mut own = parameters.split_off(self.dim + self.outputs).into_iter();
        let [value, fidelity, level, state, event, ticket, detail] =
            std::array::from_fn(|_| own.next().flatten());
        let (fidelity, level) = match (fidelity, level) {
            (_, level) if self.table.level_column.is_some() => (None, level),
            (fidelity, _) if self.table.fidelity_column.is_some() => (fidelity, None),
            (Some(fidelity), Some(level)) if fidelity.looseness < level.looseness => (Some(fidelity), None),
            (Some(fidelity), Some(level)) if fidelity.looseness > level.looseness => (None, Some(level)),
            both => both,
        };
        Ok(Columns {
            outputs: parameters.split_off(self.dim),
            parameters,
            value: value.ok_or((found, String::new()))?,
            fidelity,
            level,
            state,
            event: ticket.and(event),
            detail,
            count: titles.len(),
            named: titles.iter().rposition(|title| !title.is_empty()).map_or(0, |last| last + 1),
        })
    }

    /// The column of each need. A title that fits more exactly always comes first.
    fn assign(&self, titles: &Cells) -> Result<Vec<Option<Column>>, Miss> {
        let mut columns: Vec<Option<Column>> = vec![None; self.needs.len()];
        let mut taken = vec![false; titles.len()];
        // The columns after the level only help, so two of one title are no reason to refuse a table.
        let helpers = self.dim + self.outputs + 3;
        for (looseness, [title_key, name_key]) in LIKENESSES.into_iter().enumerate() {
            // The first column with each key, and any second one.
            let mut by_key: HashMap<String, (usize, Option<usize>)> = HashMap::new();
            let free = titles.iter().zip(&taken).enumerate();
            for (index, (title, _)) in
                free.filter(|(_, (title, taken))| !**taken && title.len() <= LONGEST_TITLE)
            {
                by_key
                    .entry(title_key(title))
                    .and_modify(|same| same.1 = Some(index))
                    .or_insert((index, None));
            }
            by_key.remove("");
            let open =
                self.needs.iter().zip(&mut columns).enumerate().filter(|(_, (_, column))| column.is_none());
            for (place, (need, column)) in open {
                match need.titles.iter().find_map(|title| by_key.remove(&name_key(title))) {
                    Some((first, Some(second))) if place < helpers => {
                        let (first, second, name) = (first + 1, second + 1, excerpt(&need.name));
                        return Err((
                            self.needs.len(),
                            format!("columns {first} and {second} could both be {name}"),
                        ));
                    }
                    Some((index, _)) => {
                        taken[index] = true;
                        *column = Some(Column { index, title: titles.get(index).into(), looseness });
                    }
                    None => {}
                }
            }
        }
        Ok(columns)
    }

    /// What each column was taken for, and its title. The parameters come last, as they may be many.
    pub fn describe(&self, columns: &Columns) -> Vec<(String, String)> {
        let Columns { value, fidelity, level, state, .. } = columns;
        let own = [("value", Some(value)), ("fidelity", fidelity.as_ref()), ("level", level.as_ref())];
        let named = self.needs.iter().zip(columns.parameters.iter().chain(&columns.outputs));
        let all = own.into_iter().chain([("state", state.as_ref())]);
        let all = all.chain(named.map(|(need, column)| (need.name.as_str(), column.as_ref())));
        all.filter_map(|(name, column)| Some((name.into(), column?.title.clone()))).collect()
    }
}
