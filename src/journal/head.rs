//! The top of a journal: its titles, its format, and the problem that it belongs to.

use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use super::detail::{Detail, Exact, Pairs};
use super::lines::{Chain, Lines};
use super::read::Cells;
use super::write::Draft;
use crate::base::error::ErrorKind;
use crate::base::real::Real;
use crate::files::columns::{self, LEADING, TRAILING};
use crate::files::error::{FileError, excerpt};
use crate::problem::fidelity::Grid;
use crate::problem::parameter::{Kind, MAX_DIM, Parameter};
use crate::search::config::{Config, Curve};
use crate::search::plan::{costs_unknown, declared_cost};
use crate::strategies::Strategy;
use crate::strategies::contract::Noise;

const VERSION: u32 = 1;
const BYTE_ORDER_MARK: &str = "\u{feff}";

const KINDS: [(Kind, &str); 4] = [
    (Kind::Real, "real"),
    (Kind::Log, "log"),
    (Kind::Integer, "integer"),
    (Kind::Categorical, "categorical"),
];

/// Declared costs may differ from the journal's by this share, as another maths library makes them.
const COST_TOLERANCE: f64 = 1e-4;

/// What makes two configs the same problem.
pub(crate) struct Head<F> {
    pub titles: Vec<String>,
    pub parameters: Vec<Parameter<'static, F>>,
    pub maximize: bool,
    pub grid: Grid<F>,
    /// At each fidelity of the grid, if any were declared.
    pub costs: Option<Vec<F>>,
    float: String,
}

impl<F: Real> Head<F> {
    pub(super) fn of(config: &Config<'_, F>, grid: Grid<F>) -> Result<Self, FileError> {
        let costs = || (0..grid.count).map(|index| declared_cost(config, &grid, index)).collect();
        Ok(Self {
            titles: columns::names(&config.parameters)?.iter().map(|name| columns::title(name)).collect(),
            parameters: config
                .parameters
                .iter()
                .map(|one| Parameter::new(one.kind, one.lower, one.upper))
                .collect(),
            maximize: config.maximize,
            grid,
            costs: (!costs_unknown(config)).then(costs),
            float: F::NAME.into(),
        })
    }

    /// The first line, without its line end.
    fn title_line(&self) -> String {
        let quoted = self.titles.iter().map(|title| {
            let plain = title.chars().all(|letter| letter.is_alphanumeric() || "_.".contains(letter));
            if plain { title.clone() } else { format!("\"{}\"", title.replace('"', "\"\"")) }
        });
        let parameters = quoted.collect::<Vec<_>>().join(",");
        // Without the mark, Excel reads UTF-8 in the system's code page.
        let mark = if parameters.is_ascii() { "" } else { BYTE_ORDER_MARK };
        format!("{mark}{},{parameters},{}", LEADING.join(","), TRAILING.join(","))
    }

    /// The start of a new journal.
    pub(super) fn draft(&self) -> Draft<F> {
        let titles = self.title_line();
        let mut draft = self.draft_after(Chain::default().after(titles.as_bytes()));
        draft.text = titles + "\n";
        draft.note("format", &Pairs::default().with("mftree", VERSION).with("float", &self.float));
        for Parameter { kind, lower, upper, .. } in &self.parameters {
            let kind = Pairs::default().with("kind", kind_name(*kind));
            draft.note("parameter", &kind.with("lower", Exact(*lower)).with("upper", Exact(*upper)));
        }
        let problem = Pairs::default()
            .with("goal", self.goal())
            .with(if self.grid.levels { "levels" } else { "steps" }, self.grid.count)
            .with("min_fidelity", Exact(self.grid.least));
        draft.note("problem", &problem.list("costs", self.costs.as_deref()));
        draft
    }

    pub(super) fn draft_after(&self, chain: Chain) -> Draft<F> {
        Draft { text: String::new(), chain, dim: self.parameters.len(), grid: self.grid }
    }

    /// Reads the top of a file. `None` says that it ends there, so that no event was ever stored.
    pub(super) fn read(lines: &mut Lines<'_>) -> Result<Option<Self>, FileError> {
        let Some(titles) = read_titles(lines)? else { return Ok(None) };
        let Some(float) = read_row(lines, "format", read_format)? else { return Ok(None) };
        let mut parameters = Vec::new();
        for _ in &titles {
            let Some(parameter) = read_row(lines, "parameter", read_parameter)? else { return Ok(None) };
            parameters.push(parameter);
        }
        read_row(lines, "problem", |detail| {
            let levels = detail.maybe("levels")?;
            let count = levels.map_or_else(|| detail.get("steps"), Ok)?;
            let grid = Grid { least: detail.get("min_fidelity")?, count, levels: levels.is_some() };
            let (maximize, costs) = (detail.text("goal") == Some("maximize"), detail.list("costs")?);
            if costs.as_ref().is_some_and(|costs| costs.len() != count) {
                return Err(FileError::format("it does not give one cost for each fidelity"));
            }
            Ok(Self { titles, parameters, maximize, grid, costs, float })
        })
    }

    /// Refuses a config's head that is not this journal's. Costs that are only first estimates may differ.
    pub(super) fn check_same(&self, given: &Self, estimates: bool) -> Result<(), FileError> {
        let differs = |what: &str, ours: String, theirs: String| {
            let cause =
                format!("it belongs to another problem: {what} is {ours} there, and {theirs} in the config");
            Err(FileError::new(ErrorKind::OtherProblem, cause))
        };
        if let Some(((what, ours), (_, theirs))) =
            self.facts().zip(given.facts()).find(|(ours, theirs)| ours != theirs)
        {
            return differs(&what, ours, theirs);
        }
        let costs = self.costs.iter().flatten().zip(given.costs.iter().flatten());
        for (index, (&ours, &theirs)) in costs.enumerate().filter(|_| !estimates) {
            if (ours - theirs).abs() > F::of(COST_TOLERANCE) * ours {
                let what = format!("the cost at fidelity {}", Exact(self.grid.fidelity(index)));
                return differs(&what, Exact(ours).to_string(), Exact(theirs).to_string());
            }
        }
        Ok(())
    }

    /// What must be equal, each with its name.
    fn facts(&self) -> impl Iterator<Item = (String, String)> {
        let fidelity = match self.grid {
            Grid { levels: true, count, .. } => format!("{count} levels"),
            Grid { count: 1, .. } => "always 1".into(),
            Grid { least, count, .. } => format!("from {} to 1 in {count} steps", Exact(least)),
        };
        let whole = [
            ("the float type", self.float.clone()),
            ("the number of parameters", self.parameters.len().to_string()),
            ("the goal", self.goal().into()),
            ("the fidelity", fidelity),
            ("the cost", if self.costs.is_some() { "declared" } else { "only measured" }.into()),
        ];
        let each = self.titles.iter().zip(&self.parameters).enumerate().map(|(index, (title, one))| {
            // Adding zero makes -0 and 0 the same bound.
            let [lower, upper] = [one.lower, one.upper].map(|bound| Exact(bound + F::zero()));
            (format!("parameter {index}"), format!("{title} ({}, {lower} to {upper})", kind_name(one.kind)))
        });
        whole.into_iter().map(|(what, fact)| (what.into(), fact)).chain(each)
    }

    fn goal(&self) -> &'static str {
        if self.maximize { "maximize" } else { "minimize" }
    }
}

/// The rest of a config, and the release.
pub(super) fn settings<F: Real>(config: &Config<'_, F>, grid: &Grid<F>) -> Pairs {
    let strategy = match config.strategy {
        Strategy::Auto => "auto",
        Strategy::Lean => "lean",
        Strategy::Mfpoo => "mfpoo",
        Strategy::Mfhoo => "mfhoo",
        Strategy::Poo => "poo",
        Strategy::Hoo => "hoo",
    };
    let noise = match config.noise {
        Noise::Unknown => None,
        Noise::Known(noise) => Some(noise),
        Noise::Absent => Some(F::zero()),
    };
    let table =
        |bias: Curve<'_, F>| (0..grid.count).map(|index| bias.at(grid.fidelity(index))).collect::<Vec<_>>();
    Pairs::default()
        .with("release", env!("CARGO_PKG_VERSION"))
        .with("strategy", strategy)
        .with("seed", config.seed)
        .flag("measured_cost", config.measured_cost)
        .maybe("noise", noise.map(Exact))
        .maybe("target", config.target.map(Exact))
        .maybe("max_pending", config.max_pending)
        .maybe("capacity", config.capacity)
        .maybe("nu", config.nu.map(Exact))
        .maybe("rho", config.rho.map(Exact))
        .maybe("rho_max", config.rho_max.map(Exact))
        .list("guess", config.guess)
        .maybe("guess_radius", config.guess_radius.map(Exact))
        .list("bias", config.bias.map(table).as_deref())
}

fn kind_name(kind: Kind) -> &'static str {
    KINDS.iter().find(|(known, _)| *known == kind).map_or("", |(_, name)| name)
}

/// The parameters' titles, or `None` if the line is cut short.
fn read_titles(lines: &mut Lines<'_>) -> Result<Option<Vec<String>>, FileError> {
    let (line, terminated) = lines.titles()?;
    let agreeing = line.iter().zip(BYTE_ORDER_MARK.bytes()).take_while(|&(&ours, mark)| ours == mark).count();
    let line = line.get(agreeing..).unwrap_or_default();
    let leading = LEADING.join(",") + ",";
    if !terminated
        && line.iter().zip(leading.bytes()).all(|(&ours, expected)| ours == expected)
        && !line.contains(&b'\r')
    {
        return Ok(None);
    }
    let trailing = format!(",{}", TRAILING.join(","));
    let titles =
        line.strip_prefix(leading.as_bytes()).and_then(|rest| rest.strip_suffix(trailing.as_bytes()));
    let record =
        titles.and_then(|titles| csv::ReaderBuilder::new().from_reader(titles).headers().ok().cloned());
    let cause =
        "it is not a journal, or a spreadsheet has saved it again; such a file can be added as a table";
    let record =
        record.filter(|record| record.len() <= MAX_DIM).ok_or_else(|| FileError::format(cause).at(1))?;
    Ok(Some(record.iter().map(String::from).collect()))
}

fn read_row<T>(
    lines: &mut Lines<'_>,
    event: &str,
    read: impl FnOnce(Detail<'_>) -> Result<T, FileError>,
) -> Result<Option<T>, FileError> {
    if !lines.advance()? {
        return Ok(None);
    }
    let item = Cells::split(lines.text()?).and_then(|cells| {
        if cells.event == event {
            read(cells.detail)
        } else {
            Err(FileError::format(format!("its event is {}, and must be {event}", excerpt(cells.event))))
        }
    });
    item.map(Some).map_err(|error| error.at(lines.row))
}

/// Returns the float type.
fn read_format(detail: Detail<'_>) -> Result<String, FileError> {
    match detail.get::<u32>("mftree")? {
        VERSION => detail.get("float"),
        other => {
            Err(FileError::format(format!("it has format {other}, and this release reads format {VERSION}")))
        }
    }
}

fn read_parameter<F: Real>(detail: Detail<'_>) -> Result<Parameter<'static, F>, FileError> {
    let known = KINDS.iter().find(|(_, name)| detail.text("kind") == Some(name));
    let (kind, _) = known.ok_or_else(|| FileError::format("its kind of parameter is unknown"))?;
    Ok(Parameter::new(*kind, detail.get("lower")?, detail.get("upper")?))
}
