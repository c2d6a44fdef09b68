//! A list of figures and their bars, shown as a Markdown table.

use std::fmt;

#[derive(Clone, Copy, Debug)]
pub enum Bar {
    AtMost(f64),
    AtLeast(f64),
}

#[derive(Debug, Default)]
pub struct Report {
    /// What was measured, its value, and its bar.
    lines: Vec<[String; 3]>,
    missed: bool,
}

impl Report {
    pub fn met(&self) -> bool {
        !self.missed
    }

    /// A figure that has no bar.
    pub fn note(&mut self, label: impl Into<String>, value: impl ToString) {
        self.lines.push([label.into(), value.to_string(), String::new()]);
    }

    /// A figure that `show` writes with its unit. NaN misses any bar.
    pub fn figure(
        &mut self,
        label: impl Into<String>,
        value: f64,
        bar: Option<Bar>,
        show: fn(f64) -> String,
    ) {
        let (met, mut verdict) = match bar {
            None => (true, String::new()),
            Some(Bar::AtMost(limit)) => (value <= limit, format!("at most {}", show(limit))),
            Some(Bar::AtLeast(limit)) => (value >= limit, format!("at least {}", show(limit))),
        };
        if !met {
            self.missed = true;
            verdict += ": **missed**";
        }
        self.lines.push([label.into(), show(value), verdict]);
    }

    pub fn ratio(&mut self, label: impl Into<String>, value: f64, bar: Option<Bar>) {
        self.figure(label, value, bar, |value| format!("{value:.2}"));
    }

    pub fn share(&mut self, label: impl Into<String>, value: f64, bar: Option<Bar>) {
        self.figure(label, value, bar, |value| format!("{:.1}%", 100.0 * value));
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "| figure | measured | target |\n|---|--:|---|")?;
        self.lines.iter().try_for_each(|line| writeln!(formatter, "| {} |", line.join(" | ")))
    }
}
