//! The problem that the fuzzed files belong to.

use std::path::PathBuf;

use optimiser::{Config, Kind, Parameter, Real, Strategy};

pub struct Problem<F> {
    parameters: [Parameter<'static, F>; 3],
    level_costs: [F; 3],
}

impl<F: Real> Problem<F> {
    pub fn new() -> Self {
        let parameter = |kind, lower, upper| Parameter::new(kind, F::of(lower), F::of(upper));
        let parameters = [
            parameter(Kind::Real, 0.0, 10.0).named("width"),
            parameter(Kind::Log, 0.001, 1000.0).named("rate"),
            parameter(Kind::Integer, 1.0, 8.0).named("fins"),
        ];
        Self { parameters, level_costs: [0.1, 0.5, 2.0].map(F::of) }
    }

    pub fn config(&self, strategy: Strategy) -> Config<'_, F> {
        Config::minimize(&self.parameters)
            .strategy(strategy)
            .budget(F::of(50.0))
            .level_costs(&self.level_costs)
    }
}

/// Writes the scratch file, in the current folder.
pub fn file(text: &[u8]) -> PathBuf {
    let path = PathBuf::from("fuzzed.csv");
    std::fs::write(&path, text).unwrap();
    path
}
