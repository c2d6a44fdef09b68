//! `status`, `best` and `report`. They take no lock, so they work during a run.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use mftree::{JournalView, Report, Search, ViewMemory};

use crate::study::Study;
use crate::summary::Summary;
use crate::{console, store, system};

#[derive(clap::Args)]
pub struct Arguments {
    /// A job file, the folder of its runs, or any journal
    job: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn print(path: &Path, text: impl FnOnce(&Summary<'_>) -> Result<String>) -> Result<ExitCode> {
    let (study, mut memory) = (Study::find(path)?, ViewMemory::default());
    let view = study.view()?;
    let search = view.search(&mut memory)?;
    console::print(text(&Summary::new(&study, &view, &search)?)?);
    Ok(ExitCode::SUCCESS)
}

pub fn status(Arguments { job, json }: &Arguments) -> Result<ExitCode> {
    print(job, |summary| {
        Ok(if *json { format!("{:#}", summary.status_json()) } else { summary.status_text() })
    })
}

pub fn best(Arguments { job, json }: &Arguments) -> Result<ExitCode> {
    print(job, |summary| {
        ensure!(summary.answer.is_some(), "there is no answer yet: no point has given a usable value");
        Ok(if *json { format!("{:#}", summary.answer_json()) } else { summary.answer_text() })
    })
}

pub fn report(path: &Path, output: Option<&Path>) -> Result<ExitCode> {
    let study = Study::find(path)?;
    let output = output.map(|output| system::real_path(output).unwrap_or(output.into()));
    let is_input = |output: &PathBuf| {
        *output == study.journal || system::real_path(path).is_ok_and(|path| path == *output)
    };
    ensure!(!output.as_ref().is_some_and(is_input), "the report would replace the file that it is made from");
    let (view, mut memory) = (study.view()?, ViewMemory::default());
    let mut search = view.search(&mut memory)?;
    console::print(console::path(&write_report(&study, &view, &mut search, output)?));
    Ok(ExitCode::SUCCESS)
}

pub fn write_report(
    study: &Study,
    view: &JournalView<f64>,
    search: &mut Search<'_, f64>,
    output: Option<PathBuf>,
) -> Result<PathBuf> {
    let (report, cause) = (Report::of(view), |ticket| study.evaluation(ticket).failure());
    let (page, usual_path) = match study.description()? {
        Some(description) => {
            let names: Vec<_> =
                (0..view.levels().unwrap_or(0)).map(|level| description.level_name(level)).collect();
            let names: Vec<_> = names.iter().map(String::as_str).collect();
            let report = report.title(&description.title).level_names(&names).failure_causes(&cause);
            let report = if description.costs_in_seconds { report.costs_in_seconds() } else { report };
            (report.html_with(search), study.folder.join("report.html"))
        }
        None => {
            let title = study.journal.file_name().unwrap_or_default().to_string_lossy();
            let beside = Some(study.journal.with_extension("html")).filter(|path| *path != study.journal);
            (
                report.title(&title).html_with(search),
                beside.unwrap_or(store::with_suffix(&study.journal, "html")),
            )
        }
    };
    let path = output.unwrap_or(usual_path);
    if path.exists() && !path.is_file() {
        // A device or a pipe, such as /dev/stdout, is written to and never replaced.
        std::fs::write(&path, page)?;
    } else {
        store::replace(&path, page.as_bytes(), false)?;
    }
    Ok(path)
}
