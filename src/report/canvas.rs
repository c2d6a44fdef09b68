//! Drawing in SVG: marks, text and axes.

use std::fmt::{self, Write};
use std::format;
use std::string::String;
use std::vec::Vec;

use super::number::rounded;

pub(super) const INK: &str = "#222";
pub(super) const FAINT: &str = "#666";
pub(super) const GRID: &str = "#e6e6e6";
pub(super) const ALERT: &str = "#c62828";

/// The colours of fidelity 0, one half and 1. They darken, so that they differ in grey too.
const FIDELITY_COLOURS: [[f64; 3]; 3] = [[240.0, 178.0, 50.0], [46.0, 160.0, 140.0], [38.0, 50.0, 130.0]];

/// An axis has about this many steps between its ticks.
const TICK_STEPS: f64 = 5.0;

pub(super) type Point = (f64, f64);

pub(super) fn fidelity_colour(fidelity: f64) -> String {
    let [low, middle, high] = FIDELITY_COLOURS;
    let (from, to, share) =
        if fidelity < 0.5 { (low, middle, 2.0 * fidelity) } else { (middle, high, 2.0 * fidelity - 1.0) };
    let channels =
        from.iter().zip(to).map(|(from, to)| format!("{:02x}", (from + (to - from) * share) as u8));
    format!("#{}", channels.collect::<String>())
}

/// From values to pixels.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    values: (f64, f64),
    pub pixels: (f64, f64),
}

impl Scale {
    /// A range with no width gets one.
    pub fn new((low, high): (f64, f64), pixels: (f64, f64)) -> Self {
        let margin = if low == 0.0 { 1.0 } else { low.abs() / 10.0 };
        Self { values: if high > low { (low, high) } else { (low - margin, low + margin) }, pixels }
    }

    pub fn at(&self, value: f64) -> f64 {
        let ((low, high), (start, end)) = (self.values, self.pixels);
        let share = (value - low) / (high - low);
        start + (end - start) * if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
    }

    pub fn holds(&self, value: f64) -> bool {
        (self.values.0..=self.values.1).contains(&value)
    }

    /// Round values and their labels.
    fn ticks(&self) -> Vec<(f64, String)> {
        let (low, high) = self.values;
        let rough = (high - low) / TICK_STEPS;
        let decade = libm::exp10(libm::log10(rough).floor());
        let step = decade
            * [1.0, 2.0, 5.0].into_iter().find(|factor| decade * factor * 1.3 >= rough).unwrap_or(10.0);
        let digits = (libm::log10(low.abs().max(high.abs()) / step) as usize).min(14) + 2;
        let values = (0..2 * TICK_STEPS as u32).map(|index| ((low / step).ceil() + f64::from(index)) * step);
        values
            .filter(|&value| self.holds(value))
            .map(|value| (self.at(value), rounded(value, digits)))
            .collect()
    }
}

#[derive(Default)]
pub(super) struct Canvas(pub String);

impl Canvas {
    pub fn put(&mut self, element: fmt::Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.0, "{element}");
    }

    /// `anchor` is `start`, `middle` or `end`.
    pub fn text(&mut self, (x, y): Point, anchor: &str, colour: &str, text: &str) {
        let text = escaped(text);
        self.put(format_args!(
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}">{text}</text>"#
        ));
    }

    pub fn heading(&mut self, (x, y): Point, text: &str) {
        let text = escaped(text);
        self.put(format_args!(
            r#"<text x="{x}" y="{y}" font-size="14" font-weight="bold" fill="{INK}">{text}</text>"#
        ));
    }

    pub fn line(&mut self, points: &[Point], colour: &str, width: f64) {
        let points = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ");
        self.put(format_args!(
            r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#
        ));
    }

    pub fn rectangle(&mut self, (x, y): Point, (width, height): Point, colour: &str) {
        self.put(format_args!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{colour}"/>"#
        ));
    }

    pub fn dot(&mut self, (x, y): Point, radius: f64, colour: &str) {
        self.put(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{colour}"/>"#));
    }

    pub fn ring(&mut self, (x, y): Point, colour: &str) {
        self.put(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="none" stroke="{colour}"/>"#));
    }

    pub fn cross(&mut self, (x, y): Point) {
        self.put(format_args!(r#"<path d="M{x:.1} {y:.1}m-2-2l4 4m0-4l-4 4" stroke="{ALERT}"/>"#));
    }

    /// The ticks, grid lines and label of the upright axis, over the pixels of `span`.
    pub fn upright_axis(&mut self, scale: &Scale, span: (f64, f64), label: &str) {
        let ticks = scale.ticks();
        for (y, text) in &ticks {
            self.line(&[(span.0, *y), (span.1, *y)], GRID, 1.0);
            self.text((span.0 - 6.0, y + 4.0), "end", FAINT, text);
        }
        self.text((span.0, scale.pixels.1 - 8.0), "start", FAINT, label);
    }

    /// The level axis, at the height `y`.
    pub fn level_axis(&mut self, scale: &Scale, y: f64, label: &str) {
        let (left, right) = scale.pixels;
        self.line(&[(left, y), (right, y)], FAINT, 1.0);
        for (x, text) in scale.ticks() {
            self.line(&[(x, y), (x, y + 4.0)], FAINT, 1.0);
            self.text((x, y + 17.0), "middle", FAINT, &text);
        }
        self.text(((left + right) / 2.0, y + 34.0), "middle", FAINT, label);
    }
}

fn escaped(text: &str) -> String {
    let allowed = |letter: char| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace(|letter| !allowed(letter), " ")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
