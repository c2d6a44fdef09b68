//! The problem that the fuzzed files belong to.

use std::path::PathBuf;

use optimiser::{Config, Kind, Parameter, Strategy};

static PARAMETERS: [Parameter<'static, f64>; 3] = [
    Parameter::real(0.0, 10.0).named("width"),
    Parameter::log(0.001, 1000.0).named("rate"),
    Parameter::new(Kind::Integer, 1.0, 8.0).named("fins"),
];

pub fn config() -> Config<'static, f64> {
    Config::minimize(&PARAMETERS).strategy(Strategy::Lean).budget(50.0).level_costs(&[0.1, 0.5, 2.0])
}

/// Writes this process's scratch file, in `TMPDIR`.
pub fn file(text: &[u8]) -> PathBuf {
    let path = std::env::temp_dir().join(format!("mftree-fuzz-{}.csv", std::process::id()));
    std::fs::write(&path, text).unwrap();
    path
}
