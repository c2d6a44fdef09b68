//! Running a test in both float types.

/// The library's float trait, with the arithmetic that a user would add.
pub trait Real: mftree::Real + num_traits::float::FloatCore {}

impl Real for f32 {}
impl Real for f64 {}

/// Makes a test of each generic function, for each float type.
macro_rules! in_both_floats {
    ($($name:ident),* $(,)?) => {
        mod double { $(#[test] fn $name() { super::$name::<f64>() })* }
        mod float { $(#[test] fn $name() { super::$name::<f32>() })* }
    };
}
