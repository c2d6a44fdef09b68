//! From the objective's values to the model's heights.
//!
//! Heights have mean 0 and spread 1. Values far below the best are pressed together logarithmically, so
//! that they do not swamp the fit near the optimum, and so are values far above it, which are outliers.

use bytemuck::{Pod, Zeroable};

use crate::base::real::Maths;

/// Values stay linear up to this many reaches above the top. Less tames outliers, and flattens a new peak.
const HEADROOM: f64 = 2.0;

/// The size of the values, in the objective's units.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Span {
    /// A value among the best that is no outlier.
    pub top: f64,
    /// How far an ordinary value lies below it. Positive.
    pub reach: f64,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Warp {
    pub span: Span,
    /// The depth below the top, in reaches, at which the slope has halved.
    softness: f64,
    centre: f64,
    spread: f64,
}

impl Warp {
    pub fn new(span: Span, softness: f64, values: impl Iterator<Item = f64>) -> Self {
        let plain = Self { span, softness, centre: 0.0, spread: 1.0 };
        let (mut count, mut centre, mut squares) = (0.0, 0.0, 0.0);
        for (height, _) in values.map(|value| plain.height(value)) {
            count += 1.0;
            let offset = height - centre;
            centre += offset / count;
            squares += offset * (height - centre);
        }
        Self { centre, spread: Maths::sqrt(squares / count).at_least(1e-9), ..plain }
    }

    /// By how much values are pressed together here, below the top.
    pub fn stretch(&self, value: f64) -> f64 {
        1.0 + (self.span.top - value).at_least(0.0) / self.span.reach / self.softness
    }

    /// The height of a value, and its derivative in reaches.
    pub fn height(&self, value: f64) -> (f64, f64) {
        let rise = (value - self.span.top) / self.span.reach;
        let (bent, slope) = if rise < 0.0 {
            let stretch = self.stretch(value);
            (-self.softness * Maths::ln(stretch), 1.0 / stretch)
        } else if rise > HEADROOM {
            let stretch = 1.0 + rise - HEADROOM;
            (HEADROOM + Maths::ln(stretch), 1.0 / stretch)
        } else {
            (rise, 1.0)
        };
        ((bent - self.centre) / self.spread, slope / self.spread)
    }

    /// The value at a height.
    pub fn value(&self, height: f64) -> f64 {
        let bent = self.centre + self.spread * height;
        let rise = if bent < 0.0 {
            self.softness * (1.0 - Maths::exp(-bent / self.softness))
        } else if bent > HEADROOM {
            HEADROOM - 1.0 + Maths::exp(bent - HEADROOM)
        } else {
            bent
        };
        self.span.top + self.span.reach * rise
    }
}
