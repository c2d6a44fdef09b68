//! The `[outputs]` section: what is wanted of each output, and where it is found.

use std::path::PathBuf;

use anyhow::Result;
use regex_lite::{Regex, RegexBuilder};

use super::source::Item;

/// What `{number}` stands for in a pattern. It takes the whole word, so that `4,5` or `2.5k` is never cut short.
const NUMBER_PATTERN: &str = r"(?<number>[^\s,;()\[\]{}<>\x22']+(?:,[0-9][^\s,;]*)*)";

/// Which value counts, where the program gives several.
#[derive(Clone, Copy, PartialEq)]
pub enum Take {
    Last,
    First,
    Max,
    Min,
    MaxAbs,
    Mean,
    Sum,
}

impl Take {
    const WORDS: [(&str, Self); 7] = [
        ("last", Self::Last),
        ("first", Self::First),
        ("max", Self::Max),
        ("min", Self::Min),
        ("max_abs", Self::MaxAbs),
        ("mean", Self::Mean),
        ("sum", Self::Sum),
    ];

    pub fn word(self) -> &'static str {
        Self::WORDS.iter().find(|(_, take)| *take == self).map_or("", |(word, _)| word)
    }
}

pub struct Output {
    pub name: String,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// Within the evaluation's folder. `None` is the program's standard output.
    pub file: Option<PathBuf>,
    /// `None` reads `name = value` lines.
    pub pattern: Option<Regex>,
    /// As the job has it.
    written_pattern: String,
    pub take: Take,
}

impl Output {
    /// Changes when the way in which it is read does.
    pub fn checksum(&self) -> u32 {
        let file = self.file.as_ref().map(|file| file.to_string_lossy()).unwrap_or_default();
        crc32fast::hash([&file, self.take.word(), &self.written_pattern].join("\n").as_bytes())
    }
}

pub struct Outputs {
    /// The objective comes first, and the rest in the file's order.
    pub all: Vec<Output>,
    pub maximize: bool,
    /// The index of the one that says what an evaluation cost.
    pub cost: Option<usize>,
}

impl Outputs {
    pub fn read(job: &Item<'_>) -> Result<Self> {
        const EXAMPLE: &str = "mass = { goal = \"minimize\" }";
        let section = job.needed("outputs", &format!("a section [outputs] with {EXAMPLE}"))?;
        let mut items = section.entries()?;
        items.sort_by_key(|item| item.get("goal").is_none());
        let all = items.iter().map(read_output).collect::<Result<Vec<_>>>()?;
        let goals: Vec<_> = items.iter().filter_map(|item| item.get("goal")).collect();
        let goal =
            goals.first().ok_or_else(|| section.error(format!("no output has a goal, as in {EXAMPLE}")))?;
        if let Some(second) = goals.get(1) {
            return Err(second.error("only one output can have a goal. Give this one a `min` or a `max`"));
        }
        let words = [("minimize", false), ("maximize", true), ("minimise", false), ("maximise", true)];
        let is_limited = all[0].min.or(all[0].max).is_some();
        items[0]
            .require(!is_limited, "has a goal, so it takes no limit. To stop at a value, set `target`")?;
        let mut cost = None;
        for (index, item) in items.iter().enumerate() {
            if item.is_set("cost")? {
                item.require(cost.replace(index).is_none(), "is the second output with `cost = true`")?;
            }
        }
        Ok(Self { all, maximize: goal.one_of(&words)?, cost })
    }

    pub fn objective(&self) -> &Output {
        &self.all[0]
    }

    pub fn others(&self) -> &[Output] {
        &self.all[1..]
    }
}

fn read_output(item: &Item<'_>) -> Result<Output> {
    if !item.is_table() {
        return Err(
            item.expected("a table, such as { goal = \"minimize\" }, { max = 3 }, or {} to record it")
        );
    }
    item.allow(&["goal", "min", "max", "file", "pattern", "take", "cost"])?;
    let (min, max) = (item.optional("min", Item::number)?, item.optional("max", Item::number)?);
    item.require(
        min.zip(max).is_none_or(|(min, max)| min <= max),
        "has its `min` above its `max`. Swap them",
    )?;
    Ok(Output {
        name: item.key.into(),
        min,
        max,
        file: item.optional("file", super::program::inner_path)?,
        pattern: item.optional("pattern", read_pattern)?,
        written_pattern: item.optional("pattern", Item::text)?.unwrap_or_default().into(),
        take: item.optional("take", |take| take.one_of(&Take::WORDS))?.unwrap_or(Take::Last),
    })
}

fn compile(pattern: &str) -> Result<Regex, regex_lite::Error> {
    RegexBuilder::new(&pattern.replace("{number}", NUMBER_PATTERN)).multi_line(true).crlf(true).build()
}

fn read_pattern(item: &Item<'_>) -> Result<Regex> {
    let pattern = compile(item.text()?)
        .map_err(|error| item.error(format!("`pattern` is no regular expression: {error}")))?;
    let is_marked = pattern.captures_len() == 2 || pattern.capture_names().any(|name| name == Some("number"));
    item.require(is_marked, r"must mark the value, once, as in 'Max stress:\s*{number}'")?;
    Ok(pattern)
}
