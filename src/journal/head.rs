//! The top of a journal: its titles, its format, and the rows that state its problem.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::detail::{Detail, Exact, Pairs};
use super::layout::{Layout, quoted};
use super::lines::{Chain, Lines};
use super::problem::{Input, KINDS, Problem};
use super::read::Cells;
use super::write::Draft;
use crate::base::real::Real;
use crate::files::columns::{LEADING, TRAILING};
use crate::files::error::{FileError, excerpt};
use crate::problem::domain::linear::MAX_LINEAR;
use crate::problem::fidelity::Grid;
use crate::problem::output::MAX_OUTPUTS;
use crate::problem::parameter::{MAX_DIM, MAX_LABELS};

const LATEST_FORMAT: u32 = 2;
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// The start of a new journal.
pub(super) fn draft<F: Real>(problem: &Problem<F>) -> Draft<F> {
    let titles = title_line(problem);
    let chain = Chain::default().after(titles.as_bytes());
    let mut draft = Draft { text: titles + "\n", chain, layout: Layout::of(problem) };
    draft.note("format", &Pairs::default().with("mftree", problem.format()).with("float", &problem.float));
    for input @ Input { bounds: [lower, upper], labels, .. } in &problem.inputs {
        let detail = Pairs::default().with("kind", input.kind_name());
        let detail = detail.with("lower", Exact(*lower)).with("upper", Exact(*upper));
        draft.note("parameter", &detail.words("labels", labels.as_deref()));
    }
    for &limits in &problem.limits {
        draft.note("output", &Pairs::default().limits(limits));
    }
    for (coefficients, limits) in &problem.linear {
        draft.note("linear", &Pairs::default().list("coefficients", Some(coefficients)).limits(*limits));
    }
    let detail = Pairs::default()
        .with("goal", problem.goal())
        .with(if problem.grid.levels { "levels" } else { "steps" }, problem.grid.count)
        .with("min_fidelity", Exact(problem.grid.least))
        .list("costs", problem.costs.as_deref());
    draft.note("problem", &detail.flag("allowed", problem.has_callback));
    draft
}

/// The first line, without its line end.
fn title_line<F>(problem: &Problem<F>) -> String {
    let titles = problem.titles.iter().map(|title| quoted(title, "_.")).collect::<Vec<_>>().join(",");
    // Without the mark, Excel reads UTF-8 in the system's code page.
    let is_ascii = titles.is_ascii()
        && problem.inputs.iter().flat_map(|input| &input.labels).all(|labels| labels.is_ascii());
    let mark = if is_ascii { "" } else { BYTE_ORDER_MARK };
    format!("{mark}{},{titles},{}", LEADING.join(","), TRAILING.join(","))
}

/// Reads the top of a file. `None` says that it ends there, so that no event was ever stored.
pub(super) fn read<F: Real>(lines: &mut Lines<'_>) -> Result<Option<Problem<F>>, FileError> {
    let Some(titles) = read_titles(lines)? else { return Ok(None) };
    let mut problem = Problem {
        titles,
        inputs: Vec::new(),
        limits: Vec::new(),
        linear: Vec::new(),
        has_callback: false,
        float: String::new(),
        maximize: false,
        grid: Grid { least: F::zero(), count: 1, levels: false },
        costs: None,
    };
    while lines.advance()? {
        let is_last = Cells::split(lines.text()?).and_then(|cells| read_row(&mut problem, &cells));
        if is_last.map_err(|error| error.at(lines.row))? {
            return Ok(Some(problem));
        }
    }
    Ok(None)
}

/// Returns whether it is the head's last row.
fn read_row<F: Real>(problem: &mut Problem<F>, cells: &Cells<'_>) -> Result<bool, FileError> {
    let (detail, outputs) = (cells.detail, problem.limits.len());
    let is_undescribed = problem.inputs.len() + outputs < problem.titles.len();
    let expected = match cells.event {
        _ if problem.float.is_empty() => "format",
        "output" if is_undescribed && !problem.inputs.is_empty() && outputs < MAX_OUTPUTS => "output",
        _ if is_undescribed && outputs > 0 => "output",
        _ if is_undescribed => "parameter",
        "linear" if problem.linear.len() < MAX_LINEAR => "linear",
        _ => "problem",
    };
    match cells.event {
        other if other != expected => {
            return Err(FileError::format(format!(
                "its event is {}, and must be {expected}",
                excerpt(other)
            )));
        }
        "format" => problem.float = read_format(detail)?,
        "parameter" => problem.inputs.push(read_input(detail)?),
        "output" => problem.limits.push(detail.limits()?),
        "linear" => problem.linear.push((detail.list("coefficients")?.unwrap_or_default(), detail.limits()?)),
        _ => read_problem(problem, detail)?,
    }
    Ok(expected == "problem")
}

/// The titles of the parameters and the outputs, or `None` if the first write was torn there.
pub(super) fn read_titles(lines: &mut Lines<'_>) -> Result<Option<Vec<String>>, FileError> {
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
    match record.filter(|record| record.len() <= MAX_DIM + MAX_OUTPUTS) {
        Some(record) if !record.as_slice().contains('\0') => {
            Ok(Some(record.iter().map(String::from).collect()))
        }
        _ if lines.is_torn_at_the_top()? => Ok(None),
        _ => {
            let cause = "it is not a journal, or a spreadsheet has saved it again; such a file can be added as a table";
            Err(FileError::format(cause).at(1))
        }
    }
}

/// Returns the float type.
fn read_format(detail: Detail<'_>) -> Result<String, FileError> {
    match detail.get::<u32>("mftree")? {
        1..=LATEST_FORMAT => detail.get("float"),
        other => Err(FileError::format(format!(
            "it has format {other}, and this release reads up to format {LATEST_FORMAT}"
        ))),
    }
}

fn read_input<F: Real>(detail: Detail<'_>) -> Result<Input<F>, FileError> {
    let known = KINDS.iter().find(|(_, name)| detail.text("kind") == Some(name));
    let &(kind, _) = known.ok_or_else(|| FileError::format("its kind of parameter is unknown"))?;
    let labels = detail.words("labels");
    if labels.as_ref().is_some_and(|labels| labels.split('|').nth(MAX_LABELS).is_some()) {
        return Err(FileError::format("it has too many labels"));
    }
    Ok(Input { kind, bounds: [detail.get("lower")?, detail.get("upper")?], labels })
}

fn read_problem<F: Real>(problem: &mut Problem<F>, detail: Detail<'_>) -> Result<(), FileError> {
    let levels = detail.maybe("levels")?;
    let count = levels.map_or_else(|| detail.get("steps"), Ok)?;
    problem.grid = Grid { least: detail.get("min_fidelity")?, count, levels: levels.is_some() };
    problem.maximize = detail.text("goal") == Some("maximize");
    problem.has_callback = detail.flag("allowed");
    problem.costs = detail.list("costs")?;
    if problem.costs.as_ref().is_some_and(|costs| costs.len() != count) {
        return Err(FileError::format("it does not give one cost for each fidelity"));
    }
    Ok(())
}
