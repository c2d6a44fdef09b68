//! The constants and calls that serve both float types.

use core::ffi::c_char;

use optimiser::{Real, Stop, Strategy};

use crate::status::{self, mft_status};

/// `goal`: look for the lowest value.
pub const MFT_MINIMIZE: i32 = 0;
/// `goal`: look for the highest value.
pub const MFT_MAXIMIZE: i32 = 1;

/// `strategy`: the best answer for costly objectives. In too little memory it becomes MFT_LEAN.
pub const MFT_AUTO: i32 = 0;
/// `strategy`: for firmware and cheap objectives: a few kilobytes, and a few microseconds a step.
pub const MFT_LEAN: i32 = 1;
/// `strategy`: the paper's Algorithm 2: several tree searches, each with its own smoothness.
pub const MFT_MFPOO: i32 = 2;
/// `strategy`: the paper's Algorithm 1: one tree search.
pub const MFT_MFHOO: i32 = 3;
/// `strategy`: MFPOO held at full fidelity.
pub const MFT_POO: i32 = 4;
/// `strategy`: MFHOO held at full fidelity.
pub const MFT_HOO: i32 = 5;
/// `strategy`: for replanning: it follows an optimum that moves a little between restarts. It searches only near the
/// guess, one query at a time, and takes no whole or categorical parameters.
pub const MFT_TRACK: i32 = 6;
/// `strategy`: for tuning on a machine: from a `guess` that is known to be safe, it takes only steps that it expects to
/// meet the constraints. That is no guarantee. It works at full fidelity, one query at a time, and takes no whole or
/// categorical parameters. If the guess fails or breaks a constraint, the run ends.
pub const MFT_SAFE: i32 = 7;

/// `kinds`: any number between the bounds.
pub const MFT_REAL: i32 = 0;
/// `kinds`: searched evenly in its logarithm. The bounds must be positive.
pub const MFT_LOG: i32 = 1;
/// `kinds`: a whole number. The bounds must be whole.
pub const MFT_INTEGER: i32 = 2;
/// `kinds`: a whole number that stands for a choice. The choices have no order.
pub const MFT_CATEGORICAL: i32 = 3;
/// `kinds`: always `lower`; `upper` is not read. Equal bounds fix a parameter of any kind too.
pub const MFT_FIXED: i32 = 4;
/// `kinds`: a whole number from 1 up, searched evenly in its logarithm. In float it may be at most 65536.
pub const MFT_LOG_INTEGER: i32 = 5;

/// `output`, in the calls that read the model: the objective. From 0 up it is the index of a constraint.
pub const MFT_OBJECTIVE: i32 = -1;

/// `outcome`: the evaluation gave `value`.
pub const MFT_EVALUATED: i32 = 0;
/// `outcome`: it failed. It is paid for, and counts against the point.
pub const MFT_FAILED: i32 = 1;
/// `outcome`: it was given up. It blames nothing, and is refunded unless a cost is given.
pub const MFT_CANCELLED: i32 = 2;

/// `stop`: the run has not ended.
pub const MFT_RUNNING: i32 = 0;
/// `stop`: the budget buys nothing more of use. Raising it lets the run go on.
pub const MFT_STOP_BUDGET: i32 = 1;
/// `stop`: the target was reached.
pub const MFT_STOP_TARGET: i32 = 2;
/// `stop`: the progress callback stopped the run, or the objective cancelled 100 queries in a row. It can go on.
pub const MFT_STOP_CALLBACK: i32 = 3;
/// `stop`: the objective is noiseless and no point is left to try, or MFT_SAFE knows no safe point.
pub const MFT_STOP_EXHAUSTED: i32 = 4;

/// A flag of mft_restart: keep what was learnt of the noise, and with MFT_TRACK of the steps and the fidelities too.
pub const MFT_KEEP_NOISE: u32 = 1;

/// Stands for a true 0 in `target` and in a report's `cost`, where 0 itself means "not given".
pub const MFT_ZERO: f64 = 1.1754943508222875e-38;
/// `noise`: the objective has none, so no evaluation is repeated.
pub const MFT_NOISELESS: f64 = MFT_ZERO;

/// The most parameters.
pub const MFT_MAX_DIM: usize = 4096;
/// The most levels of fidelity.
pub const MFT_MAX_LEVELS: usize = 256;
/// The most queries in flight.
pub const MFT_MAX_PENDING: usize = 65536;
/// The most constraint values that an evaluation reports.
pub const MFT_MAX_CONSTRAINTS: usize = 32;
/// The most linear constraints.
pub const MFT_MAX_LINEAR: usize = 256;

const _: () = assert!(MFT_MAX_DIM == optimiser::MAX_DIM && MFT_MAX_LEVELS == optimiser::MAX_LEVELS);
const _: () = assert!(MFT_MAX_PENDING == optimiser::MAX_PENDING);
const _: () =
    assert!(MFT_MAX_CONSTRAINTS == optimiser::MAX_OUTPUTS && MFT_MAX_LINEAR == optimiser::MAX_LINEAR);

/// The library's release, such as "1.2.3". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn mft_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// What a status means. The text is static, and never null.
#[unsafe(no_mangle)]
pub extern "C" fn mft_status_text(status: mft_status) -> *const c_char {
    status::text(status).as_ptr()
}

/// Each strategy, at the index of its constant.
pub(crate) const STRATEGIES: [Strategy; 8] = [
    Strategy::Auto,
    Strategy::Lean,
    Strategy::Mfpoo,
    Strategy::Mfhoo,
    Strategy::Poo,
    Strategy::Hoo,
    Strategy::Track,
    Strategy::Safe,
];

pub(crate) fn stop_code(stop: Option<Stop>) -> i32 {
    match stop {
        None => MFT_RUNNING,
        Some(Stop::Target) => MFT_STOP_TARGET,
        Some(Stop::Callback) => MFT_STOP_CALLBACK,
        Some(Stop::Exhausted) => MFT_STOP_EXHAUSTED,
        Some(_) => MFT_STOP_BUDGET,
    }
}

/// A field in which 0 means "not given".
#[cfg_attr(target_os = "none", inline(never))]
pub(crate) fn given<F: Real>(field: F) -> Option<F> {
    (field != F::of(0.0)).then_some(if field == F::of(MFT_ZERO) { F::of(0.0) } else { field })
}
