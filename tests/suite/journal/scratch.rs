//! Files that last for one test.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::{env, fs, process};

use mftree::{Config, FileError, Journal, Query, Search};

use crate::floats::Real;

pub struct Scratch(pub PathBuf);

impl Scratch {
    /// A path with no file yet. It is in memory where that is on offer, since the tests sync many thousand times.
    pub fn new() -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let folder = if Path::new("/dev/shm").is_dir() { "/dev/shm".into() } else { env::temp_dir() };
        Self(folder.join(format!("mftree-{}-{}.csv", process::id(), COUNT.fetch_add(1, Ordering::Relaxed))))
    }

    pub fn holding(content: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        fs::write(&scratch.0, content).unwrap();
        scratch
    }

    pub fn text(&self) -> String {
        fs::read_to_string(&self.0).unwrap()
    }

    /// One life of a program that has this file as its journal.
    #[track_caller]
    pub fn session<F: Real, T>(
        &self,
        config: &Config<'_, F>,
        action: impl FnOnce(&mut Search<'_, F>) -> T,
    ) -> T {
        action(&mut Journal::open(&self.0).unwrap().search(config).unwrap())
    }

    /// Why the file is refused as a journal, which must leave it as it is.
    #[track_caller]
    pub fn refusal<F: Real>(&self, config: &Config<'_, F>) -> FileError {
        let before = fs::read(&self.0).unwrap();
        let error =
            Journal::open(&self.0).and_then(|mut journal| journal.search(config).map(|_| ())).unwrap_err();
        assert!(fs::read(&self.0).unwrap() == before, "{error}");
        error
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
        // A writer that was killed leaves it.
        let _ = fs::remove_file(self.0.with_extension("csv.lock"));
    }
}

/// The queries in flight, by ticket.
pub fn in_flight<F: Real>(search: &Search<'_, F>, dim: usize) -> Vec<(Query<F>, Vec<F>)> {
    let read = |index| {
        let mut x = vec![F::nan(); dim];
        (search.pending(index, &mut x).unwrap(), x)
    };
    let mut queries: Vec<_> = (0..search.progress().pending).map(read).collect();
    queries.sort_by_key(|(query, _)| query.ticket);
    queries
}

/// A journal's text with its checksums made anew, by the rule in the manual.
pub fn resealed(text: &str) -> String {
    let (titles, rows) = text.split_once('\n').unwrap();
    let (mut sealed, mut hasher) = (format!("{titles}\n"), crc32fast::Hasher::new());
    hasher.update(titles.as_bytes());
    for row in rows.lines() {
        let body = &row[..=row.rfind(',').unwrap()];
        hasher.update(body.as_bytes());
        sealed += &format!("{body}c{:08x}\n", hasher.clone().finalize());
    }
    sealed
}
