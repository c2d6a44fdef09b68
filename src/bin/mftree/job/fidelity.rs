//! The `[[levels]]` or `[fidelity]` of a job, and their costs.

use anyhow::Result;

use super::program::BUILT_IN_NAMES;
use super::source::Item;
use crate::value::{Value, Values};

/// A level's other keys are its settings.
pub const LEVEL_KEYS: [&str; 4] = ["cost", "name", "timeout", "slurm"];

/// Until a time is measured, a budget of time is taken to pay for this many full evaluations.
const ASSUMED_EVALUATIONS: f64 = 20.0;

pub struct Level {
    pub name: Option<String>,
    /// In seconds.
    pub timeout: Option<f64>,
    pub slurm_options: Vec<String>,
    pub settings: Values,
}

/// A quantity that runs from one value at fidelity 0 to another at 1.
#[derive(Clone, Copy)]
pub struct Ramp {
    from: f64,
    to: f64,
    log: bool,
    integer: bool,
}

pub enum Fidelity {
    /// At least one level. Without costs, all are measured.
    Levels {
        levels: Vec<Level>,
        costs: Option<Vec<f64>>,
    },
    Continuous {
        settings: Vec<(String, Ramp)>,
        cost: Option<Ramp>,
    },
}

/// What costs are counted in.
#[derive(Clone, Copy, PartialEq)]
pub enum CostUnit {
    /// The job declares them, in any unit.
    Declared,
    /// The budget is a time, and each evaluation costs the seconds that it runs.
    Seconds,
    /// The program prints them, as the output with this index.
    Output(usize),
}

impl Ramp {
    pub fn at(&self, fidelity: f64) -> f64 {
        let Self { from, to, log, .. } = *self;
        match fidelity {
            1.0 => to,
            _ if log => from * (to / from).powf(fidelity),
            _ => from + (to - from) * fidelity,
        }
    }

    fn value(&self, fidelity: f64) -> Value {
        if self.integer {
            Value::Whole(self.at(fidelity).round() as i64)
        } else {
            Value::Real(self.at(fidelity))
        }
    }

    fn read(item: &Item<'_>, number: impl Fn(&Item<'_>) -> Result<f64>) -> Result<Self> {
        const EXAMPLE: &str = "{ from = 10, to = 200 }";
        item.is_table().then_some(()).ok_or_else(|| item.expected(&format!("a table, such as {EXAMPLE}")))?;
        item.allow(&["from", "to", "log", "integer"])?;
        let (from, to) = (number(&item.needed("from", EXAMPLE)?)?, number(&item.needed("to", EXAMPLE)?)?);
        let log = item.is_set("log")?;
        item.require(!log || from.min(to) > 0.0, "is on a log scale, so both ends must be above 0")?;
        Ok(Self { from, to, log, integer: item.is_set("integer")? })
    }
}

impl Fidelity {
    pub fn read(job: &Item<'_>, unit: CostUnit, budget: f64) -> Result<Self> {
        match (job.get("levels"), job.get("fidelity")) {
            (Some(_), Some(section)) => Err(section.error("a job has [[levels]] or a [fidelity], not both")),
            (Some(levels), None) => read_levels(&levels, unit, budget),
            (None, Some(section)) => read_continuous(&section, unit, budget),
            (None, None) => {
                let only =
                    Level { name: None, timeout: None, slurm_options: Vec::new(), settings: Vec::new() };
                Ok(Self::Levels { levels: vec![only], costs: None })
            }
        }
    }

    /// None if the fidelity is continuous.
    pub fn levels(&self) -> &[Level] {
        if let Self::Levels { levels, .. } = self { levels } else { &[] }
    }

    pub fn settings(&self, level: usize, fidelity: f64) -> Values {
        match self {
            Self::Levels { levels, .. } => levels[level].settings.clone(),
            Self::Continuous { settings, .. } => {
                settings.iter().map(|(name, ramp)| (name.clone(), ramp.value(fidelity))).collect()
            }
        }
    }

    /// The declared cost, if there is one.
    pub fn cost(&self, level: usize, fidelity: f64) -> Option<f64> {
        match self {
            Self::Levels { costs, .. } => costs.as_ref().map(|costs| costs[level]),
            Self::Continuous { cost, .. } => cost.map(|cost| cost.at(fidelity)),
        }
    }

    /// The fidelity of a level.
    pub fn of_level(&self, level: usize) -> f64 {
        match self.levels().len() {
            0 => 0.0,
            1 => 1.0,
            count => level as f64 / (count - 1) as f64,
        }
    }
}

/// The keys of the file that are settings, so that a message can point at one.
pub fn setting_items<'a>(job: &Item<'a>) -> Vec<Item<'a>> {
    let sections = job.get("levels").or(job.get("fidelity")).map(|item| item.list()).unwrap_or_default();
    let entries = sections.iter().flat_map(|section| section.entries().unwrap_or_default());
    entries.filter(|entry| !LEVEL_KEYS.contains(&entry.key)).collect()
}

fn read_cost(item: &Item<'_>, unit: CostUnit) -> Result<f64> {
    if !item.is_text() {
        return item.positive();
    }
    let seconds = item.seconds()?;
    item.require(
        unit == CostUnit::Seconds,
        "is a time, so the budget must be one too, as in budget = \"8h\"",
    )?;
    Ok(seconds)
}

/// The factor from the costs as written to the budget's unit. Plain numbers in a budget of time are only ratios.
fn cost_scale(costs: &[Item<'_>], unit: CostUnit, budget: f64) -> Result<f64> {
    let Some(full) = costs.last() else { return Ok(1.0) };
    for pair in costs.windows(2) {
        pair[1].require(pair[0].is_text() == pair[1].is_text(), "must be a time everywhere, or nowhere")?;
        let rises = read_cost(&pair[0], unit)? <= read_cost(&pair[1], unit)?;
        pair[1].require(rises, "is below the cost before it. The cheapest comes first")?;
    }
    let is_ratio = unit == CostUnit::Seconds && !full.is_text();
    Ok(if is_ratio { budget / ASSUMED_EVALUATIONS / full.positive()? } else { 1.0 })
}

fn check_setting_name(setting: &Item<'_>) -> Result<()> {
    setting
        .require(!BUILT_IN_NAMES.contains(&setting.key), "is the name of a built-in placeholder. Rename it")
}

fn read_levels(list: &Item<'_>, unit: CostUnit, budget: f64) -> Result<Fidelity> {
    let sections = list.list();
    if !list.is_list() || sections.is_empty() || !sections.iter().all(Item::is_table) {
        return Err(list.expected("a section for each level, each headed [[levels]] in double brackets"));
    }
    let levels = sections.iter().map(read_level).collect::<Result<Vec<_>>>()?;
    let mut keys = LEVEL_KEYS.to_vec();
    keys.extend(levels[0].settings.iter().map(|(name, _)| name.as_str()));
    let has_costs = sections.iter().any(|section| section.get("cost").is_some());
    let needs_costs = has_costs || unit == CostUnit::Declared && sections.len() > 1;
    let mut costs = Vec::new();
    for section in &sections {
        if needs_costs && section.get("cost").is_none() {
            let slip = section
                .entries()?
                .into_iter()
                .find(|entry| crate::text::nearest(entry.key, ["cost"]).is_some());
            slip.map_or(Ok(()), |entry| Err(entry.unknown(&LEVEL_KEYS)))?;
        }
        section.allow(&keys)?;
        for name in &keys[LEVEL_KEYS.len()..] {
            section.needed(name, "the first level: all levels have the same settings")?;
        }
        if needs_costs {
            costs.push(section.needed("cost", "cost = 0.1. If no level has one, the budget must be a time")?);
        }
    }
    let scale = cost_scale(&costs, unit, budget)?;
    let costs = costs.iter().map(|cost| Ok(scale * read_cost(cost, unit)?)).collect::<Result<Vec<_>>>()?;
    Ok(Fidelity::Levels { levels, costs: needs_costs.then_some(costs) })
}

fn read_level(section: &Item<'_>) -> Result<Level> {
    let mut settings = Vec::new();
    for setting in section.entries()?.iter().filter(|entry| !LEVEL_KEYS.contains(&entry.key)) {
        check_setting_name(setting)?;
        settings.push((setting.key.to_owned(), setting.scalar()?));
    }
    Ok(Level {
        name: section.optional("name", Item::text)?.map(String::from),
        timeout: section.optional("timeout", Item::seconds)?,
        slurm_options: section.optional("slurm", super::slurm_options)?.unwrap_or_default(),
        settings,
    })
}

fn read_continuous(section: &Item<'_>, unit: CostUnit, budget: f64) -> Result<Fidelity> {
    let mut settings = Vec::new();
    for setting in section.entries()?.iter().filter(|entry| entry.key != "cost") {
        check_setting_name(setting)?;
        settings.push((setting.key.to_owned(), Ramp::read(setting, |end| end.number())?));
    }
    if unit == CostUnit::Declared {
        section.needed("cost", "cost = { from = 0.05, to = 1 }. Without it, the budget must be a time")?;
    }
    let cost = section.optional("cost", |item| {
        let ramp = Ramp::read(item, |end| read_cost(end, unit))?;
        let ends: Vec<_> = ["from", "to"].iter().filter_map(|key| item.get(key)).collect();
        let scale = cost_scale(&ends, unit, budget)?;
        Ok(Ramp { from: ramp.from * scale, to: ramp.to * scale, ..ramp })
    })?;
    Ok(Fidelity::Continuous { settings, cost })
}
