//! The C config.

use core::ffi::{c_char, c_int, c_void};

use optimiser::Real;

use crate::pointers::Versioned;
use crate::records::Summary;

/// A problem, and how to search it. Zero is each field's default, and only `size`, `dim`, `lower`, `upper` and
/// `budget` are required. A search copies what it needs, so the config and its arrays need not outlive init.
#[repr(C)]
pub struct Config<F> {
    /// Set it to the struct's sizeof.
    pub size: usize,
    /// The number of parameters, from 1 to MFT_MAX_DIM.
    pub dim: usize,
    /// The least value of each parameter: `dim` finite numbers.
    pub lower: *const F,
    /// The greatest value of each parameter. Both bounds may be asked for.
    pub upper: *const F,
    /// MFT_MINIMIZE (0) or MFT_MAXIMIZE.
    pub goal: i32,
    /// MFT_AUTO (0), MFT_LEAN, MFT_TRACK, MFT_SAFE, MFT_MFPOO, MFT_MFHOO, MFT_POO or MFT_HOO.
    pub strategy: i32,
    /// What all evaluations together may cost, in the unit of the costs. With no word on costs, every
    /// evaluation is at fidelity 1 and costs 1.
    pub budget: F,
    /// The least fidelity of a continuous range, in [0, 1].
    pub min_fidelity: F,
    /// What one evaluation costs at a fidelity in [0, 1]. It must never fall as the fidelity rises. It is read
    /// only when the config is, several times, and must give the same cost each time. It is read at 101 evenly
    /// spaced fidelities, and only those are asked for. Fidelities that cost less than a thousandth of a full
    /// evaluation are left out.
    pub cost: Option<unsafe extern "C" fn(fidelity: F, user: *mut c_void) -> F>,
    /// Goes to every callback.
    pub user: *mut c_void,
    /// The standard deviation of one evaluation at fidelity 1, in the objective's units, or MFT_NOISELESS.
    /// 0: it is estimated. Too low commits early; too high explores for longer.
    pub noise: F,
    /// Stop once a feasible point that was evaluated at full fidelity is this good: at once if its value is exact,
    /// and otherwise when it is better by three standard errors. 0: no target. For a target of 0, give MFT_ZERO.
    pub target: F,
    /// The same seed, config, memory size and results give the same queries on every target.
    pub seed: u64,
    /// For each parameter MFT_REAL, MFT_LOG, MFT_INTEGER, MFT_LOG_INTEGER, MFT_CATEGORICAL or MFT_FIXED. Null: all are
    /// real.
    pub kinds: *const i32,
    /// For each parameter its column's name in journals and tables, 1 to 255 bytes of UTF-8. Null, for the
    /// array or for one name: `x0`, `x1`, and so on.
    pub names: *const *const c_char,
    /// The number of levels of fidelity, up to MFT_MAX_LEVELS. 0: a continuous range. Level i of n has fidelity
    /// i / (n - 1). Their costs come from `level_costs`, `cost` or `measured_cost`.
    pub levels: u32,
    /// Not 0: learn the cost curve from the costs in the reports. Declared costs, if any, are the first estimate.
    /// The budget can then be overrun, by what the last queries in flight cost beyond their estimates.
    pub measured_cost: i32,
    /// The cost of each of the `levels`, cheapest first.
    pub level_costs: *const F,
    /// A first guess: `dim` values. It is the first query, at full fidelity if the budget allows.
    pub guess: *const F,
    /// How far from the guess the optimum is expected, as a share of each range, in (0, 1]. The search then
    /// starts there, and does not explore the rest first. 0: it may be anywhere.
    pub guess_radius: F,
    /// For the paper's strategies: how much the objective varies over the whole box. 0: it is estimated.
    pub nu: F,
    /// For MFHOO and HOO: by what factor that variation shrinks with each split, in (0, 1).
    pub rho: F,
    /// For MFPOO and POO: the largest rho that is tried, in (0, 1).
    pub rho_max: F,
    /// For MFPOO and MFHOO: the most by which a fidelity's values differ from the full ones. It must never rise
    /// with the fidelity, and is read as `cost` is. Null: it is estimated.
    pub bias: Option<unsafe extern "C" fn(fidelity: F, user: *mut c_void) -> F>,
    /// Called after each evaluation of a callback run. Any return but 0 stops the run, which can go on later.
    pub progress: Option<unsafe extern "C" fn(result: *const Summary<F>, user: *mut c_void) -> c_int>,
    /// The most queries in flight, up to MFT_MAX_PENDING. 0: 32, or fewer in a small memory.
    pub max_pending: usize,
    /// The most tree nodes. 0: as many as fit.
    pub capacity: usize,
    /// How many values each evaluation reports beside the objective's, up to MFT_MAX_CONSTRAINTS. By default each must
    /// be at most 0. They go in a report, so they need mft_tell_with or mft_run_with. The paper's strategies take none.
    pub constraints: usize,
    /// For each of them its column's name, as in `names`. It may be null.
    pub constraint_names: *const *const c_char,
    /// For each of them the least value that is feasible, in your units, or -INFINITY. Null: none has one. A limit of
    /// size 1e29 or more is no limit, and a value with no limit on either side is only recorded and modelled.
    pub constraint_lower: *const F,
    /// For each of them the greatest value that is feasible, or INFINITY. Null: none has one, unless
    /// `constraint_lower` is null too; then it is 0.
    pub constraint_upper: *const F,
    /// The number of linear constraints on the parameters, up to MFT_MAX_LINEAR. No point that breaks one is ever
    /// asked for. Each must leave room: for an equality, compute one parameter from the others. The paper's
    /// strategies take none.
    pub linear_constraints: usize,
    /// A row of `dim` coefficients for each, one row after another.
    pub linear_coefficients: *const F,
    /// For each the least that its sum may be, or -INFINITY. Null: none has such a limit.
    pub linear_lower: *const F,
    /// For each the most that its sum may be, or INFINITY. Null: as for `constraint_upper`.
    pub linear_upper: *const F,
    /// Returns 0 for a point that must never be asked for. It sees only points that meet the linear constraints. It
    /// must be quick, always say the same of a point, and leave the search and its memory alone. It and `user` must
    /// outlive the search. If it allows less than about a hundred-thousandth of the points, give a `guess` that it
    /// allows. The paper's strategies take no such callback.
    pub allowed: Option<unsafe extern "C" fn(x: *const F, dim: usize, user: *mut c_void) -> c_int>,
    /// For each categorical parameter the words that journals and tables hold for its values, from `lower` up, joined
    /// as in "steel|aluminium|oak". Null, for the array or for one parameter: they hold numbers.
    pub labels: *const *const c_char,
    /// What reports call the objective, such as "mass". It may be null.
    pub objective_name: *const c_char,
    /// How many of the latest evaluations to keep in the search's memory, for mft_history. 0: none.
    pub history: usize,
}

// SAFETY: it starts with its size, its pointers may be null, and it has no padding, which the layout test checks.
unsafe impl<F: Real> Versioned for Config<F> {}
