//! Statuses, and their texts.

use core::ffi::CStr;

use optimiser::{Error, ErrorKind};

/// What a call did: 0 is success, other states are positive, and errors are negative.
pub type mft_status = i32;

/// Success.
pub const MFT_OK: mft_status = 0;
/// The run is over, and no query is in flight.
pub const MFT_DONE: mft_status = 1;
/// Tell a result first. This comes only while queries are in flight.
pub const MFT_WAIT: mft_status = 2;
/// A required pointer is null.
pub const MFT_NULL_POINTER: mft_status = -1;
/// A struct's `size` is not set, or the struct sets fields that this library does not know.
pub const MFT_BAD_SIZE: mft_status = -2;
/// The pointer is not a search of this float type.
pub const MFT_NOT_A_SEARCH: mft_status = -3;
/// The search's memory was moved or copied.
pub const MFT_MOVED: mft_status = -4;
/// A callback tried to change the search that is calling it.
pub const MFT_BUSY: mft_status = -5;
/// `dim`, a bound, a kind or a name is wrong.
pub const MFT_BAD_PARAMETERS: mft_status = -6;
/// The budget is not a positive, finite number.
pub const MFT_BAD_BUDGET: mft_status = -7;
/// The budget, or the most that a query may cost, is below the cheapest evaluation.
pub const MFT_UNAFFORDABLE: mft_status = -8;
/// A cost is negative, not finite, missing, or falls with fidelity.
pub const MFT_BAD_COST: mft_status = -9;
/// A fidelity, or the number of levels, is out of range.
pub const MFT_BAD_FIDELITY: mft_status = -10;
/// Another field or argument is out of range, or names a strategy that this build leaves out.
pub const MFT_BAD_SETTING: mft_status = -11;
/// The memory is too small.
pub const MFT_NO_MEMORY: mft_status = -12;
/// A point is out of bounds, not allowed, or fractional where it must be whole.
pub const MFT_BAD_POINT: mft_status = -13;
/// No such query is in flight: it was never given, or already told.
pub const MFT_UNKNOWN_TICKET: mft_status = -14;
/// No evaluation has given a value yet.
pub const MFT_NO_ANSWER: mft_status = -15;
/// The journal could not store the event, so the search is unchanged.
pub const MFT_JOURNAL_FAILED: mft_status = -16;
/// A file could not be opened, read or written.
pub const MFT_FILE_FAILED: mft_status = -17;
/// Another writer has the journal open.
pub const MFT_LOCKED: mft_status = -18;
/// A file or snapshot is damaged, ambiguous, of a later format, or past a limit.
pub const MFT_BAD_FILE: mft_status = -19;
/// The journal or snapshot belongs to another problem.
pub const MFT_OTHER_PROBLEM: mft_status = -20;
/// A constraint's limits, name or coefficients are wrong, a result lacks its constraint values, or the strategy takes
/// no constraints.
pub const MFT_BAD_CONSTRAINTS: mft_status = -21;
/// No point was found that the linear constraints and the `allowed` callback allow.
pub const MFT_NOTHING_ALLOWED: mft_status = -22;
/// The strategy has no model, or too few evaluations to fit it.
pub const MFT_NO_MODEL: mft_status = -23;

/// Whether this build has constraints of any kind, the history and MFT_LOG_INTEGER.
pub(crate) const HAS_EXTRAS: bool =
    cfg!(any(not(target_os = "none"), all(feature = "extras", not(feature = "minimal"))));

/// Firmware spends no flash on statuses that it cannot meet.
const HAS_FILES: bool = cfg!(not(target_os = "none"));

pub(crate) fn text(status: mft_status) -> &'static CStr {
    match status {
        MFT_OK => c"success",
        MFT_DONE => c"the run is over",
        MFT_WAIT => c"tell a result first",
        MFT_NULL_POINTER => c"a required pointer is null",
        MFT_BAD_SIZE => c"a struct's size is not set, or it sets fields that this library does not know",
        MFT_NOT_A_SEARCH => c"not a search of this float type",
        MFT_MOVED => c"the search's memory was moved",
        MFT_BUSY => c"a callback may only read the search that calls it",
        MFT_BAD_PARAMETERS => c"dim, a bound, a kind or a name is wrong: see mft_check",
        MFT_BAD_BUDGET => c"budget must be a positive, finite number",
        MFT_UNAFFORDABLE => c"the budget or max_cost is below the cheapest evaluation of use",
        MFT_BAD_COST => c"a cost is negative, not finite, missing, or falls with fidelity",
        MFT_BAD_FIDELITY => c"a fidelity or the number of levels is out of range",
        MFT_BAD_SETTING => c"a setting is out of range: see mft_check",
        MFT_NO_MEMORY => c"too little memory: see mft_memory_size",
        MFT_BAD_POINT => c"a point is out of bounds, not allowed, or not whole where it must be",
        MFT_UNKNOWN_TICKET => c"unknown ticket: no such query is in flight",
        MFT_NO_ANSWER => c"no answer yet: no evaluation has given a value",
        MFT_JOURNAL_FAILED => c"the journal could not store the event",
        MFT_FILE_FAILED if HAS_FILES => c"a file could not be opened, read or written",
        MFT_LOCKED if HAS_FILES => c"another writer has the journal open",
        MFT_BAD_FILE if HAS_EXTRAS => {
            c"a file or snapshot is damaged, ambiguous, of a later format, or past a limit"
        }
        MFT_OTHER_PROBLEM if HAS_EXTRAS => c"the journal or snapshot belongs to another problem",
        MFT_BAD_CONSTRAINTS => c"constraints or their values are wrong or missing",
        MFT_NOTHING_ALLOWED if HAS_EXTRAS => c"the known constraints allow no point",
        MFT_NO_MODEL => c"the strategy has no model, or none yet",
        _ => c"unknown status",
    }
}

pub(crate) fn of_error(error: Error) -> mft_status {
    of_kind(error.kind())
}

pub(crate) fn of_kind(kind: ErrorKind) -> mft_status {
    match kind {
        ErrorKind::Parameters => MFT_BAD_PARAMETERS,
        ErrorKind::Budget => MFT_BAD_BUDGET,
        ErrorKind::Unaffordable => MFT_UNAFFORDABLE,
        ErrorKind::Cost => MFT_BAD_COST,
        ErrorKind::Fidelity => MFT_BAD_FIDELITY,
        ErrorKind::Memory => MFT_NO_MEMORY,
        ErrorKind::Point => MFT_BAD_POINT,
        ErrorKind::Ticket => MFT_UNKNOWN_TICKET,
        ErrorKind::NoAnswer => MFT_NO_ANSWER,
        ErrorKind::Journal => MFT_JOURNAL_FAILED,
        ErrorKind::File => MFT_FILE_FAILED,
        ErrorKind::Locked => MFT_LOCKED,
        ErrorKind::Format => MFT_BAD_FILE,
        ErrorKind::OtherProblem => MFT_OTHER_PROBLEM,
        ErrorKind::Outputs | ErrorKind::Constraints => MFT_BAD_CONSTRAINTS,
        ErrorKind::NothingAllowed => MFT_NOTHING_ALLOWED,
        ErrorKind::NoModel => MFT_NO_MODEL,
        _ => MFT_BAD_SETTING,
    }
}

/// The result of a call before it becomes one number.
pub(crate) type Reply<T = mft_status> = Result<T, mft_status>;
