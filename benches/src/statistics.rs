//! Summaries of samples.

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let add = |(sum, count), value| (sum + value, count + 1.0);
    let (sum, count) = values.into_iter().fold((0.0, 0.0), add);
    sum / count
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    mean(values.into_iter().map(f64::ln)).exp()
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut sorted: Vec<f64> = values.into_iter().collect();
    sorted.sort_by(f64::total_cmp);
    (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0
}

/// A mean over seeds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Average {
    pub mean: f64,
    /// Infinite for one seed.
    pub std_error: f64,
    pub seeds: usize,
}

impl Average {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let (centre, seeds) = (mean(values.iter().copied()), values.len());
        let variance = mean(values.iter().map(|value| (value - centre).powi(2)));
        let std_error = match seeds {
            0 | 1 => f64::INFINITY,
            _ => (variance / (seeds - 1) as f64).sqrt(),
        };
        Self { mean: centre, std_error, seeds }
    }

    /// Whether the gap is more than `floor` plus two of its standard errors.
    pub fn clearly_above(&self, other: &Self, floor: f64) -> bool {
        self.mean - other.mean > floor + 2.0 * self.std_error.hypot(other.std_error)
    }
}
