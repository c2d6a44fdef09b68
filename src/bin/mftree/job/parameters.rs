//! The `[parameters]` and `[guess]` sections.

use anyhow::Result;
use mftree::Kind;

use super::program::{BUILT_IN_NAMES, Program};
use super::source::Item;
use crate::text;
use crate::value::Value;

/// A format is too coarse if it moves a value by more than this share of the range, or on a log scale of itself.
const COARSE: f64 = 0.01;

/// The search's largest whole number.
const LARGEST_WHOLE: f64 = i32::MAX as f64;

pub struct Parameter {
    pub name: String,
    pub kind: Kind,
    pub lower: f64,
    pub upper: f64,
    /// What each number of a categorical parameter stands for.
    pub choices: Vec<Value>,
}

impl Parameter {
    pub fn is_whole(&self) -> bool {
        !matches!(self.kind, Kind::Real | Kind::Log)
    }

    /// What the program gets for the search's number `x`.
    pub fn value(&self, x: f64) -> Value {
        match self.choices.get(x as usize) {
            Some(choice) => choice.clone(),
            None if self.is_whole() => Value::Whole(x as i64),
            None => Value::Real(x),
        }
    }

    /// The search's number for a value, if this parameter can take it.
    pub fn locate(&self, value: &Value) -> Option<f64> {
        if self.kind == Kind::Categorical {
            return self.choices.iter().position(|choice| choice.is_same(value)).map(|index| index as f64);
        }
        let allowed =
            |x: &f64| (self.lower..=self.upper).contains(x) && (!self.is_whole() || x.fract() == 0.0);
        value.number().filter(allowed)
    }

    /// A warning, if the program gets so few digits that the answer would not be the design that was run.
    pub fn coarseness(&self, program: &Program) -> Option<String> {
        let Self { name, lower, upper, .. } = self;
        let mut shares = [0.013, 0.171, 0.377, 0.623, 0.859].into_iter().filter(|_| !self.is_whole());
        shares.find_map(|share| {
            let (x, scale) = match self.kind {
                Kind::Log => [lower * (upper / lower).powf(share); 2].into(),
                _ => (lower + (upper - lower) * share, upper - lower),
            };
            let sent = program.rounding(name, x, COARSE * scale)?;
            Some(format!(
                "`{name}` = {} reaches the program as {sent}. Give its format more digits",
                text::rounded(x, 6)
            ))
        })
    }

    fn read(item: &Item<'_>) -> Result<Self> {
        let name = item.key.to_owned();
        item.require(
            !BUILT_IN_NAMES.contains(&item.key),
            "is the name of a built-in placeholder. Rename it",
        )?;
        if item.is_list() || !item.is_table() && !item.misplaced().is_empty() {
            return Err(
                item.expected("a table, such as { min = 1, max = 5 } or { choices = [\"a\", \"b\"] }")
            );
        }
        if !item.is_table() {
            return Ok(Self::fixed(name, item.scalar()?));
        }
        item.allow(&["min", "max", "log", "integer", "choices", "value"])?;
        let alone = |key: Item<'_>| key.require(item.entries()?.len() == 1, "goes with no other key");
        if let Some(value) = item.get("value") {
            alone(value)?;
            return Ok(Self::fixed(name, value.scalar()?));
        }
        if let Some(choices) = item.get("choices") {
            alone(choices)?;
            return Ok(Self::categorical(name, read_choices(&choices)?));
        }
        let bound = |key| item.needed(key, "{ min = 1, max = 5 }")?.number();
        let (lower, upper) = (bound("min")?, bound("max")?);
        let (log, integer) = (item.is_set("log")?, item.is_set("integer")?);
        item.require(lower <= upper, "has its `min` above its `max`. Swap them")?;
        item.require(!log || lower > 0.0, "is on a log scale, so its `min` must be above 0")?;
        let are_whole = lower.fract() == 0.0 && upper.fract() == 0.0;
        item.require(!integer || are_whole, "is an integer, so its `min` and `max` must be whole")?;
        let fits = lower.abs().max(upper.abs()).max(upper - lower) <= LARGEST_WHOLE;
        item.require(
            !integer || fits,
            format!("is an integer, so its bounds and its range end at {LARGEST_WHOLE}"),
        )?;
        let kind = match (integer, log) {
            (false, false) => Kind::Real,
            (false, true) => Kind::Log,
            (true, false) => Kind::Integer,
            (true, true) => Kind::LogInteger,
        };
        Ok(Self { name, kind, lower, upper, choices: Vec::new() })
    }

    fn fixed(name: String, value: Value) -> Self {
        let (kind, number) = match value {
            Value::Real(real) => (Kind::Real, real),
            Value::Whole(whole) if (whole as f64).abs() <= LARGEST_WHOLE => (Kind::Integer, whole as f64),
            _ => return Self::categorical(name, vec![value]),
        };
        Self { name, kind, lower: number, upper: number, choices: Vec::new() }
    }

    fn categorical(name: String, choices: Vec<Value>) -> Self {
        Self { name, kind: Kind::Categorical, lower: 0.0, upper: choices.len() as f64 - 1.0, choices }
    }
}

fn read_choices(item: &Item<'_>) -> Result<Vec<Value>> {
    item.require(
        item.is_list() && !item.list().is_empty(),
        "must be a list, such as [\"steel\", \"brass\"]",
    )?;
    let mut choices = Vec::new();
    for member in item.list() {
        let choice = member.scalar()?;
        member.require(!choices.iter().any(|known| choice.is_same(known)), format!("has {choice} twice"))?;
        choices.push(choice);
    }
    Ok(choices)
}

pub fn read(job: &Item<'_>) -> Result<Vec<Parameter>> {
    let section = job.needed("parameters", "a section [parameters] with width = { min = 1, max = 5 }")?;
    let entries = section.entries()?;
    section.require(!entries.is_empty(), "is empty. Add a line such as width = { min = 1, max = 5 }")?;
    entries.iter().map(Parameter::read).collect()
}

pub fn read_guess(section: &Item<'_>, parameters: &[Parameter]) -> Result<Vec<f64>> {
    section.allow(&parameters.iter().map(|parameter| parameter.name.as_str()).collect::<Vec<_>>())?;
    let coordinate = |parameter: &Parameter| {
        if parameter.lower == parameter.upper && section.get(&parameter.name).is_none() {
            return Ok(parameter.lower);
        }
        let item = section.needed(&parameter.name, "a line for each parameter")?;
        let value = item.scalar()?;
        parameter.locate(&value).ok_or_else(|| {
            let labels: Vec<String> = parameter.choices.iter().map(Value::to_string).collect();
            let kind = if parameter.is_whole() { "a whole number" } else { "a number" };
            let fix = match parameter.kind {
                Kind::Categorical => text::suggestion(&value.to_string(), labels.iter().map(String::as_str)),
                _ => format!("Give {kind} from {} to {}.", parameter.lower, parameter.upper),
            };
            item.error(format!("`{}` cannot be {value}. {fix}", item.key))
        })
    };
    parameters.iter().map(coordinate).collect()
}
