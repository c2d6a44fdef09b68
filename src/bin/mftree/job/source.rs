//! A job file's TOML, as values that know their line, so that each message can point at it.

use std::fmt::Display;
use std::path::Path;

use anyhow::{Error, Result, anyhow};
use toml::de::{DeTable, DeValue};

use crate::text;
use crate::value::Value;

/// The keys above the first section. TOML gives one that stands lower to the section above it.
pub const TOP_KEYS: [&str; 26] = [
    "budget",
    "seed",
    "jobs",
    "strategy",
    "noise",
    "target",
    "folder",
    "command",
    "shell",
    "template",
    "delimiters",
    "files",
    "stdin",
    "timeout",
    "constraints",
    "earlier",
    "guess_radius",
    "parameters",
    "outputs",
    "levels",
    "fidelity",
    "guess",
    "environment",
    "slurm",
    "title",
    "exit_codes",
];

/// Other tools' words, and ours for the same thing.
const SYNONYMS: [(&str, &str); 22] = [
    ("lower", "min"),
    ("low", "min"),
    ("minimum", "min"),
    ("upper", "max"),
    ("high", "max"),
    ("maximum", "max"),
    ("int", "integer"),
    ("scale", "log"),
    ("values", "choices"),
    ("categories", "choices"),
    ("options", "choices"),
    ("direction", "goal"),
    ("objective", "goal"),
    ("regex", "pattern"),
    ("variables", "parameters"),
    ("params", "parameters"),
    ("responses", "outputs"),
    ("env", "environment"),
    ("cmd", "command"),
    ("workers", "jobs"),
    ("tables", "earlier"),
    ("initial", "guess"),
];

/// A text file that messages point into.
pub struct Source<'a> {
    pub path: &'a Path,
    pub text: &'a str,
}

impl<'a> Source<'a> {
    /// A message with the file's name, and the line that holds the byte at `offset`.
    pub fn error(&self, offset: usize, message: impl Display) -> Error {
        let before = self.text.as_bytes().get(..offset).unwrap_or(self.text.as_bytes());
        let number = before.iter().filter(|&&byte| byte == b'\n').count() + 1;
        let line = text::excerpt(self.text.lines().nth(number - 1).unwrap_or_default());
        anyhow!("{}, line {number}: {message}\n{number:>5} | {line}", self.path.display())
    }

    pub fn parse(&self) -> Result<DeValue<'a>> {
        let table = DeTable::parse(self.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let start = self.text.get(..offset).and_then(|text| text.rfind('\n')).map_or(0, |end| end + 1);
            let line = self.text[start..].lines().next().unwrap_or_default();
            self.error(offset, format!("{}{}", error.message().trim_end(), syntax_hint(line)))
        })?;
        Ok(DeValue::Table(table.into_inner()))
    }
}

fn syntax_hint(line: &str) -> &'static str {
    let has_decimal_comma =
        line.as_bytes().windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']));
    if line.contains(['\u{201c}', '\u{201d}', '\u{2018}', '\u{2019}']) {
        ". Use straight quotes"
    } else if line.contains('\u{a0}') {
        ". It has a no-break space: type its spaces again"
    } else if line.contains('\\') {
        ". In single quotes, a backslash stands for itself"
    } else if has_decimal_comma {
        ". Write numbers with a decimal point, and without separators"
    } else if line.contains('=') && !line.contains(['"', '\'']) {
        ". Text and times need quotes, as in \"30s\", and a number a digit before its point"
    } else {
        ""
    }
}

/// A value and its key.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    source: &'a Source<'a>,
    pub key: &'a str,
    /// `None` for the whole file.
    offset: Option<usize>,
    value: &'a DeValue<'a>,
}

impl<'a> Item<'a> {
    pub fn root(source: &'a Source<'a>, value: &'a DeValue<'a>) -> Self {
        Self { source, key: "the job", offset: None, value }
    }

    pub fn error(&self, message: impl Display) -> Error {
        match self.offset {
            Some(offset) => self.source.error(offset, message),
            None => anyhow!("{}: {message}", self.source.path.display()),
        }
    }

    /// Refuses the value unless `holds`. The message goes on from the key.
    pub fn require(&self, holds: bool, message: impl Display) -> Result<()> {
        if holds { Ok(()) } else { Err(self.error(format!("`{}` {message}", self.key))) }
    }

    pub fn expected(&self, what: &str) -> Error {
        self.error(format!("`{}` must be {what}{}", self.key, self.misplaced()))
    }

    /// The fix, if this is a key of the job itself that stands in a section.
    pub fn misplaced(&self) -> &'static str {
        let above = self.offset.and_then(|offset| self.source.text.get(..offset)).unwrap_or_default();
        let in_section = above.lines().any(|line| line.starts_with('['));
        if in_section && TOP_KEYS.contains(&self.key) {
            ". If it is meant for the whole job, move it above the first [section]"
        } else {
            ""
        }
    }

    pub fn is_table(&self) -> bool {
        self.value.is_table()
    }

    pub fn is_list(&self) -> bool {
        self.value.is_array()
    }

    pub fn is_text(&self) -> bool {
        self.value.is_str()
    }

    pub fn text(&self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    pub fn flag(&self) -> Result<bool> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub fn whole(&self) -> Result<i64> {
        let parsed = self.value.as_integer().map(|whole| i64::from_str_radix(whole.as_str(), whole.radix()));
        parsed.and_then(Result::ok).ok_or_else(|| self.expected("a whole number"))
    }

    pub fn number(&self) -> Result<f64> {
        let number = match self.value {
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => self.whole().ok().map(|whole| whole as f64),
        };
        let what = if self.is_text() { "a number, without quotes" } else { "a finite number" };
        number.filter(|number: &f64| number.is_finite()).ok_or_else(|| self.expected(what))
    }

    pub fn positive(&self) -> Result<f64> {
        let number = self.number()?;
        self.require(number > 0.0, "must be above 0").map(|()| number)
    }

    pub fn seconds(&self) -> Result<f64> {
        let seconds = self.value.as_str().and_then(text::parse_seconds).filter(|&seconds| seconds > 0.0);
        seconds
            .ok_or_else(|| self.expected("a time with its unit, such as \"30s\", \"20min\" or \"1h 30min\""))
    }

    /// The meaning of one of a few words, in any letter case.
    pub fn one_of<T: Copy>(&self, words: &[(&str, T)]) -> Result<T> {
        let given = self.text()?;
        let found = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(given));
        found.map(|&(_, meaning)| meaning).ok_or_else(|| {
            let fix = text::suggestion(given, words.iter().map(|(word, _)| *word));
            self.error(format!("`{}` cannot be \"{given}\". {fix}", self.key))
        })
    }

    /// The members of a list. Any other value is a list of one.
    pub fn list(&self) -> Vec<Self> {
        let Some(members) = self.value.as_array() else { return vec![*self] };
        members
            .iter()
            .map(|one| Self { offset: Some(one.span().start), value: one.get_ref(), ..*self })
            .collect()
    }

    /// A table's values, in the file's order.
    pub fn entries(&self) -> Result<Vec<Self>> {
        let table = self.value.as_table().ok_or_else(|| self.expected("a table of keys and values"))?;
        let entries = table.iter().map(|(key, value)| Self {
            source: self.source,
            key: key.get_ref(),
            offset: Some(key.span().start),
            value: value.get_ref(),
        });
        Ok(entries.collect())
    }

    /// Refuses a table with any other key than these.
    pub fn allow(&self, keys: &[&str]) -> Result<()> {
        match self.entries()?.iter().find(|entry| !keys.contains(&entry.key)) {
            Some(entry) => Err(entry.unknown(keys)),
            None => Ok(()),
        }
    }

    pub fn unknown(&self, keys: &[&str]) -> Error {
        let synonym = SYNONYMS.iter().find(|(theirs, ours)| *theirs == self.key && keys.contains(ours));
        let fix = text::suggestion(synonym.map_or(self.key, |(_, ours)| ours), keys.iter().copied());
        match self.misplaced() {
            "" => self.error(format!("unknown key `{}`. {fix}", self.key)),
            fix => self.error(format!("unknown key `{}` in this section{fix}", self.key)),
        }
    }

    pub fn get(&self, key: &str) -> Option<Self> {
        self.entries().ok()?.into_iter().find(|entry| entry.key == key)
    }

    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&Self) -> Result<T>) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    pub fn is_set(&self, key: &str) -> Result<bool> {
        Ok(self.optional(key, Self::flag)? == Some(true))
    }

    pub fn needed(&self, key: &str, example: &str) -> Result<Self> {
        self.get(key).ok_or_else(|| self.error(format!("`{key}` is missing. Add it, as in {example}")))
    }

    /// A value as the program gets it.
    pub fn scalar(&self) -> Result<Value> {
        Ok(match self.value {
            DeValue::Integer(_) => Value::Whole(self.whole()?),
            DeValue::Float(_) => Value::Real(self.number()?),
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Boolean(flag) => Value::Text(flag.to_string()),
            _ => return Err(self.expected("a number, or text in quotes")),
        })
    }
}
