//! Paths, messages, and the calls that read or write a file at one go.

use core::ffi::{CStr, c_char, c_int};
use std::path::Path;

use optimiser::unstable_ffi::{ProgressLine, Standing};
use optimiser::{FileError, Real, Table};

use crate::config::Config;
use crate::file_records::{mft_table_options, mft_table_report};
use crate::handle::Handle;
use crate::pointers::{self, Output, Text};
use crate::records::Summary;
use crate::status::{self, MFT_BAD_SETTING, MFT_NULL_POINTER, MFT_OK, Reply, mft_status};
use crate::translate::Refusal;

/// Why a call on a file was refused. Its text goes straight to the caller's buffer, since the heap may be full.
pub(crate) enum Failure {
    Refusal(Refusal),
    File(FileError),
    /// Why the journal's latest write failed.
    Journal(optimiser::Error),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::Refusal(refusal)
    }
}

impl From<mft_status> for Failure {
    fn from(status: mft_status) -> Self {
        Self::Refusal(Refusal::Status(status))
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::File(error)
    }
}

/// Makes a call, and writes why it failed to the caller's buffer.
pub(crate) unsafe fn explained(
    text: *mut c_char,
    length: usize,
    call: impl FnOnce() -> Result<(), Failure>,
) -> mft_status {
    let outcome = call();
    let mut text = unsafe { Text::new(text, length) };
    match outcome {
        Ok(()) => MFT_OK,
        Err(Failure::Refusal(refusal)) => {
            refusal.explain(&mut text);
            refusal.status()
        }
        Err(Failure::File(error)) => {
            text.show(&error);
            status::of_kind(error.kind())
        }
        Err(Failure::Journal(error)) => {
            text.show(&error);
            status::MFT_JOURNAL_FAILED
        }
    }
}

pub(crate) unsafe fn path<'a>(path: *const c_char) -> Reply<&'a Path> {
    if path.is_null() {
        return Err(MFT_NULL_POINTER);
    }
    let path = unsafe { CStr::from_ptr(path) };
    #[cfg(unix)]
    return Ok(Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes())));
    #[cfg(not(unix))]
    path.to_str().map(Path::new).map_err(|_| status::MFT_FILE_FAILED)
}

pub(crate) unsafe fn add_table<F: Real>(
    search: *mut Handle<F>,
    config: *const Config<F>,
    file: *const c_char,
    options: *const mft_table_options,
    report: *mut mft_table_report,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    let mut summary = None;
    let add = || unsafe {
        let (config, table) = (Config::read(config)?, table(path(file)?, options)?);
        let output = (!report.is_null()).then(|| Output::new(report)).transpose()?;
        // The config's callbacks may read the search, so they must not run while it is borrowed.
        let config = Config {
            bias: None,
            cost: config.cost.and(Some(nominal_cost)),
            budget: F::of(if size_of::<F>() == size_of::<f32>() { f32::MAX.into() } else { f64::MAX }),
            ..config
        };
        let (_, mut search) = Handle::change(search, false)?;
        let found = config.translate(|config| Ok(search.add_table(config, &table)))??;
        let optimiser::TableReport { used, failed, known, left_out, assumed_full, .. } = found;
        if let Some(output) = output {
            output.write(&mft_table_report {
                size: 0,
                used,
                failed,
                known,
                left_out,
                assumed_full: assumed_full.into(),
                decimal_mark: found.decimal_mark.map_or(0, |mark| mark as usize),
                unused: 0,
            });
        }
        summary = Some(found);
        Ok(())
    };
    let status = unsafe { explained(text, length, add) };
    if let Some(summary) = summary {
        unsafe { Text::new(text, length) }.show(&summary);
    }
    status
}

/// A table needs to know only that there are costs.
unsafe extern "C" fn nominal_cost<F: Real>(_: F, _: *mut core::ffi::c_void) -> F {
    F::of(1.0)
}

unsafe fn table(path: &Path, options: *const mft_table_options) -> Result<Table<'_>, Failure> {
    let mut table = Table::at(path);
    if options.is_null() {
        return Ok(table);
    }
    let options = unsafe { pointers::read_versioned(options) }?;
    let title = |title| unsafe { pointers::name(title) };
    table = title(options.value_column).map_or(table, |title| table.value_column(title));
    table = title(options.fidelity_column).map_or(table, |title| table.fidelity_column(title));
    table = title(options.level_column).map_or(table, |title| table.level_column(title));
    match u8::try_from(options.decimal_mark) {
        Ok(0) => Ok(table),
        Ok(b'.') => Ok(table.decimal_point()),
        Ok(b',') => Ok(table.decimal_comma()),
        _ => Err(Refusal::Field(MFT_BAD_SETTING, "decimal_mark must be 0, '.' or ','").into()),
    }
}

pub(crate) unsafe fn plot(
    journal: *const c_char,
    svg: *const c_char,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    unsafe { explained(text, length, || Ok(optimiser::plot_journal(path(journal)?, path(svg)?)?)) }
}

pub(crate) unsafe fn print_progress<F: Real>(result: *const Summary<F>) -> c_int {
    if let Ok(result) = unsafe { pointers::read_versioned(result) } {
        let line = ProgressLine {
            budget: result.budget.widen(),
            spent: result.spent.widen(),
            last_cost: result.last_cost.widen(),
            last_fidelity: result.last_fidelity.widen(),
            evaluations: result.evaluations,
            failures: result.failures,
            resumed: result.resumed,
            best: (result.has_answer != 0).then(|| (result.value.widen(), result.std_error.widen())),
        };
        // A result from the first release's header ends before these.
        let is_old = result.size < size_of::<Summary<F>>();
        line.print_with(Standing {
            confirmed: result.confirmed != 0,
            feasible: is_old || result.feasible != 0,
            best_seen: if is_old { f64::NAN } else { result.best_seen.widen() },
        });
    }
    0
}
