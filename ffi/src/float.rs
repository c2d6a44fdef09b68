//! The `mftf_` exports, in float.

use core::ffi::{c_char, c_void};

use optimiser::unstable_ffi;

use crate::calls::run::Objective;
use crate::calls::{drive, model, read, run, setup, snapshot};
use crate::config::Config;
use crate::environment::{enter, inside};
use crate::records::{Evaluation, Query, Report, Summary};
use crate::status::mft_status;

/// mft_search, in float.
pub struct mftf_search;

pub type mftf_config = Config<f32>;
pub type mftf_query = Query<f32>;
pub type mftf_report = Report<f32>;
pub type mftf_result = Summary<f32>;
pub type mftf_evaluation = Evaluation<f32>;

/// mft_objective, in float.
pub type mftf_objective =
    Option<unsafe extern "C" fn(x: *const f32, dim: usize, fidelity: f32, user: *mut c_void) -> f32>;

/// mft_full_objective, in float.
pub type mftf_full_objective = Option<
    unsafe extern "C" fn(
        x: *const f32,
        dim: usize,
        query: *const mftf_query,
        report: *mut mftf_report,
        user: *mut c_void,
    ),
>;

/// mft_check, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_check(
    config: *const mftf_config,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    inside(|| unsafe { setup::check(config, text, length) })
}

/// mft_memory_size, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_memory_size(config: *const mftf_config) -> usize {
    inside(|| unsafe { setup::memory_size(config).unwrap_or(0) })
}

/// mft_init, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_init(
    memory: *mut c_void,
    bytes: usize,
    config: *const mftf_config,
    search: *mut *mut mftf_search,
) -> mft_status {
    enter(|| unsafe { setup::init::<_, { unstable_ffi::BUILT }>(memory, bytes, config, search.cast()) })
}

/// mft_init_track, in float.
#[cfg(feature = "track")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_init_track(
    memory: *mut c_void,
    bytes: usize,
    config: *const mftf_config,
    search: *mut *mut mftf_search,
) -> mft_status {
    enter(|| unsafe { setup::init::<_, { unstable_ffi::TRACK }>(memory, bytes, config, search.cast()) })
}

/// mft_init_safe, in float.
#[cfg(feature = "safe")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_init_safe(
    memory: *mut c_void,
    bytes: usize,
    config: *const mftf_config,
    search: *mut *mut mftf_search,
) -> mft_status {
    enter(|| unsafe { setup::init::<_, { unstable_ffi::SAFE }>(memory, bytes, config, search.cast()) })
}

/// mft_init_lean, in float.
#[cfg(feature = "lean")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_init_lean(
    memory: *mut c_void,
    bytes: usize,
    config: *const mftf_config,
    search: *mut *mut mftf_search,
) -> mft_status {
    enter(|| unsafe { setup::init::<_, { unstable_ffi::LEAN }>(memory, bytes, config, search.cast()) })
}

/// mft_init_paper, in float.
#[cfg(feature = "paper")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_init_paper(
    memory: *mut c_void,
    bytes: usize,
    config: *const mftf_config,
    search: *mut *mut mftf_search,
) -> mft_status {
    enter(|| unsafe { setup::init::<_, { unstable_ffi::PAPER }>(memory, bytes, config, search.cast()) })
}

/// mft_run, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_run(search: *mut mftf_search, objective: mftf_objective) -> mft_status {
    enter(|| unsafe { run::run(search.cast(), objective.map(Objective::Plain)) })
}

/// mft_run_with, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_run_with(
    search: *mut mftf_search,
    objective: mftf_full_objective,
) -> mft_status {
    enter(|| unsafe { run::run(search.cast(), objective.map(Objective::Full)) })
}

/// mft_run_for, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_run_for(
    search: *mut mftf_search,
    objective: mftf_full_objective,
    evaluations: usize,
) -> mft_status {
    enter(|| unsafe { run::run_for(search.cast(), objective.map(Objective::Full), evaluations as u64) })
}

/// mft_optimize, in float.
#[cfg(not(target_os = "none"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_optimize(
    config: *const mftf_config,
    objective: mftf_objective,
    x: *mut f32,
    result: *mut mftf_result,
) -> mft_status {
    enter(|| unsafe { run::optimize(config, objective.map(Objective::Plain), x, result) })
}

/// mft_ask, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_ask(
    search: *mut mftf_search,
    x: *mut f32,
    query: *mut mftf_query,
) -> mft_status {
    enter(|| unsafe { drive::ask(search.cast(), None, x, query) })
}

/// mft_ask_within, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_ask_within(
    search: *mut mftf_search,
    max_cost: f32,
    x: *mut f32,
    query: *mut mftf_query,
) -> mft_status {
    enter(|| unsafe { drive::ask(search.cast(), Some(max_cost), x, query) })
}

/// mft_tell, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_tell(search: *mut mftf_search, ticket: u64, value: f32) -> mft_status {
    enter(|| unsafe { drive::tell(search.cast(), ticket, value) })
}

/// mft_tell_with, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_tell_with(
    search: *mut mftf_search,
    ticket: u64,
    report: *const mftf_report,
) -> mft_status {
    enter(|| unsafe { drive::tell_with(search.cast(), ticket, report) })
}

/// mft_pending, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_pending(
    search: *const mftf_search,
    index: usize,
    x: *mut f32,
    query: *mut mftf_query,
) -> mft_status {
    enter(|| unsafe { read::pending(search.cast(), index, x, query) })
}

/// mft_add_earlier, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_add_earlier(
    search: *mut mftf_search,
    x: *const f32,
    fidelity: f32,
    value: f32,
) -> mft_status {
    enter(|| unsafe { drive::add_earlier(search.cast(), x, fidelity, value) })
}

/// mft_set_budget, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_set_budget(search: *mut mftf_search, budget: f32) -> mft_status {
    enter(|| unsafe { drive::set_budget(search.cast(), budget) })
}

/// mft_restart, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_restart(
    search: *mut mftf_search,
    guess: *const f32,
    guess_radius: f32,
    flags: u32,
) -> mft_status {
    enter(|| unsafe { drive::restart(search.cast(), guess, guess_radius, flags) })
}

/// mft_best, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_best(
    search: *const mftf_search,
    x: *mut f32,
    result: *mut mftf_result,
) -> mft_status {
    enter(|| unsafe { read::best(search.cast(), false, x, result) })
}

/// mft_best_confirmed, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_best_confirmed(
    search: *const mftf_search,
    x: *mut f32,
    result: *mut mftf_result,
) -> mft_status {
    enter(|| unsafe { read::best(search.cast(), true, x, result) })
}

/// mft_progress, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_progress(search: *const mftf_search, result: *mut mftf_result) -> mft_status {
    enter(|| unsafe { read::progress(search.cast(), result) })
}

/// mft_add_earlier_with, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_add_earlier_with(
    search: *mut mftf_search,
    x: *const f32,
    fidelity: f32,
    report: *const mftf_report,
) -> mft_status {
    enter(|| unsafe { drive::add_earlier_with(search.cast(), x, fidelity, report) })
}

/// mft_best_constraints, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_best_constraints(
    search: *const mftf_search,
    values: *mut f32,
    std_errors: *mut f32,
) -> mft_status {
    enter(|| unsafe { read::best_constraints(search.cast(), false, values, std_errors) })
}

/// mft_best_confirmed_constraints, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_best_confirmed_constraints(
    search: *const mftf_search,
    values: *mut f32,
    std_errors: *mut f32,
) -> mft_status {
    enter(|| unsafe { read::best_constraints(search.cast(), true, values, std_errors) })
}

/// mft_history, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_history(
    search: *const mftf_search,
    index: usize,
    x: *mut f32,
    constraints: *mut f32,
    evaluation: *mut mftf_evaluation,
) -> mft_status {
    enter(|| unsafe { read::history(search.cast(), index, [x, constraints], evaluation) })
}

/// mft_predict, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_predict(
    search: *mut mftf_search,
    output: i32,
    x: *const f32,
    fidelity: f32,
    mean: *mut f32,
    std_error: *mut f32,
) -> mft_status {
    enter(|| unsafe { model::predict(search.cast(), output, x, fidelity, [mean, std_error]) })
}

/// mft_importance, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_importance(
    search: *mut mftf_search,
    output: i32,
    shares: *mut f32,
) -> mft_status {
    enter(|| unsafe { model::importance(search.cast(), output, shares) })
}

/// mft_agreement, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_agreement(
    search: *mut mftf_search,
    output: i32,
    fidelity: f32,
    correlation: *mut f32,
) -> mft_status {
    enter(|| unsafe { model::agreement(search.cast(), output, fidelity, correlation) })
}

/// mft_save, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_save(
    search: *const mftf_search,
    bytes: *mut c_void,
    room: usize,
    length: *mut usize,
) -> mft_status {
    enter(|| unsafe { snapshot::save::<f32>(search.cast(), bytes, room, length) })
}

/// mft_restore, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_restore(
    search: *mut mftf_search,
    bytes: *const c_void,
    length: usize,
) -> mft_status {
    enter(|| unsafe { snapshot::restore::<f32>(search.cast(), bytes, length) })
}
