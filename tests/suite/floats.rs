//! Running a test in both float types.

/// Makes a test of each generic function, for each float type.
macro_rules! in_both_floats {
    ($($name:ident),* $(,)?) => {
        mod double { $(#[test] fn $name() { super::$name::<f64>() })* }
        mod float { $(#[test] fn $name() { super::$name::<f32>() })* }
    };
}
