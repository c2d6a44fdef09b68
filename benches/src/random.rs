//! The distributions that the problems and the simulated workers draw from.

use std::f64::consts::TAU;

/// A seeded generator.
pub struct Random(fastrand::Rng);

impl Random {
    /// Streams with different purposes are unrelated, even for the same seed.
    pub fn new(purpose: &str, seed: u64) -> Self {
        let mix = |state: u64, byte: u8| fastrand::Rng::with_seed(state ^ u64::from(byte)).u64(..);
        let bytes = purpose.bytes().chain(seed.to_le_bytes());
        Self(fastrand::Rng::with_seed(bytes.fold(0, mix)))
    }

    pub fn seed(&mut self) -> u64 {
        self.0.u64(..)
    }

    pub fn between(&mut self, lower: f64, upper: f64) -> f64 {
        lower + (upper - lower) * self.0.f64()
    }

    /// A point of the cube `[lower, upper)^dim`.
    pub fn point(&mut self, dim: usize, lower: f64, upper: f64) -> Vec<f64> {
        (0..dim).map(|_| self.between(lower, upper)).collect()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.f64() < probability
    }

    pub fn sign(&mut self) -> f64 {
        if self.0.bool() { 1.0 } else { -1.0 }
    }

    pub fn permutation(&mut self, length: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..length).collect();
        self.0.shuffle(&mut order);
        order
    }

    /// With mean 1.
    pub fn exponential(&mut self) -> f64 {
        -(1.0 - self.0.f64()).ln()
    }

    pub fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * (TAU * self.0.f64()).cos()
    }

    /// Student's t with two degrees of freedom, whose variance is infinite.
    pub fn heavy_tailed(&mut self) -> f64 {
        self.normal() / self.exponential().max(f64::MIN_POSITIVE).sqrt()
    }
}
