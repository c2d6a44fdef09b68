//! From the C config to its Rust twin.

use optimiser::{Error, Kind, Parameter, Real, unstable_ffi};

use crate::common::{
    MFT_CATEGORICAL, MFT_FIXED, MFT_INTEGER, MFT_LOG, MFT_LOG_INTEGER, MFT_MAX_DIM, MFT_MAX_LEVELS,
    MFT_MAXIMIZE, MFT_MINIMIZE, MFT_REAL, STRATEGIES, given,
};
use crate::config::Config;
use crate::constraints::Checked;
use crate::environment::outside;
use crate::pointers::{self, Text};
use crate::status::{self, HAS_EXTRAS, MFT_BAD_CONSTRAINTS, MFT_BAD_PARAMETERS, MFT_BAD_SETTING, mft_status};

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
            // Without the extras, errors have no texts.
            Self::Core(_) if !HAS_EXTRAS => text.push_all(status::text(self.status()).to_bytes()),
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
    #[cfg(not(any(target_os = "none", feature = "float-only")))]
    pub(crate) unsafe fn translate<T>(
        &self,
        action: impl FnOnce(&optimiser::Config<'_, F>) -> Result<T, Error>,
    ) -> Result<T, Refusal> {
        unsafe { self.translate_among::<{ unstable_ffi::BUILT }, true, T>(action) }
    }

    /// The same, with the strategies that `unstable_ffi::among` links.
    pub(crate) unsafe fn translate_among<const SET: u8, const RUNS: bool, T>(
        &self,
        action: impl FnOnce(&optimiser::Config<'_, F>) -> Result<T, Error>,
    ) -> Result<T, Refusal> {
        let strategy = unsafe { self.check() }?;
        let describe = |index| unsafe { self.parameter(index) };
        let cost =
            |fidelity| self.cost.map_or(F::of(1.0), |cost| outside(|| unsafe { cost(fidelity, self.user) }));
        let bias =
            |fidelity| self.bias.map_or(F::of(0.0), |bias| outside(|| unsafe { bias(fidelity, self.user) }));

        let parameters = unstable_ffi::parameters(self.dim, &describe);
        let start = if self.goal == MFT_MAXIMIZE {
            optimiser::Config::maximize(parameters)
        } else {
            optimiser::Config::minimize(parameters)
        };
        let mut config =
            unstable_ffi::among::<F, SET, RUNS>(start, strategy).budget(self.budget).seed(self.seed);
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
            objective_name if unsafe { pointers::name(self.objective_name) };
        }
        if self.measured_cost != 0 {
            config = config.measured_cost();
        }
        if given(self.noise) == Some(F::of(0.0)) {
            config = config.noiseless();
        }
        unsafe { Checked::new(self) }.apply(&mut config);
        action(&config).map_err(Refusal::Core)
    }

    /// Checks what the Rust config cannot express.
    #[inline(always)]
    unsafe fn check(&self) -> Result<optimiser::Strategy, Refusal> {
        if self.dim > 0 && (self.lower.is_null() || self.upper.is_null()) {
            let message = if self.lower.is_null() { "lower is null" } else { "upper is null" };
            return Err(Refusal::Field(MFT_BAD_PARAMETERS, message));
        }
        let kinds = (self.dim <= MFT_MAX_DIM).then(|| unsafe { pointers::optional(self.kinds, self.dim) });
        let unknown =
            |kind: &i32| !(MFT_REAL..=if HAS_EXTRAS { MFT_LOG_INTEGER } else { MFT_FIXED }).contains(kind);
        if let Some(index) = kinds.flatten().and_then(|kinds| kinds.iter().position(unknown)) {
            return Err(Refusal::Kind(index));
        }
        let extras =
            self.constraints | self.linear_constraints | self.history | usize::from(self.allowed.is_some());
        if !HAS_EXTRAS && extras != 0 {
            return Err(Refusal::Field(MFT_BAD_SETTING, "this build leaves out a setting"));
        }
        if HAS_EXTRAS && self.linear_constraints > 0 && self.linear_coefficients.is_null() {
            return Err(Refusal::Field(MFT_BAD_CONSTRAINTS, "linear_coefficients is null"));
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
            MFT_LOG_INTEGER if HAS_EXTRAS => Kind::LogInteger,
            _ => Kind::Real,
        };
        let parameter = Parameter::new(kind, lower, upper);
        #[cfg(not(target_os = "none"))]
        let parameter = unsafe { pointers::name_at(self.labels, index) }
            .map_or(parameter, |labels| unstable_ffi::with_labels(parameter, labels));
        unsafe { pointers::name_at(self.names, index) }.map_or(parameter, |name| parameter.named(name))
    }
}
