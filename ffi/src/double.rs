//! The `mft_` exports, in double.

use core::ffi::{c_char, c_void};

use optimiser::unstable_ffi;

use crate::calls::run::Objective;
use crate::calls::{drive, model, read, run, setup, snapshot};
use crate::config::Config;
use crate::environment::{enter, inside};
use crate::records::{Evaluation, Query, Report, Summary};
use crate::status::mft_status;

/// A search. It lives in the memory that mft_init was given.
pub struct mft_search;

pub type mft_config = Config<f64>;
pub type mft_query = Query<f64>;
pub type mft_report = Report<f64>;
pub type mft_result = Summary<f64>;
pub type mft_evaluation = Evaluation<f64>;

/// The objective at the point `x` and a fidelity in [0, 1]. NaN means "failed".
pub type mft_objective =
    Option<unsafe extern "C" fn(x: *const f64, dim: usize, fidelity: f64, user: *mut c_void) -> f64>;

/// An objective that sees the whole query. The report comes with its size set and a NaN value.
pub type mft_full_objective = Option<
    unsafe extern "C" fn(
        x: *const f64,
        dim: usize,
        query: *const mft_query,
        report: *mut mft_report,
        user: *mut c_void,
    ),
>;

/// Checks a config, and explains what is wrong by field and index, as in "upper[3] is below lower[3]".
/// The text is cut to `length` bytes with its NUL, is empty on success, and may be null. 128 bytes are enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_check(
    config: *const mft_config,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    inside(|| unsafe { setup::check(config, text, length) })
}

/// The bytes that serve this config's budget fully, or 0 if the config is wrong. It is capped near 32 MiB, unless
/// the least that the config needs is more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_memory_size(config: *const mft_config) -> usize {
    inside(|| unsafe { setup::memory_size(config).unwrap_or(0) })
}

/// Makes a search in `memory`, which may have any alignment and content, and must then stay where it is. It works in
/// as little as it is given, down to MFT_MIN_MEMORY(dim). There is nothing to free: when you are done with the
/// search, the memory is yours again.
///
/// It needs the memory to look for a point that the linear constraints and `allowed` allow. So a refusal that they
/// cause may come after it has overwritten a search that was there. On a host, mft_check finds the same beforehand.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_init(
    memory: *mut c_void,
    bytes: usize,
    config: *const mft_config,
    search: *mut *mut mft_search,
) -> mft_status {
    enter(|| unsafe { setup::init::<_, { unstable_ffi::BUILT }>(memory, bytes, config, search.cast()) })
}

/// mft_init for MFT_TRACK alone. A program that calls this in place of mft_init, and links the static library with
/// --gc-sections, holds no other strategy. The config's `strategy` may be left 0; one that names another is refused.
#[cfg(feature = "track")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_init_track(
    memory: *mut c_void,
    bytes: usize,
    config: *const mft_config,
    search: *mut *mut mft_search,
) -> mft_status {
    enter(|| unsafe { setup::init::<_, { unstable_ffi::TRACK }>(memory, bytes, config, search.cast()) })
}

/// Like mft_init_track, for MFT_SAFE.
#[cfg(feature = "safe")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_init_safe(
    memory: *mut c_void,
    bytes: usize,
    config: *const mft_config,
    search: *mut *mut mft_search,
) -> mft_status {
    enter(|| unsafe { setup::init::<_, { unstable_ffi::SAFE }>(memory, bytes, config, search.cast()) })
}

/// Like mft_init_track, for MFT_LEAN.
#[cfg(feature = "lean")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_init_lean(
    memory: *mut c_void,
    bytes: usize,
    config: *const mft_config,
    search: *mut *mut mft_search,
) -> mft_status {
    enter(|| unsafe { setup::init::<_, { unstable_ffi::LEAN }>(memory, bytes, config, search.cast()) })
}

/// Like mft_init_track, for MFT_MFPOO, MFT_MFHOO, MFT_POO and MFT_HOO. A `strategy` of 0 means MFT_MFPOO.
#[cfg(feature = "paper")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_init_paper(
    memory: *mut c_void,
    bytes: usize,
    config: *const mft_config,
    search: *mut *mut mft_search,
) -> mft_status {
    enter(|| unsafe { setup::init::<_, { unstable_ffi::PAPER }>(memory, bytes, config, search.cast()) })
}

/// Evaluates the objective until the run ends or the progress callback stops it, and returns MFT_OK; the result's
/// `stop` says which. Queries that are in flight, as after a journal is resumed, are evaluated first. Each
/// evaluation is charged as reserved, so `measured_cost` needs mft_run_with. So do `constraints`: this call refuses
/// them before any evaluation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_run(search: *mut mft_search, objective: mft_objective) -> mft_status {
    enter(|| unsafe { run::run(search.cast(), objective.map(Objective::Plain)) })
}

/// Like mft_run, with an objective that sees the whole query and fills in a report. After a bad report the run
/// ends with an error, and that query stays in flight. 100 cancellations in a row stop it, as `progress` can.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_run_with(search: *mut mft_search, objective: mft_full_objective) -> mft_status {
    enter(|| unsafe { run::run(search.cast(), objective.map(Objective::Full)) })
}

/// One slice of mft_run_with, for a caller with a deadline: at most `evaluations` of them. Returns MFT_DONE once it
/// finds the run over, and otherwise MFT_OK, also if a callback cut the slice short.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_run_for(
    search: *mut mft_search,
    objective: mft_full_objective,
    evaluations: usize,
) -> mft_status {
    enter(|| unsafe { run::run_for(search.cast(), objective.map(Objective::Full), evaluations as u64) })
}

/// mft_init, mft_run and mft_best in one call, which allocates its own memory and frees it.
#[cfg(not(target_os = "none"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_optimize(
    config: *const mft_config,
    objective: mft_objective,
    x: *mut f64,
    result: *mut mft_result,
) -> mft_status {
    enter(|| unsafe { run::optimize(config, objective.map(Objective::Plain), x, result) })
}

/// Reserves the cost of the next query, and writes it, with its `dim` values in `x`. Or it writes nothing and returns
/// MFT_WAIT, if a result must be told first, or MFT_DONE, if the run is over and nothing is in flight.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_ask(search: *mut mft_search, x: *mut f64, query: *mut mft_query) -> mft_status {
    enter(|| unsafe { drive::ask(search.cast(), None, x, query) })
}

/// Like mft_ask, for a query that costs at most `max_cost`. MFT_UNAFFORDABLE says that nothing of use is that cheap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_ask_within(
    search: *mut mft_search,
    max_cost: f64,
    x: *mut f64,
    query: *mut mft_query,
) -> mft_status {
    enter(|| unsafe { drive::ask(search.cast(), Some(max_cost), x, query) })
}

/// Gives the value of a query in flight, which is charged as reserved. NaN means "failed". Queries may be told in
/// any order, each once, and also after the budget is cut or the target reached. With `constraints`, a value needs
/// mft_tell_with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_tell(search: *mut mft_search, ticket: u64, value: f64) -> mft_status {
    enter(|| unsafe { drive::tell(search.cast(), ticket, value) })
}

/// Like mft_tell, with an outcome, a measured cost and the constraint values. After an error the query stays in flight.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_tell_with(
    search: *mut mft_search,
    ticket: u64,
    report: *const mft_report,
) -> mft_status {
    enter(|| unsafe { drive::tell_with(search.cast(), ticket, report) })
}

/// Writes the query in flight at `index`, below the result's `pending`; past that it returns MFT_UNKNOWN_TICKET.
/// The order changes when one is told.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_pending(
    search: *const mft_search,
    index: usize,
    x: *mut f64,
    query: *mut mft_query,
) -> mft_status {
    enter(|| unsafe { read::pending(search.cast(), index, x, query) })
}

/// Adds an evaluation that was made outside this search, at any time and at no charge. NaN means "failed". Level i
/// of n has fidelity i / (n - 1). A fidelity below 1 counts as the nearest cheap one that the search uses. A search
/// that runs at full fidelity alone passes over it. A point that is not allowed gives MFT_BAD_POINT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_add_earlier(
    search: *mut mft_search,
    x: *const f64,
    fidelity: f64,
    value: f64,
) -> mft_status {
    enter(|| unsafe { drive::add_earlier(search.cast(), x, fidelity, value) })
}

/// Raises or lowers the whole budget, what is spent included. The search plans from what is left, so a cut to a little
/// more than `spent` + `reserved` says "finish now", and a rise lets a finished run go on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_set_budget(search: *mut mft_search, budget: f64) -> mft_status {
    enter(|| unsafe { drive::set_budget(search.cast(), budget) })
}

/// Begins again with all of the budget as it was last set, in time that does not grow with the memory. The evaluations
/// are forgotten, the tickets in flight become unknown, and learnt costs are kept. `guess` and `guess_radius` replace
/// the config's, and may be null and 0. `flags` is 0 or MFT_KEEP_NOISE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_restart(
    search: *mut mft_search,
    guess: *const f64,
    guess_radius: f64,
    flags: u32,
) -> mft_status {
    enter(|| unsafe { drive::restart(search.cast(), guess, guess_radius, flags) })
}

/// Writes the answer so far, with its `dim` values in `x`. It is cheap and changes nothing. Until an evaluation has
/// given a value, it returns MFT_NO_ANSWER. With MFT_AUTO and MFT_LEAN:
///
/// - If any evaluation at full fidelity gave a value, the final answer is such a point, earlier ones included. It is
///   never a point that failed. Any other answer has `confirmed` 0.
/// - If any of those met every constraint, it is one that did. Otherwise it breaks them least, and has `feasible` 0.
/// - Without noise, whether declared or evident, it is the best of them, with the value that was observed. With noise,
///   its value is an estimate that agrees with the observations there, within `std_error`.
/// - MFT_STOP_TARGET is claimed only for a confirmed, feasible answer that reaches the target with confidence.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_best(
    search: *const mft_search,
    x: *mut f64,
    result: *mut mft_result,
) -> mft_status {
    enter(|| unsafe { read::best(search.cast(), false, x, result) })
}

/// Like mft_best, for the best point that was evaluated at full fidelity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_best_confirmed(
    search: *const mft_search,
    x: *mut f64,
    result: *mut mft_result,
) -> mft_status {
    enter(|| unsafe { read::best(search.cast(), true, x, result) })
}

/// Writes the result without the point. It succeeds even while there is no answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_progress(search: *const mft_search, result: *mut mft_result) -> mft_status {
    enter(|| unsafe { read::progress(search.cast(), result) })
}

/// Like mft_add_earlier, with the value, the outcome and the constraint values in a report. Its cost is not read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_add_earlier_with(
    search: *mut mft_search,
    x: *const f64,
    fidelity: f64,
    report: *const mft_report,
) -> mft_status {
    enter(|| unsafe { drive::add_earlier_with(search.cast(), x, fidelity, report) })
}

/// Writes the constraint values of mft_best's answer, as estimated at full fidelity, and their standard errors. Each
/// array has room for the config's `constraints`. `std_errors` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_best_constraints(
    search: *const mft_search,
    values: *mut f64,
    std_errors: *mut f64,
) -> mft_status {
    enter(|| unsafe { read::best_constraints(search.cast(), false, values, std_errors) })
}

/// Like mft_best_constraints, for the answer of mft_best_confirmed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_best_confirmed_constraints(
    search: *const mft_search,
    values: *mut f64,
    std_errors: *mut f64,
) -> mft_status {
    enter(|| unsafe { read::best_constraints(search.cast(), true, values, std_errors) })
}

/// Writes one of the evaluations since the start or the last restart, or returns MFT_DONE if `index` is past the last.
/// Earlier and failed ones are among them, and cancelled ones are not. The search keeps as many of the latest as the
/// config's `history` says, with the oldest at index 0; if that is 0, this returns MFT_BAD_SETTING. `x` and
/// `constraints` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_history(
    search: *const mft_search,
    index: usize,
    x: *mut f64,
    constraints: *mut f64,
    evaluation: *mut mft_evaluation,
) -> mft_status {
    enter(|| unsafe { read::history(search.cast(), index, [x, constraints], evaluation) })
}

/// Writes what the model expects at a point and a fidelity, without the noise. `output` is MFT_OBJECTIVE or the index
/// of a constraint. The truth should lie within two `std_error` of the mean, nineteen times in twenty. `std_error` may
/// be null.
///
/// This call and the next two work in the search's memory, and change nothing that it does later. Only MFT_AUTO has a
/// model, and only after a few evaluations. Otherwise they return MFT_NO_MODEL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_predict(
    search: *mut mft_search,
    output: i32,
    x: *const f64,
    fidelity: f64,
    mean: *mut f64,
    std_error: *mut f64,
) -> mft_status {
    enter(|| unsafe { model::predict(search.cast(), output, x, fidelity, [mean, std_error]) })
}

/// Writes how much each parameter matters to an output: `dim` shares that sum to 1. A fixed parameter has 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_importance(
    search: *mut mft_search,
    output: i32,
    shares: *mut f64,
) -> mft_status {
    enter(|| unsafe { model::importance(search.cast(), output, shares) })
}

/// Writes how well a fidelity agrees with the full one on an output: the model's correlation between their values over
/// the box. An offset or a factor between them does not lower it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_agreement(
    search: *mut mft_search,
    output: i32,
    fidelity: f64,
    correlation: *mut f64,
) -> mft_status {
    enter(|| unsafe { model::agreement(search.cast(), output, fidelity, correlation) })
}

/// Writes a snapshot to `bytes`, which has `room` of them, and its length to `length`. With null `bytes` it gives only
/// the length. A snapshot holds the problem, the budget, what is spent and the config's `history`, with a version and
/// a checksum, and every later release restores it. With no history it returns MFT_BAD_SETTING.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_save(
    search: *const mft_search,
    bytes: *mut c_void,
    room: usize,
    length: *mut usize,
) -> mft_status {
    enter(|| unsafe { snapshot::save::<f64>(search.cast(), bytes, room, length) })
}

/// Takes up the snapshot that these `length` bytes begin with, in a search that mft_init has just made, at any
/// address, for the same problem and with a `history`. It returns MFT_BAD_FILE for bytes that are damaged, cut short or
/// no snapshot, and MFT_OTHER_PROBLEM for another problem or float type. It takes as long as the run's asks and tells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_restore(
    search: *mut mft_search,
    bytes: *const c_void,
    length: usize,
) -> mft_status {
    enter(|| unsafe { snapshot::restore::<f64>(search.cast(), bytes, length) })
}
