//! Reading a journal's file.

use std::path::PathBuf;

use mftree::{JournalView, Parameter};
use pyo3::prelude::*;

use crate::errors::Reply;
use crate::records::TrialRecord;
use crate::settings::{Column, KINDS, Limit, name_in};

#[derive(IntoPyObject)]
pub struct Description {
    parameters: Vec<Column>,
    constraints: Vec<Limit>,
    objective_name: Option<String>,
}

/// The problem that a journal holds.
#[pyfunction]
pub fn describe(py: Python<'_>, path: PathBuf) -> Reply<Description> {
    py.detach(|| {
        let view = JournalView::<f64>::open(path)?;
        let outputs = view.outputs().into_iter();
        Ok(Description {
            parameters: view.parameters().iter().map(column).collect(),
            constraints: outputs
                .map(|it| (it.name().unwrap_or_default().into(), it.lower(), it.upper()))
                .collect(),
            objective_name: view.objective_name().map(String::from),
        })
    })
}

fn column(parameter: &Parameter<'_, f64>) -> Column {
    let (name, kind) = (parameter.name().unwrap_or_default(), name_in(&KINDS, parameter.kind()));
    (
        name.into(),
        kind.into(),
        parameter.lower(),
        parameter.upper(),
        parameter.labels().map(String::from).collect(),
    )
}

pub fn trials(view: &JournalView<f64>) -> Vec<TrialRecord> {
    view.trials().filter_map(TrialRecord::of).collect()
}

#[pyfunction]
pub fn plot(py: Python<'_>, journal: PathBuf, svg: PathBuf) -> Reply<()> {
    Ok(py.detach(|| mftree::plot_journal(journal, svg))?)
}
