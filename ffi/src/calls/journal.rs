//! A journal's handle, which owns the file and the search.

use core::ffi::c_char;
use core::ptr;

use optimiser::{Journal, Real};

use super::files::{Failure, explained, path};
use super::setup::rehearse;
use crate::config::Config;
use crate::file_records::mft_journal_info;
use crate::handle::Handle;
use crate::pointers::{Output, Slot};
use crate::status::{self, MFT_NULL_POINTER, MFT_OK, Reply, mft_status};

/// What a journal pointer points to, in either float type.
pub(crate) type Opened = Box<dyn Owner>;

pub(crate) trait Owner {
    fn status(&self) -> Reply<optimiser::JournalStatus>;
    /// Refuses while a callback run is under way.
    fn check_idle(&self) -> Reply<()>;
}

/// The search borrows the journal, so that is held by a raw pointer, which may move without ending the loan.
struct Parts<F: Real> {
    journal: *mut Journal<F>,
    /// Holds the search's handle, in its spare capacity.
    memory: Vec<u8>,
    search: *mut Handle<F>,
}

impl<F: Real> Owner for Parts<F> {
    fn status(&self) -> Reply<optimiser::JournalStatus> {
        // SAFETY: the handle lives as long as `memory`.
        Ok(unsafe { Handle::read(self.search) }?.1.journal_status().unwrap_or_default())
    }

    fn check_idle(&self) -> Reply<()> {
        // SAFETY: as above.
        unsafe { Handle::change(self.search, false) }.map(|_| ())
    }
}

impl<F: Real> Drop for Parts<F> {
    fn drop(&mut self) {
        // SAFETY: it came from a box, and the search that borrows it is not used again.
        drop(unsafe { Box::from_raw(self.journal) });
    }
}

pub(crate) unsafe fn open<F: Real>(
    file: *const c_char,
    config: *const Config<F>,
    journal: *mut *mut Opened,
    search: *mut *mut Handle<F>,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    let open = || unsafe {
        let (file, config) = (path(file)?, Config::read(config)?);
        if journal.is_null() || search.is_null() {
            return Err(MFT_NULL_POINTER.into());
        }
        // A config that is wrong must not leave an empty file.
        let parts = config.translate(|translated| {
            rehearse(&config, translated).map(|()| make(file, &config, translated))
        })??;
        search.write(parts.search);
        journal.write(Box::into_raw(Box::new(Box::new(parts))));
        Ok(())
    };
    unsafe { explained(text, length, open) }
}

unsafe fn make<F: Real>(
    file: &std::path::Path,
    config: &Config<F>,
    translated: &optimiser::Config<'_, F>,
) -> Result<Parts<F>, Failure> {
    let journal = Box::into_raw(Box::new(Journal::open(file)?));
    let bytes = Handle::<F>::overhead(config);
    let mut parts = Parts { journal, memory: Vec::new(), search: ptr::null_mut() };
    parts.memory.try_reserve_exact(bytes).map_err(|_| status::MFT_NO_MEMORY)?;
    unsafe {
        let search = (*journal).search(translated)?;
        parts.memory.as_mut_ptr().write_bytes(0, bytes);
        let (handle, slot) = Handle::place(parts.memory.as_mut_ptr(), config);
        (parts.search, *slot) = (handle, Some(search));
        Handle::finish(handle, true);
    }
    Ok(parts)
}

pub(crate) unsafe fn retry<F: Real>(search: *mut Handle<F>, ticket: u64, attempts_left: *mut usize) -> Reply {
    let (_, mut search) = unsafe { Handle::change(search, false) }?;
    let slot = unsafe { Slot::required(attempts_left) }?;
    slot.write(search.retry(ticket).map_err(status::of_error)? as usize);
    Ok(MFT_OK)
}

pub(crate) unsafe fn info(journal: *const Opened, info: *mut mft_journal_info) -> Reply {
    let status = unsafe { journal.as_ref() }.ok_or(MFT_NULL_POINTER)?.status()?;
    let optimiser::JournalStatus { evaluations, earlier, torn_bytes, adopted, .. } = status;
    let record = mft_journal_info { size: 0, adopted: adopted.into(), evaluations, earlier, torn_bytes };
    unsafe { Output::new(info) }?.write(&record);
    Ok(MFT_OK)
}

pub(crate) unsafe fn error(journal: *const Opened, text: *mut c_char, length: usize) -> mft_status {
    let check = || {
        let status = unsafe { journal.as_ref() }.ok_or(MFT_NULL_POINTER)?.status()?;
        status.failure.map_or(Ok(()), |error| Err(Failure::Journal(error)))
    };
    unsafe { explained(text, length, check) }
}

pub(crate) unsafe fn close(journal: *mut Opened) -> Reply {
    if let Some(opened) = unsafe { journal.as_ref() } {
        opened.check_idle()?;
        drop(unsafe { Box::from_raw(journal) });
    }
    Ok(MFT_OK)
}
