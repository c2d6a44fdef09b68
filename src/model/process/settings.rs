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

/// The least step of the gain and the shifts, which move the mean itself.
const FINE_STEP: f64 = 0.004;

/// The limits of a length, as logarithms. Longer lets an idle axis cost less.
const SHORTEST: f64 = -6.0;
const LONGEST: f64 = 4.5;

/// A shift is stored in units of this, so that the same steps suit it.
pub(super) const SHIFT_UNIT: f64 = 0.05;

/// The noise of an objective that has none, in reaches. Less resolves more, until rounding takes over.
const LEAST_NOISE: f64 = 1e-7;

/// What a step is multiplied by while its direction holds, and when it turns. Bolder settles less.
const SPEED_UP: f64 = 1.5;
const SLOW_DOWN: f64 = 0.45;

/// The gap's log variances before any data, their spread, and how far they fall with full trust. Higher
/// tests the cheap levels more; lower pools them more.
const USUAL_GAP: f64 = -1.4;
const USUAL_GAP_TREND: f64 = -5.3;
const GAP_SPREAD: f64 = 2.5;
const TRUST_DROP: f64 = 3.5;

/// How far the log of the top rung's noise may lie above the cheapest's, and below. More above lets
/// noise hide a gap.
const NOISIER_TOP: f64 = 0.3;
const QUIETER_TOP: f64 = 0.7;

/// A length before any data, over the root of the number of axes. Longer extrapolates more boldly.
const USUAL_LENGTH: f64 = 0.38;

/// The prior spread of the log lengths about their mean, and of the gap's about those. More finds idle
/// axes sooner, and takes weak ones for idle.
const LENGTH_SPREAD: f64 = 0.55;
const GAP_LENGTH_SPREAD: f64 = 0.5;

/// How far the gap's lengths follow the pattern of the cheap ones, and by what logarithm they are longer.
const GAP_LIKENESS: f64 = 0.7;
const GAP_LENGTH_RATIO: f64 = 0.3;

/// The prior variance of the mean log length, and of the mean log ratio.
const MEAN_LENGTH_VARIANCE: f64 = 0.7;

/// The pull of all shifts together towards none. Less follows a displaced optimum sooner, and noise too.
const SHIFT_PENALTY: f64 = 3.2;

/// In units of [`SHIFT_UNIT`].
const MOST_SHIFT: f64 = 8.0;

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
            turned if turned > 0.0 => SLOW_DOWN * self.step.abs(),
            _ => SPEED_UP * self.step.abs(),
        };
        self.step = size.within(least_step, MOST_STEP) * if self.slope > 0.0 { -1.0 } else { 1.0 };
        self.value = (self.value + self.step).within(least, most);
        self.slope = 0.0;
    }
}

/// A normal prior, hard limits, and how finely the setting moves.
struct Prior {
    centre: f64,
    spread: f64,
    least: f64,
    most: f64,
    least_step: f64,
}

const fn prior(centre: f64, spread: f64, least: f64, most: f64) -> Prior {
    Prior { centre, spread, least, most, least_step: LEAST_STEP }
}

/// What the user said of the noise at full fidelity.
#[derive(Clone, Copy)]
pub(crate) enum NoiseHint {
    Unknown,
    Known(f64),
    Absent,
}

/// Logarithms: of the variances in [`Parts`], or as stated.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Shared {
    /// Not a setting: the first reach, so that the objective's scale drops out before any logarithm.
    unit: f64,
    pub smooth: Setting,
    pub trend: Setting,
    pub gap: Setting,
    pub gap_trend: Setting,
    pub gap_offset: Setting,
    pub detail: Setting,
    pub fineness: Setting,
    pub grain: Setting,
    /// Not a logarithm.
    pub gain: Setting,
    pub bend: Setting,
    /// Of the variance by which a site may miss the model, over its squared depth below the best.
    pub slack: Setting,
    /// Of the warp's softness, over `unit`.
    pub softness: Setting,
    /// Of the noise's standard deviation on the cheapest rung and the top one, over `unit`.
    pub cheap_noise: Setting,
    pub top_noise: Setting,
    /// Not a logarithm: 0 if the noise is even in values, and 1 if it is even in heights.
    pub flare: Setting,
    /// Of the share of the noise's variance that equal seeds do not share.
    pub own_noise: Setting,
}

impl Shared {
    fn with_priors(&mut self, span: Span) -> [(&mut Setting, Prior); 16] {
        let reach = Maths::ln(span.reach / self.unit);
        // The noise passes through the warp as through a straight line, so the warp must bend slowly beside it.
        let stiffest = (self.cheap_noise.value.at_most(self.top_noise.value) + 2.5 - 1.8 * self.flare.value)
            .within(reach - 3.0, reach + 1.0);
        let noise = |spread| prior(reach - 2.5, spread, reach + Maths::ln(LEAST_NOISE), reach + 3.0);
        [
            (&mut self.smooth, prior(0.0, 3.0, -8.0, 10.0)),
            (&mut self.trend, prior(-2.0, 4.0, -16.0, 8.0)),
            (&mut self.gap, prior(USUAL_GAP, GAP_SPREAD, -16.0, 10.0)),
            (&mut self.gap_trend, prior(USUAL_GAP_TREND, GAP_SPREAD, -18.0, 8.0)),
            (&mut self.gap_offset, prior(0.0, 3.0, -4.0, 14.0)),
            (&mut self.detail, prior(-7.0, f64::INFINITY, -30.0, 1.0)),
            (&mut self.fineness, prior(3.5, 1.5, 2.0, 10.0)),
            (&mut self.grain, prior(-8.0, f64::INFINITY, -30.0, 0.0)),
            (&mut self.gain, Prior { least_step: FINE_STEP, ..prior(1.0, 0.4, -2.0, 30.0) }),
            (&mut self.bend, prior(0.0, 0.4, -2.0, 4.0)),
            (&mut self.slack, prior(-8.0, 4.0, -20.0, -5.0)),
            (&mut self.softness, prior(reach + 0.7, 1.5, stiffest, reach + 7.0)),
            (&mut self.cheap_noise, noise(3.0)),
            (&mut self.top_noise, noise(10.0)),
            (&mut self.flare, prior(0.3, 0.5, 0.0, 1.0)),
            // The centre lies beyond the limit, so seeds are taken to matter only on clear evidence.
            (&mut self.own_noise, prior(9.0, 1.5, -4.0, 0.0)),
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
        Maths::ln(USUAL_LENGTH * Maths::sqrt(self.axes.len() as f64))
    }

    pub fn reset(&mut self, span: Span) {
        self.shared.unit = span.reach;
        for (setting, prior) in self.shared.with_priors(span) {
            *setting = Setting::new(prior.centre);
        }
        let length = Setting::new(self.usual_length());
        self.axes.fill(PerAxis { length, gap_length: length, shift: Setting::new(0.0) });
    }

    /// Takes back the gain, the shifts and any shrinking of the gap.
    pub fn hold_gap(&mut self) {
        let Shared { gap, gap_trend, gain, .. } = &mut *self.shared;
        (gap.value, gap_trend.value) =
            (gap.value.at_least(USUAL_GAP), gap_trend.value.at_least(USUAL_GAP_TREND));
        gain.value = 1.0;
        self.axes.iter_mut().for_each(|axis| axis.shift.value = 0.0);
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
            NoiseHint::Known(noise) => self.shared.top_noise.value = Maths::ln(noise / self.shared.unit),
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
            gap.slope += trust * TRUST_DROP / (GAP_SPREAD * GAP_SPREAD);
        }
        let spread =
            if shared.top_noise.value > shared.cheap_noise.value { NOISIER_TOP } else { QUIETER_TOP };
        shared.cheap_noise.slope -= shared.top_noise.pull(shared.cheap_noise.value, spread);
        for (setting, prior) in shared.with_priors(span) {
            setting.pull(prior.centre, prior.spread);
            setting.advance(prior.least, prior.most, prior.least_step);
        }
        let count = self.axes.len() as f64;
        let mean = |figure: fn(&PerAxis) -> f64| self.axes.iter().map(figure).sum::<f64>() / count;
        let (length, ratio) =
            (mean(|axis| axis.length.value), mean(|axis| axis.gap_length.value - axis.length.value));
        let shift = Maths::sqrt(count * mean(|axis| axis.shift.value * axis.shift.value)).at_least(0.1);
        let usual = self.usual_length();
        for axis in self.axes.iter_mut() {
            axis.length.pull(length, LENGTH_SPREAD);
            axis.length.slope += (length - usual) / (count * MEAN_LENGTH_VARIANCE);
            axis.gap_length
                .pull(length + GAP_LIKENESS * (axis.length.value - length) + ratio, GAP_LENGTH_SPREAD);
            axis.gap_length.slope += (ratio - GAP_LENGTH_RATIO) / (count * MEAN_LENGTH_VARIANCE);
            axis.shift.slope += SHIFT_PENALTY * Maths::sqrt(count) * axis.shift.value / shift;
            axis.length.advance(SHORTEST, LONGEST, LEAST_STEP);
            axis.gap_length.advance(SHORTEST, LONGEST, LEAST_STEP);
            axis.shift.advance(-MOST_SHIFT, MOST_SHIFT, FINE_STEP);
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
            bend: shared.bend.exp(),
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
        let Shared { unit, cheap_noise, top_noise, .. } = &*self.shared;
        unit * Maths::exp(cheap_noise.value * (1.0 - dearness) + top_noise.value * dearness)
    }

    /// How much noisier a value is than the best, where the warp presses values together by `stretch`.
    pub fn flare(&self, stretch: f64) -> f64 {
        Maths::pow(stretch, self.shared.flare.value)
    }

    pub fn seed_share(&self) -> f64 {
        1.0 - self.shared.own_noise.exp()
    }

    pub fn slack(&self) -> f64 {
        self.shared.slack.exp()
    }

    /// In reaches.
    pub fn softness(&self, span: Span) -> f64 {
        self.shared.softness.exp() * (self.shared.unit / span.reach)
    }
}
