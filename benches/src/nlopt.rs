//! The few calls of the system's NLopt that the peers need. The `nlopt` crate would build its own
//! copy of the library in place of the one that users install.

use std::ffi::{c_int, c_uint, c_ulong, c_void};

/// Values of `nlopt_algorithm`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Algorithm {
    DirectL = 1,
    OriginalDirectL = 7,
    Crs2 = 19,
    Bobyqa = 34,
}

type Callback = extern "C" fn(c_uint, *const f64, *mut f64, *mut c_void) -> f64;

#[link(name = "nlopt")]
unsafe extern "C" {
    safe fn nlopt_srand(seed: c_ulong);
    safe fn nlopt_create(algorithm: c_int, dim: c_uint) -> *mut c_void;
    fn nlopt_destroy(optimiser: *mut c_void);
    fn nlopt_set_lower_bounds1(optimiser: *mut c_void, bound: f64) -> c_int;
    fn nlopt_set_upper_bounds1(optimiser: *mut c_void, bound: f64) -> c_int;
    fn nlopt_set_xtol_abs1(optimiser: *mut c_void, tolerance: f64) -> c_int;
    fn nlopt_set_maxeval(optimiser: *mut c_void, evaluations: c_int) -> c_int;
    fn nlopt_set_max_objective(optimiser: *mut c_void, callback: Callback, data: *mut c_void) -> c_int;
    fn nlopt_optimize(optimiser: *mut c_void, point: *mut f64, value: *mut f64) -> c_int;
}

/// The step at which a local method has converged.
const LOCAL_TOLERANCE: f64 = 1e-6;

extern "C" fn trampoline<O: FnMut(&[f64]) -> f64>(
    dim: c_uint,
    point: *const f64,
    _gradient: *mut f64,
    data: *mut c_void,
) -> f64 {
    // SAFETY: `data` is the closure that `maximize` lent, and NLopt passes `dim` coordinates.
    unsafe { (*data.cast::<O>())(std::slice::from_raw_parts(point, dim as usize)) }
}

/// Searches the unit cube from `start`. It may stop early, or run a few evaluations over, so the
/// objective keeps the count and the best point.
pub fn maximize<O: FnMut(&[f64]) -> f64>(
    algorithm: Algorithm,
    mut start: Vec<f64>,
    evaluations: usize,
    seed: u64,
    mut objective: O,
) {
    nlopt_srand(seed as c_ulong);
    let optimiser = nlopt_create(algorithm as c_int, start.len() as c_uint);
    assert!(!optimiser.is_null(), "NLopt has no {algorithm:?}");
    // SAFETY: the optimiser is live until it is destroyed, and `start` and `objective` outlive it.
    unsafe {
        nlopt_set_lower_bounds1(optimiser, 0.0);
        nlopt_set_upper_bounds1(optimiser, 1.0);
        if algorithm == Algorithm::Bobyqa {
            nlopt_set_xtol_abs1(optimiser, LOCAL_TOLERANCE);
        }
        nlopt_set_maxeval(optimiser, c_int::try_from(evaluations).unwrap_or(c_int::MAX));
        nlopt_set_max_objective(optimiser, trampoline::<O>, (&raw mut objective).cast());
        nlopt_optimize(optimiser, start.as_mut_ptr(), &mut 0.0);
        nlopt_destroy(optimiser);
    }
}
