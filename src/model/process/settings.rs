//! The model's hyperparameters, their priors, and the rule that moves them.
//!
//! Each follows only the sign of its slope, with a step of its own (Riedmiller and Braun's Rprop). That
//! needs no line search, keeps up with data that keep arriving, and is deaf to rounding.

use bytemuck::{Pod, Zeroable};

use super::kernel::{Kernel, Parts};
use super::warp::Span;
use crate::base::real::Maths;
use crate::base::slices::at;

/// Steps, in units of a logarithm. Smaller ones jitter less, and take longer to follow a change.
const FIRST_STEP: f64 = 0.3;
const LEAST_STEP: f64 = 0.03;
const MOST_STEP: f64 = 1.0;

/// A shift is stored in units of this, so that the same steps suit it.
pub(super) const SHIFT_UNIT: f64 = 0.05;

/// The noise of an objective that has none, in reaches. Less resolves more, until rounding takes over.
const LEAST_NOISE: f64 = 1e-7;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Setting {
    pub value: f64,
    /// The derivative of the negative log posterior, while it is being summed.
    pub slope: f64,
    /// The last move; its sign is the direction.
    step: f64,
}

impl Setting {
    fn new(value: f64) -> Self {
        Self { value, slope: 0.0, step: 0.0 }
    }

    fn exp(&self) -> f64 {
        Maths::exp(self.value)
    }

    /// Adds the slope of a normal prior, and returns it.
    fn pull(&mut self, centre: f64, spread: f64) -> f64 {
        let slope = (self.value - centre) / (spread * spread);
        self.slope += slope;
        slope
    }

    fn advance(&mut self, least: f64, most: f64, least_step: f64) {
        let size = match self.step * self.slope {
            _ if self.step == 0.0 => FIRST_STEP,
            turned if turned > 0.0 => 0.45 * self.step.abs(),
            _ => 1.5 * self.step.abs(),
        };
        self.step = size.within(least_step, MOST_STEP) * if self.slope > 0.0 { -1.0 } else { 1.0 };
        self.value = (self.value + self.step).within(least, most);
        self.slope = 0.0;
    }
}

/// A normal prior, and hard limits.
struct Prior {
    centre: f64,
    spread: f64,
    least: f64,
    most: f64,
}

const fn prior(centre: f64, spread: f64, least: f64, most: f64) -> Prior {
    Prior { centre, spread, least, most }
}

/// What the user said of the noise at full fidelity.
#[derive(Clone, Copy)]
pub(crate) enum NoiseHint {
    Unknown,
    Known(f64),
    Absent,
}

/// All but `gain` are logarithms: of the variances in [`Parts`], or as stated.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Shared {
    pub smooth: Setting,
    pub trend: Setting,
    pub gap: Setting,
    pub gap_trend: Setting,
    pub gap_offset: Setting,
    pub detail: Setting,
    pub fineness: Setting,
    pub grain: Setting,
    pub gain: Setting,
    /// Of the variance by which a site may miss the model, over its squared depth below the best.
    pub slack: Setting,
    /// Of the warp's softness, in the objective's units.
    pub softness: Setting,
    /// Of the noise's standard deviation on the cheapest rung and the top one, in the objective's units.
    pub cheap_noise: Setting,
    pub top_noise: Setting,
    /// Not a logarithm: 0 if the noise is even in values, and 1 if it is even in heights.
    pub flare: Setting,
}

impl Shared {
    fn with_priors(&mut self, span: Span) -> [(&mut Setting, Prior); 14] {
        let reach = Maths::ln(span.reach);
        // The noise passes through the warp as through a straight line, so the warp must bend slowly beside it.
        let stiffest = (self.cheap_noise.value.at_most(self.top_noise.value) + 2.5 - 1.8 * self.flare.value)
            .within(reach + -3.0, reach + 1.0);
        let noise = |spread| prior(reach - 3.0, spread, reach + Maths::ln(LEAST_NOISE), reach + 3.0);
        [
            (&mut self.smooth, prior(0.0, 2.5, -8.0, 10.0)),
            (&mut self.trend, prior(-3.0, 4.0, -16.0, 8.0)),
            (&mut self.gap, prior(-2.0, 2.5, -16.0, 10.0)),
            (&mut self.gap_trend, prior(-4.5, 2.5, -18.0, 8.0)),
            (&mut self.gap_offset, prior(0.0, 3.0, -4.0, 14.0)),
            (&mut self.detail, prior(-7.0, f64::INFINITY, -30.0, 1.0)),
            (&mut self.fineness, prior(3.5, 1.5, 2.0, 10.0)),
            (&mut self.grain, prior(-8.0, f64::INFINITY, -30.0, 0.0)),
            (&mut self.gain, prior(1.0, 0.6, -2.0, 30.0)),
            (&mut self.slack, prior(-8.0, 4.0, -20.0, -5.0)),
            (&mut self.softness, prior(reach + 0.7, 1.5, stiffest, reach + 7.0)),
            (&mut self.cheap_noise, noise(3.0)),
            (&mut self.top_noise, noise(10.0)),
            (&mut self.flare, prior(0.3, 0.5, 0.0, 1.0)),
        ]
    }
}

/// The logarithms of an axis's lengths in `cheap` and in `gap`, and its shift.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PerAxis {
    pub length: Setting,
    pub gap_length: Setting,
    pub shift: Setting,
}

pub(super) struct Settings<'a> {
    pub shared: &'a mut Shared,
    pub axes: &'a mut [PerAxis],
}

impl Settings<'_> {
    /// The length that is expected before any data, as a logarithm.
    fn usual_length(&self) -> f64 {
        Maths::ln(0.5 * Maths::sqrt(self.axes.len() as f64))
    }

    pub fn reset(&mut self, span: Span) {
        for (setting, prior) in self.shared.with_priors(span) {
            *setting = Setting::new(prior.centre);
        }
        let length = Setting::new(self.usual_length());
        self.axes.fill(PerAxis { length, gap_length: length, shift: Setting::new(0.0) });
    }

    /// Lets what describes the gap move in long steps again.
    pub fn loosen_gap(&mut self) {
        let Shared { gap, gap_trend, gap_offset, gain, .. } = &mut *self.shared;
        for setting in [gap, gap_trend, gap_offset] {
            setting.step = 0.7 * setting.step.signum();
        }
        gain.step = 0.15 * gain.step.signum();
        for axis in self.axes.iter_mut() {
            (axis.gap_length.step, axis.shift.step) =
                (0.15 * axis.gap_length.step.signum(), 0.3 * axis.shift.step.signum());
        }
    }

    /// Brings the settings that have units within their limits for this span, and to what is known.
    pub fn confine(&mut self, span: Span, hint: NoiseHint) {
        match hint {
            NoiseHint::Unknown => {}
            NoiseHint::Known(noise) => self.shared.top_noise.value = Maths::ln(noise),
            NoiseHint::Absent => {
                (self.shared.cheap_noise.value, self.shared.top_noise.value) = (f64::MIN, f64::MIN);
            }
        }
        for (setting, prior) in self.shared.with_priors(span) {
            setting.value = setting.value.within(prior.least, prior.most);
        }
    }

    /// Adds the priors' slopes to those of the likelihood, and takes one step.
    pub fn advance(&mut self, span: Span, trust: f64) {
        let shared = &mut *self.shared;
        for gap in [&mut shared.gap, &mut shared.gap_trend] {
            gap.slope += trust * 4.0 / (2.5 * 2.5);
        }
        let spread = if shared.top_noise.value > shared.cheap_noise.value { 0.3 } else { 0.7 };
        shared.cheap_noise.slope -= shared.top_noise.pull(shared.cheap_noise.value, spread);
        for (setting, prior) in shared.with_priors(span) {
            setting.pull(prior.centre, prior.spread);
            setting.advance(
                prior.least,
                prior.most,
                if prior.centre == 1.0 && prior.least == -2.0 { 0.003 } else { LEAST_STEP },
            );
        }
        let count = self.axes.len() as f64;
        let mean = |figure: fn(&PerAxis) -> f64| self.axes.iter().map(figure).sum::<f64>() / count;
        let (length, ratio) =
            (mean(|axis| axis.length.value), mean(|axis| axis.gap_length.value - axis.length.value));
        let shift = Maths::sqrt(count * mean(|axis| axis.shift.value * axis.shift.value)).at_least(0.1);
        let usual = self.usual_length();
        for axis in self.axes.iter_mut() {
            axis.length.pull(length, 0.8);
            axis.length.slope += (length - usual) / (count * 0.7);
            axis.gap_length.pull(length + 0.7 * (axis.length.value - length) + ratio, 0.6);
            axis.gap_length.slope += (ratio - 0.3) / (count * 0.6);
            axis.shift.slope += 1.8 * Maths::sqrt(count) * axis.shift.value / shift;
            axis.length.advance(-6.0, 4.5, LEAST_STEP);
            axis.gap_length.advance(-6.0, 4.5, LEAST_STEP);
            axis.shift.advance(-8.0, 8.0, 0.005);
        }
    }

    pub fn apply(&self, kernel: &mut Kernel<'_>) {
        let shared = &*self.shared;
        *kernel.parts = Parts {
            smooth: shared.smooth.exp(),
            trend: shared.trend.exp(),
            gap: shared.gap.exp(),
            gap_trend: shared.gap_trend.exp(),
            gap_offset: shared.gap_offset.exp(),
            detail: shared.detail.exp(),
            fineness: shared.fineness.exp(),
            grain: shared.grain.exp(),
            gain: shared.gain.value,
        };
        for (index, metric) in kernel.metrics.iter_mut().enumerate() {
            let axis = at(self.axes, index);
            metric.weight = Maths::exp(-2.0 * axis.length.value);
            metric.gap_weight = Maths::exp(-2.0 * axis.gap_length.value);
            metric.shift = if metric.categorical == 0 { SHIFT_UNIT * axis.shift.value } else { 0.0 };
        }
    }

    /// The standard deviation of one evaluation, in the objective's units.
    pub fn noise(&self, dearness: f64) -> f64 {
        Maths::exp(self.shared.cheap_noise.value * (1.0 - dearness) + self.shared.top_noise.value * dearness)
    }

    /// How much noisier a value is than the best, where the warp presses values together by `stretch`.
    pub fn flare(&self, stretch: f64) -> f64 {
        Maths::pow(stretch, self.shared.flare.value)
    }

    pub fn slack(&self) -> f64 {
        self.shared.slack.exp()
    }

    /// In reaches.
    pub fn softness(&self, span: Span) -> f64 {
        self.shared.softness.exp() / span.reach
    }
}
