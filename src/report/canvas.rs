//! The project's one SVG writer: marks, text and axes.
//!
//! The benchmark's figures compile this file, `scale.rs` and `number.rs` too, so these use nothing else of the crate.

use std::fmt::{self, Write};
use std::format;
use std::string::String;
use std::vec::Vec;

pub(super) use super::scale::Scale;

pub(super) const INK: &str = "#222";
pub(super) const FAINT: &str = "#666";
pub(super) const GRID: &str = "#e6e6e6";
pub(super) const ALERT: &str = "#c62828";

/// The colours of fidelity 0, one half and 1. They darken, so that they differ in grey too.
const FIDELITY_COLOURS: [[f64; 3]; 3] = [[240.0, 178.0, 50.0], [46.0, 160.0, 140.0], [38.0, 50.0, 130.0]];

pub(super) type Point = (f64, f64);

pub(super) fn fidelity_colour(fidelity: f64) -> String {
    let [low, middle, high] = FIDELITY_COLOURS;
    let (from, to, share) =
        if fidelity < 0.5 { (low, middle, 2.0 * fidelity) } else { (middle, high, 2.0 * fidelity - 1.0) };
    let channels =
        from.iter().zip(to).map(|(from, to)| format!("{:02x}", (from + (to - from) * share) as u8));
    format!("#{}", channels.collect::<String>())
}

#[derive(Default)]
pub(super) struct Canvas(pub String);

impl Canvas {
    /// A whole picture on white, with what `draw` puts in it. `title` is for screen readers.
    pub fn picture((width, height): Point, title: &str, draw: impl FnOnce(&mut Self)) -> String {
        let mut canvas = Self::default();
        canvas.put(format_args!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" font-family="sans-serif" font-size="11">"#
        ));
        canvas.put(format_args!("<title>{}</title>", escaped(title)));
        canvas.rectangle((0.0, 0.0), (width, height), "#fff");
        draw(&mut canvas);
        canvas.0 + "</svg>\n"
    }

    /// Draws with the origin moved to a corner.
    pub fn panel(&mut self, (x, y): Point, draw: impl FnOnce(&mut Self)) {
        self.put(format_args!(r#"<g transform="translate({x} {y})">"#));
        draw(self);
        self.put(format_args!("</g>"));
    }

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
        let points = listed(points);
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
        self.text((span.0, scale.pixels.1 - 8.0), "start", FAINT, &scale.captioned(label));
    }

    /// The level axis, at the height `y`.
    pub fn level_axis(&mut self, scale: &Scale, y: f64, label: &str) {
        let (left, right) = scale.pixels;
        self.line(&[(left, y), (right, y)], FAINT, 1.0);
        for (x, text) in scale.ticks() {
            self.line(&[(x, y), (x, y + 4.0)], FAINT, 1.0);
            self.text((x, y + 17.0), "middle", FAINT, &text);
        }
        self.text(((left + right) / 2.0, y + 34.0), "middle", FAINT, &scale.captioned(label));
    }
}

pub(super) fn listed(points: &[Point]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

/// Text that stays text in an element or in a double-quoted attribute, of SVG or HTML.
pub(super) fn escaped(text: &str) -> String {
    let allowed = |letter: char| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace(|letter| !allowed(letter), " ")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
