//! The C config, and its Rust twin.

use core::ffi::{c_char, c_int, c_void};

use optimiser::{Error, Kind, Parameter, Real, unstable_ffi};

use crate::common::{
    MFT_CATEGORICAL, MFT_FIXED, MFT_INTEGER, MFT_LOG, MFT_MAX_DIM, MFT_MAX_LEVELS, MFT_MAXIMIZE,
    MFT_MINIMIZE, MFT_REAL, STRATEGIES, given,
};
use crate::pointers::{self, Text, Versioned};
use crate::records::Summary;
use crate::status::{self, MFT_BAD_PARAMETERS, MFT_BAD_SETTING, mft_status};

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
    /// MFT_AUTO (0), MFT_LEAN, MFT_MFPOO, MFT_MFHOO, MFT_POO or MFT_HOO.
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
    /// Stop once a point that was evaluated at full fidelity is estimated to be this good. 0: no target.
    /// For a target of 0, give MFT_ZERO.
    pub target: F,
    /// The same seed, config, memory size and results give the same queries on every target.
    pub seed: u64,
    /// For each parameter MFT_REAL, MFT_LOG, MFT_INTEGER, MFT_CATEGORICAL or MFT_FIXED. Null: all are real.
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
}

// SAFETY: it starts with its size, its pointers may be null, and it has no padding, which the layout test checks.
unsafe impl<F: Real> Versioned for Config<F> {}

/// Why a config was refused.
pub(crate) enum Refusal {
    Core(Error),
    /// The status, and the text.
    Field(mft_status, &'static str),
    /// The index in `kinds`.
    Kind(usize),
    Status(mft_status),
}

impl Refusal {
    pub fn status(&self) -> mft_status {
        match *self {
            Self::Core(error) => status::of_error(error),
            Self::Field(status, _) | Self::Status(status) => status,
            Self::Kind(_) => MFT_BAD_PARAMETERS,
        }
    }

    pub fn explain(&self, text: &mut Text) {
        match *self {
            // A minimal build's errors have no texts.
            Self::Core(_) if cfg!(all(feature = "minimal", target_os = "none")) => {
                text.push_all(status::text(self.status()).to_bytes())
            }
            Self::Core(error) => error.write(&mut |byte| text.push(byte)),
            Self::Field(_, message) => text.push_all(message.as_bytes()),
            Self::Status(status) => text.push_all(status::text(status).to_bytes()),
            Self::Kind(index) => {
                text.push_all(b"kinds[");
                for place in [1000, 100, 10, 1].into_iter().filter(|&place| place <= index.max(1)) {
                    text.push(b'0' + (index.checked_div(place).unwrap_or(0) % 10) as u8);
                }
                text.push_all(b"] is not a kind of parameter");
            }
        }
    }
}

impl<F: Real> Config<F> {
    pub(crate) unsafe fn read(config: *const Self) -> Result<Self, Refusal> {
        unsafe { pointers::read_versioned(config) }.map_err(Refusal::Status)
    }

    /// Calls `action` with the Rust config, which borrows closures from this frame.
    pub(crate) unsafe fn translate<T>(
        &self,
        action: impl FnOnce(&optimiser::Config<'_, F>) -> Result<T, Error>,
    ) -> Result<T, Refusal> {
        let strategy = unsafe { self.check() }?;
        let describe = |index| unsafe { self.parameter(index) };
        let cost = |fidelity| self.cost.map_or(F::of(1.0), |cost| unsafe { cost(fidelity, self.user) });
        let bias = |fidelity| self.bias.map_or(F::of(0.0), |bias| unsafe { bias(fidelity, self.user) });

        let parameters = unstable_ffi::parameters(self.dim, &describe);
        let start = if self.goal == MFT_MAXIMIZE {
            optimiser::Config::maximize(parameters)
        } else {
            optimiser::Config::minimize(parameters)
        };
        let mut config = start.strategy(strategy).budget(self.budget).seed(self.seed);
        config = config.min_fidelity(self.min_fidelity);
        macro_rules! set {
            ($($method:ident if $value:expr;)*) => {
                $(if let Some(value) = $value {
                    config = config.$method(value);
                })*
            };
        }
        let count = |field: usize| (field != 0).then_some(field);
        // Lengths past the limits reach the core without their arrays, and it names them.
        let levels = self.levels as usize;
        let level_costs =
            (levels <= MFT_MAX_LEVELS).then(|| unsafe { pointers::optional(self.level_costs, levels) });
        let guess = (self.dim <= MFT_MAX_DIM).then(|| unsafe { pointers::optional(self.guess, self.dim) });
        set! {
            cost_with if self.cost.map(|_| &cost);
            bias_with if self.bias.map(|_| &bias);
            levels if count(levels);
            level_costs if level_costs.flatten();
            noise if given(self.noise);
            target if given(self.target);
            guess if guess.flatten();
            guess_radius if given(self.guess_radius);
            nu if given(self.nu);
            rho if given(self.rho);
            rho_max if given(self.rho_max);
            max_pending if count(self.max_pending);
            capacity if count(self.capacity);
        }
        if self.measured_cost != 0 {
            config = config.measured_cost();
        }
        if given(self.noise) == Some(F::of(0.0)) {
            config = config.noiseless();
        }
        action(&config).map_err(Refusal::Core)
    }

    /// Checks what the Rust config cannot express.
    unsafe fn check(&self) -> Result<optimiser::Strategy, Refusal> {
        if self.dim > 0 && (self.lower.is_null() || self.upper.is_null()) {
            let message = if self.lower.is_null() { "lower is null" } else { "upper is null" };
            return Err(Refusal::Field(MFT_BAD_PARAMETERS, message));
        }
        let kinds = (self.dim <= MFT_MAX_DIM).then(|| unsafe { pointers::optional(self.kinds, self.dim) });
        let unknown = |kind: &i32| !(MFT_REAL..=MFT_FIXED).contains(kind);
        if let Some(index) = kinds.flatten().and_then(|kinds| kinds.iter().position(unknown)) {
            return Err(Refusal::Kind(index));
        }
        if !matches!(self.goal, MFT_MINIMIZE | MFT_MAXIMIZE) {
            return Err(Refusal::Field(MFT_BAD_SETTING, "goal must be MFT_MINIMIZE or MFT_MAXIMIZE"));
        }
        let strategy = usize::try_from(self.strategy).ok().and_then(|index| STRATEGIES.get(index));
        strategy.copied().ok_or(Refusal::Field(MFT_BAD_SETTING, "strategy is not a known strategy"))
    }

    /// `index` must be below `dim`, and the config checked.
    unsafe fn parameter<'a>(&self, index: usize) -> Parameter<'a, F> {
        let kind = if self.kinds.is_null() { MFT_REAL } else { unsafe { *self.kinds.add(index) } };
        let lower = unsafe { *self.lower.add(index) };
        let upper = if kind == MFT_FIXED { lower } else { unsafe { *self.upper.add(index) } };
        let kind = match kind {
            MFT_LOG => Kind::Log,
            MFT_INTEGER => Kind::Integer,
            MFT_CATEGORICAL => Kind::Categorical,
            _ => Kind::Real,
        };
        let name =
            if self.names.is_null() { None } else { unsafe { pointers::name(*self.names.add(index)) } };
        let parameter = Parameter::new(kind, lower, upper);
        name.map_or(parameter, |name| parameter.named(name))
    }
}
