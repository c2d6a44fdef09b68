//! From values to pixels, on a linear or a logarithmic axis.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::number::rounded;

/// A linear axis has about this many steps between its ticks.
const TICK_STEPS: f64 = 5.0;

/// The least distance between the ticks of a logarithmic axis, as a share of its length.
const TICK_GAP: f64 = 0.11;

/// Values whose sizes differ by this factor get a logarithmic axis.
const DECADES_APART: f64 = 100.0;

/// A logarithmic axis tells sizes apart down to this share of the largest.
const LEAST_SHARE: f64 = 1e-30;

/// The room at each end of a fitted axis, as a share of its range.
const MARGIN: f64 = 0.04;

#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The two ends, warped.
    ends: (f64, f64),
    pub pixels: (f64, f64),
    /// For a logarithmic axis. It plots asinh(value / knee), which is the logarithm well above the knee, and lets the
    /// axis pass through zero below it.
    knee: Option<f64>,
}

impl Scale {
    /// A linear axis. A range with no width gets one.
    pub fn new((low, high): (f64, f64), pixels: (f64, f64)) -> Self {
        let margin = if low == 0.0 { 1.0 } else { low.abs() / 10.0 };
        Self { ends: if high > low { (low, high) } else { (low - margin, low + margin) }, pixels, knee: None }
    }

    /// A logarithmic axis between two numbers of one sign.
    pub fn log((low, high): (f64, f64), pixels: (f64, f64)) -> Self {
        Self::warped((low, high), pixels, Some(low.abs().min(high.abs()) / 1e3))
    }

    /// An axis for the finite ones of these values, if there are any. It is logarithmic if they span decades.
    pub fn fitting(values: impl IntoIterator<Item = f64>, pixels: (f64, f64)) -> Option<Self> {
        let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
        let range = (values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?);
        values.retain(|&value| value != 0.0);
        values.sort_by(|one, other| one.abs().total_cmp(&other.abs()));
        // Among values of both signs a few are near zero by chance, so the lower quartile stands for the small ones.
        let place = if range.0 < 0.0 && range.1 > 0.0 { values.len() / 4 } else { 0 };
        let large = range.0.abs().max(range.1.abs());
        let small = values.get(place).map_or(0.0, |value| value.abs().max(large * LEAST_SHARE));
        let scale = if small < f64::MIN_POSITIVE || large < small * DECADES_APART {
            Self::new(range, pixels)
        } else if range.0 >= small || range.1 <= -small {
            Self::log(range, pixels)
        } else {
            Self::warped(range, pixels, Some(small))
        };
        let margin = (scale.ends.1 - scale.ends.0) * MARGIN;
        Some(Self { ends: (scale.ends.0 - margin, scale.ends.1 + margin), ..scale })
    }

    fn warped((low, high): (f64, f64), pixels: (f64, f64), knee: Option<f64>) -> Self {
        Self { knee, ..Self::new((warp(low, knee), warp(high, knee)), pixels) }
    }

    pub fn at(&self, value: f64) -> f64 {
        let share = self.share(value);
        self.pixels.0
            + (self.pixels.1 - self.pixels.0) * if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
    }

    pub fn holds(&self, value: f64) -> bool {
        (0.0..=1.0).contains(&self.share(value))
    }

    /// The value at a share of the axis's length.
    pub fn value_at(&self, share: f64) -> f64 {
        let warped = self.ends.0 + (self.ends.1 - self.ends.0) * share;
        self.knee.map_or(warped, |knee| knee * libm::sinh(warped))
    }

    fn share(&self, value: f64) -> f64 {
        (warp(value, self.knee) - self.ends.0) / (self.ends.1 - self.ends.0)
    }

    /// An axis's label, which says so if the axis is logarithmic.
    pub fn captioned(&self, label: &str) -> String {
        if self.knee.is_some() && !label.is_empty() { format!("{label} (log scale)") } else { label.into() }
    }

    /// The pixels of round values, and their labels.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let (values, digits) = self.knee.map_or_else(|| self.even_steps(), |knee| (self.decades(knee), 1));
        let shown = values.into_iter().filter(|&value| self.holds(value));
        shown.map(|value| (self.at(value), rounded(value, digits))).collect()
    }

    /// With the digits that tell them apart.
    fn even_steps(&self) -> (Vec<f64>, usize) {
        let (low, high) = self.ends;
        let rough = (high - low) / TICK_STEPS;
        let decade = libm::exp10(libm::log10(rough).floor());
        let step = decade
            * [1.0, 2.0, 5.0].into_iter().find(|factor| decade * factor * 1.3 >= rough).unwrap_or(10.0);
        let digits = (libm::log10(low.abs().max(high.abs()) / step) as usize).min(14) + 2;
        let values = (0..2 * TICK_STEPS as u32).map(|index| ((low / step).ceil() + f64::from(index)) * step);
        (values.collect(), digits)
    }

    /// Zero, the powers of ten, and three times those, as far as there is room for them in that order.
    fn decades(&self, knee: f64) -> Vec<f64> {
        let largest = self.value_at(0.0).abs().max(self.value_at(1.0).abs());
        let [first, last] = [knee, largest].map(|size| libm::log10(size).clamp(-308.0, 308.0).ceil() as i32);
        let multiples = |digit: f64| (first..=last).map(move |power| digit * libm::exp10(power.into()));
        let mut ticks: Vec<f64> = Vec::new();
        for value in [0.0].into_iter().chain([1.0, -1.0, 3.0, -3.0].into_iter().flat_map(multiples)) {
            let is_apart = |&other: &f64| (self.share(other) - self.share(value)).abs() >= TICK_GAP;
            if self.holds(value) && ticks.iter().all(is_apart) {
                ticks.push(value);
            }
        }
        ticks
    }
}

fn warp(value: f64, knee: Option<f64>) -> f64 {
    knee.map_or(value, |knee| libm::asinh(value / knee))
}
