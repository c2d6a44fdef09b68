//! Appending rows, so that each is on the disk before its call returns.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::vec::Vec;

use super::lines::MAX_JOURNAL_SIZE;
use super::write::Draft;
use crate::base::error::{Error, ErrorKind, require};
use crate::base::real::Real;
use crate::search::event::{Earlier, Event, Flight, JournalStatus, Recorder};

/// How often each earlier evaluation stands in a journal.
#[derive(Default)]
pub(super) struct Tally(HashMap<Vec<u64>, u64>);

impl Tally {
    pub fn add<F: Real>(&mut self, earlier: &Earlier<'_, F>) {
        *self.0.entry(Self::key(earlier)).or_default() += 1;
    }

    /// Counts one off, if one is left.
    fn take<F: Real>(&mut self, earlier: &Earlier<'_, F>) -> bool {
        self.0.get_mut(&Self::key(earlier)).filter(|count| **count > 0).map(|count| *count -= 1).is_some()
    }

    fn key<F: Real>(earlier: &Earlier<'_, F>) -> Vec<u64> {
        let bits = |number: &F| if number.is_nan() { u64::MAX } else { number.widen().to_bits() };
        earlier.x.iter().chain([&earlier.fidelity, &earlier.value]).map(bits).collect()
    }
}

pub(super) struct Log<F> {
    pub file: File,
    /// Where the stored rows end.
    pub length: u64,
    /// Whether a torn row or a failed write may have left bytes beyond `length`.
    pub ragged: bool,
    pub draft: Draft<F>,
    /// The ticket of the last ask that went into the draft.
    pub last_ticket: u64,
    /// The earlier evaluations of former runs that this run has not yet added again.
    pub unclaimed: Tally,
    pub adopted: BTreeMap<u64, Flight<F>>,
    pub status: JournalStatus,
}

impl<F: Real> Log<F> {
    /// Stores the draft. After a failure the file is as it was, and the draft remains.
    pub fn flush(&mut self) -> Result<(), Error> {
        let stored = self.check_file().and_then(|()| self.append().map_err(|error| explain(&error)));
        self.status.failure = stored.err();
        stored
    }

    /// Stores the draft with more rows, which are forgotten if that fails.
    fn store(&mut self, add: impl FnOnce(&mut Draft<F>)) -> Result<(), Error> {
        let (length, chain) = (self.draft.text.len(), self.draft.chain);
        add(&mut self.draft);
        self.flush().inspect_err(|_| {
            self.draft.text.truncate(length);
            self.draft.chain = chain;
        })
    }

    /// The lock binds only programs that ask for it, and a spreadsheet does not.
    fn check_file(&self) -> Result<(), Error> {
        let metadata = self.file.metadata().map_err(|error| explain(&error))?;
        let holds = |condition, cause| require(condition, ErrorKind::Journal, cause);
        #[cfg(unix)]
        holds(
            std::os::unix::fs::MetadataExt::nlink(&metadata) > 0,
            "the journal's file was deleted or replaced",
        )?;
        let as_left = metadata.len() == self.length || (self.ragged && metadata.len() > self.length);
        holds(as_left, "another program has changed the journal's file")?;
        holds(
            self.length + self.draft.text.len() as u64 <= MAX_JOURNAL_SIZE,
            "the journal has reached its limit of 16 GiB",
        )
    }

    fn append(&mut self) -> io::Result<()> {
        if self.ragged {
            self.file.set_len(self.length)?;
        }
        self.file.seek(SeekFrom::Start(self.length))?;
        let written = self.file.write_all(self.draft.text.as_bytes()).and_then(|()| self.file.sync_data());
        self.ragged = written.is_err() && self.file.set_len(self.length).is_err();
        written?;
        self.length += self.draft.text.len() as u64;
        self.draft.text.clear();
        Ok(())
    }
}

fn explain(error: &io::Error) -> Error {
    let template = match error.kind() {
        io::ErrorKind::StorageFull => "the journal could not be written: the disk is full",
        io::ErrorKind::QuotaExceeded => "the journal could not be written: the disk quota is used up",
        io::ErrorKind::FileTooLarge => "the journal could not be written: the system allows no larger file",
        io::ErrorKind::ReadOnlyFilesystem => "the journal could not be written: the disk is read-only",
        _ => "the journal could not be written: the system gave error #",
    };
    Error::new(ErrorKind::Journal, template)
        .counts(error.raw_os_error().unwrap_or(0).unsigned_abs() as usize, 0)
}

impl<F: Real> Recorder<F> for Log<F> {
    fn record(&mut self, event: &Event<'_, F>) -> Result<(), Error> {
        if let Event::Ask { query, .. } = event {
            // The strategy has chosen it, so replay must meet it here whether or not this write succeeds.
            if std::mem::replace(&mut self.last_ticket, query.ticket) != query.ticket {
                self.draft.event(event);
            }
            return self.flush();
        }
        self.store(|draft| draft.event(event))?;
        if let Event::Restart(_) = event {
            self.unclaimed = Tally::default();
        }
        Ok(())
    }

    fn record_earlier(&mut self, evaluations: &[Earlier<'_, F>]) -> Result<Vec<bool>, Error> {
        let fresh: Vec<bool> = evaluations.iter().map(|earlier| !self.unclaimed.take(earlier)).collect();
        let those = |wanted| evaluations.iter().zip(&fresh).filter(move |&(_, &fresh)| fresh == wanted);
        if fresh.contains(&true) {
            self.store(|draft| those(true).for_each(|(&earlier, _)| draft.event(&Event::Earlier(earlier))))
                .inspect_err(|_| those(false).for_each(|(earlier, _)| self.unclaimed.add(earlier)))?;
        }
        Ok(fresh)
    }

    fn adopted(&self, ticket: u64) -> Option<&Flight<F>> {
        self.adopted.get(&ticket)
    }

    fn status(&self) -> JournalStatus {
        self.status
    }
}
