//! Mean regrets by problem, budget and optimiser, kept as CSV. Peers and saved runs share the format.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::Outcome;
use crate::statistics::Average;

const HEADER: &str = "problem,budget,peer,fidelity,mean_regret,stderr,seeds";

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub problem: String,
    /// In full evaluations.
    pub budget: u32,
    pub optimiser: String,
    /// `0` or `1` for an optimiser held at one fidelity, else `any`.
    pub fidelity: String,
    pub regret: Average,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table(pub Vec<Row>);

/// A file in this package's `data` folder.
pub fn data_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(name)
}

impl Table {
    /// The peers' figures on every suite.
    pub fn peers() -> Outcome<Self> {
        let mut table = Self::read(&data_file("peers.csv"))?;
        table.0.extend(Self::read(&data_file("wide_peers.csv"))?.0);
        Ok(table)
    }

    pub fn read(path: &Path) -> Outcome<Self> {
        let name = path.display();
        let text = std::fs::read_to_string(path).map_err(|error| format!("{name}: {error}"))?;
        let mut lines = text.lines();
        if lines.next() != Some(HEADER) {
            return Err(format!("{name}: the first line is not `{HEADER}`").into());
        }
        let row = |(line, number)| parse(line).map_err(|error| format!("{name}:{number}: {error}").into());
        lines.zip(2..).map(row).collect::<Outcome<_>>().map(Self)
    }

    pub fn write(&self, path: &Path) -> Outcome {
        let mut text = format!("{HEADER}\n");
        for Row { problem, budget, optimiser, fidelity, regret } in &self.0 {
            let Average { mean, std_error, seeds } = regret;
            writeln!(text, "{problem},{budget},{optimiser},{fidelity},{mean:.3e},{std_error:.1e},{seeds}")?;
        }
        std::fs::write(path, text).map_err(|error| format!("{}: {error}", path.display()).into())
    }

    pub fn filter(&self, keep: impl Fn(&Row) -> bool) -> Self {
        Self(self.0.iter().filter(|row| keep(row)).cloned().collect())
    }

    /// The row with the least regret in one cell.
    pub fn best(&self, problem: &str, budget: u32) -> Option<&Row> {
        let cell = self.0.iter().filter(|row| row.problem == problem && row.budget == budget);
        cell.min_by(|left, right| left.regret.mean.total_cmp(&right.regret.mean))
    }
}

fn parse(line: &str) -> Outcome<Row> {
    let fields: Vec<&str> = line.split(',').collect();
    let [problem, budget, optimiser, fidelity, mean, std_error, seeds] = fields[..] else {
        return Err(format!("{} fields in place of 7", fields.len()).into());
    };
    Ok(Row {
        problem: problem.into(),
        budget: budget.parse()?,
        optimiser: optimiser.into(),
        fidelity: fidelity.into(),
        regret: Average { mean: mean.parse()?, std_error: std_error.parse()?, seeds: seeds.parse()? },
    })
}
