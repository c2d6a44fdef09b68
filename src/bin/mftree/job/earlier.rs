//! The job's tables of earlier runs.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use mftree::{Config, HeapPool, MAX_TABLE_SIZE, Search, Strategy, Table};
use serde::{Deserialize, Serialize};

use super::Job;
use super::source::Item;
use crate::console;

pub struct Earlier {
    /// As the job has it.
    name: String,
    path: PathBuf,
    value_column: Option<String>,
    level_column: Option<String>,
    fidelity_column: Option<String>,
    decimal_comma: Option<bool>,
}

/// A table as it was when its rows were added.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Imprint {
    pub name: String,
    length: u64,
    checksum: u32,
}

impl Earlier {
    fn table(&self) -> Table<'_> {
        let table = Table::at(&self.path);
        let table = self.value_column.as_ref().map_or(table, |title| table.value_column(title));
        let table = self.level_column.as_ref().map_or(table, |title| table.level_column(title));
        let table = self.fidelity_column.as_ref().map_or(table, |title| table.fidelity_column(title));
        match self.decimal_comma {
            Some(true) => table.decimal_comma(),
            Some(false) => table.decimal_point(),
            None => table,
        }
    }

    /// That of the file's first bytes, up to `most` of them.
    fn imprint(&self, most: u64) -> Result<Imprint> {
        let mut bytes = Vec::new();
        File::open(&self.path)
            .and_then(|file| file.take(most).read_to_end(&mut bytes))
            .with_context(|| format!("cannot read {}", self.path.display()))?;
        Ok(Imprint { name: self.name.clone(), length: bytes.len() as u64, checksum: crc32fast::hash(&bytes) })
    }
}

impl Job {
    pub fn imprints(&self) -> Result<Vec<Imprint>> {
        self.earlier.iter().map(|earlier| earlier.imprint(MAX_TABLE_SIZE)).collect()
    }

    /// The name of the first of these tables that the job still has, and that `is_edited` or is not. Rows that are
    /// added at the end are no edit.
    pub fn find_table<'i>(&self, imprints: &'i [Imprint], is_edited: bool) -> Option<&'i str> {
        let fits = |old: &&Imprint| {
            let listed = self.earlier.iter().find(|earlier| earlier.name == old.name);
            listed
                .is_some_and(|earlier| earlier.imprint(old.length).is_ok_and(|new| new != **old) == is_edited)
        };
        imprints.iter().find(fits).map(|old| old.name.as_str())
    }

    /// Adds the tables of earlier runs, and gives a report on each that had something new.
    pub fn add_tables(&self, config: &Config<'_, f64>, search: &mut Search<'_, f64>) -> Result<Vec<String>> {
        self.earlier.iter().try_for_each(|earlier| self.try_table(earlier, config))?;
        let mut reports = Vec::new();
        for earlier in &self.earlier {
            let report = search.add_table(config, &earlier.table())?;
            if report.known < report.used || report.used == 0 {
                reports.push(format!("{}: {report}", console::path(&earlier.path)));
            }
        }
        Ok(reports)
    }

    /// Reads a table outside the journal. Without levels its rows count as full ones, which is wrong if it says
    /// what mesh each had.
    fn try_table(&self, earlier: &Earlier, config: &Config<'_, f64>) -> Result<()> {
        let config = config.strategy(Strategy::Lean);
        let mut pool = HeapPool::for_config(&config)?;
        let mut search = Search::new(&config, &mut pool)?;
        if search.add_table(&config, &earlier.table())?.assumed_full {
            for (name, _) in self.fidelity.settings(0, 0.0) {
                let probe = search.add_table(&config, &earlier.table().level_column(&name));
                ensure!(
                    probe.is_err_and(|error| error.to_string().contains("no column is titled")),
                    "{} has a column for the setting `{name}`, and none for the level, so its rows would all count \
                     as full ones. Add a column `level`, which counts from 0, or `fidelity`",
                    console::path(&earlier.path)
                );
            }
        }
        Ok(())
    }
}

pub(super) fn read(list: &Item<'_>, directory: &Path) -> Result<Vec<Earlier>> {
    let table = |item: &Item<'_>| {
        let mut file = *item;
        if item.is_table() {
            item.allow(&["file", "value_column", "level_column", "fidelity_column", "decimal_mark"])?;
            file = item.needed("file", "{ file = \"old.csv\" }")?;
        }
        let path = directory.join(file.text()?);
        file.require(path.is_file(), format!("names {}, which is no file", path.display()))?;
        let title = |key| anyhow::Ok(item.optional(key, Item::text)?.map(String::from));
        Ok(Earlier {
            name: file.text()?.into(),
            path,
            value_column: title("value_column")?,
            level_column: title("level_column")?,
            fidelity_column: title("fidelity_column")?,
            decimal_comma: item.optional("decimal_mark", |mark| mark.one_of(&[(".", false), (",", true)]))?,
        })
    };
    list.list().iter().map(table).collect()
}
