//! What the model recommends, and how that reaches the incumbent, which keeps the answer's contract.

use bytemuck::{Pod, Zeroable};

use super::context::{Context, narrow, vector};
use super::evidence::{Evidence, FEW_REPEATS, Quantity};
use super::feasibility::Candidate;
use super::noise::LEAST_ERROR;
use super::planner::Planner;
use super::repeats;
use super::surrogate::Surrogate;
use crate::base::real::{Maths, Real};
use crate::base::slices::{at, copy, head};
use crate::model::gp::{MOST_AXES, Noise};
use crate::strategies::contract::{Observation, Reading, Situation};
use crate::strategies::incumbent::{FEASIBLE_ERRORS, Incumbent, Nominee, Sample, reconcile};

/// The model's standard deviation is widened by this factor, since its hyperparameters are estimates.
const WIDENING: f64 = 1.2;

/// The objective and the further outputs.
const MOST_QUANTITIES: usize = 33;

/// With no repeat, the model can hardly tell noise from detail. Its estimate counts from this many observations, and
/// widens the errors by this factor.
const MANY: usize = 30;
const UNREPEATED_DOUBT: f64 = 2.0;

/// Noise that comes from the seeds was sampled only once for each, which widens the errors by this share.
const SEEDED_DOUBT: f64 = 0.1;

/// What is believed of one output at one point, at full fidelity. All are NaN for an output with no model.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Belief {
    mean: f64,
    deviation: f64,
    /// The standard deviation of one evaluation.
    noise: f64,
}

impl Belief {
    fn new(evidence: &Evidence<'_>, surrogate: &mut Surrogate<'_>, point: &[f64], output: usize) -> Self {
        let (place, top) = (surrogate.region().embed(point), evidence.levels.top());
        let Some(mut process) = surrogate.process(Quantity::Output(output)) else {
            return Self { mean: f64::NAN, deviation: f64::NAN, noise: f64::NAN };
        };
        let height = process.predict(&place, top);
        let [mean, deviation] = process.transform().belief(height, top);
        let modelled = process.transform().value(height.mean, top).1 * Maths::sqrt(process.noise(top));
        // Values that share their seeds look smoother than they are, so the repeats have the last word.
        let noise = match evidence.noise.of(output, evidence.levels, top) {
            Noise::About { deviation, .. } => modelled.at_least(deviation),
            _ => modelled,
        };
        let doubt =
            evidence.student(output).unwrap_or(UNREPEATED_DOUBT) + SEEDED_DOUBT * process.seed_share();
        let noise = noise.at_least(least_noise(evidence, output) / doubt);
        let deviation = WIDENING * deviation * (noise / modelled).at_least(1.0);
        // Cheap values may be offset, so only the full ones tell how high the function lies.
        let dataset = &evidence.dataset;
        let full: f64 =
            dataset.on_level(evidence.levels, top).map(|index| f64::from(dataset.get(index).count)).sum();
        let least = if full > 0.0 { noise / Maths::sqrt(full) } else { 0.0 };
        Self { mean, deviation: doubt * deviation.at_least(least), noise: doubt * noise }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Recommendation {
    point: [f64; MOST_AXES],
    beliefs: [Belief; MOST_QUANTITIES],
    /// 1 until the incumbent has it.
    is_new: u64,
}

impl Recommendation {
    /// The best point that was evaluated at full fidelity, and that the incumbent will call feasible if it will any.
    pub fn choose(
        now: &Context<'_>,
        evidence: &Evidence<'_>,
        surrogate: &mut Surrogate<'_>,
    ) -> Option<Candidate> {
        let dataset = &evidence.dataset;
        let is_confirmed = |index| evidence.is_confirmed(now, index);
        // By how many standard errors the noisy outputs fall short of their margins.
        let shortfall = |surrogate: &mut Surrogate<'_>, index| {
            let outputs = evidence.limited(now).filter(|&output| evidence.student(output).is_some());
            let shortfalls = outputs.map(|output| {
                let belief = Belief::new(evidence, surrogate, dataset.point(index), output);
                let error = belief.noise / Maths::sqrt(f64::from(dataset.get(index).count));
                let observed = [at(dataset.moments(index), output).mean, error];
                let [mean, error] = reconcile(observed, [belief.mean, belief.deviation]);
                let [lower, upper] = Quantity::Output(output).limits(now);
                (FEASIBLE_ERRORS - (mean - lower).at_most(upper - mean) / error).at_least(0.0)
            });
            shortfalls.sum()
        };
        Candidate::best(now, evidence, surrogate, &is_confirmed, &shortfall)
    }

    pub fn update(&mut self, evidence: &Evidence<'_>, surrogate: &mut Surrogate<'_>, best: &Candidate) {
        copy(&mut self.point, &best.point);
        for (output, belief) in self.beliefs.iter_mut().enumerate().take(evidence.dataset.quantities()) {
            *belief = Belief::new(evidence, surrogate, &best.point, output);
        }
        self.is_new = 1;
    }
}

/// Shared seeds hide their noise from the model, so the first few repeats are all that is known of it, even those at poor
/// points, which the search's estimate leaves out. This is their deviation, or else 0.
fn least_noise(evidence: &Evidence<'_>, output: usize) -> f64 {
    let dataset = &evidence.dataset;
    let (squares, repeats) = dataset.valued().fold((0.0, 0.0), |(squares, repeats), (index, observation)| {
        (squares + at(dataset.moments(index), output).squares, repeats + f64::from(observation.count - 1))
    });
    if evidence.twin.is_seeded() && (1.0..=FEW_REPEATS).contains(&repeats) {
        Maths::sqrt(squares / repeats)
    } else {
        0.0
    }
}

pub(super) fn set_noise<F: Real>(
    now: &Situation<'_, F>,
    incumbent: &mut Incumbent<'_, F>,
    planner: &mut Planner<'_>,
) {
    let (recommendation, evidence) = planner.recommendation();
    let is_measuring = repeats::are_under_way(&Context::of(now), evidence);
    incumbent.set_noise(now, &|output| {
        let modelled = recommendation.beliefs.get(output).map_or(0.0, |belief| belief.noise);
        F::of(match evidence.noise.of(output, evidence.levels, evidence.levels.top()) {
            Noise::Absent => 0.0,
            // Declared noise is taken at its word.
            Noise::About { deviation, error } if error < LEAST_ERROR => deviation,
            // The first repeat may agree by luck, and a target would be claimed on its word.
            Noise::About { .. } if is_measuring => f64::INFINITY,
            Noise::About { .. } if modelled > 0.0 => modelled,
            Noise::About { deviation, .. } => deviation * evidence.student(output).unwrap_or(1.0),
            Noise::Unknown if modelled > 0.0 && evidence.dataset.len() >= MANY => modelled,
            Noise::Unknown => f64::INFINITY,
        })
    });
}

/// Passes a result on. The dataset has set wild values aside, so its mean replaces the incumbent's.
pub(super) fn record<F: Real>(
    now: &Situation<'_, F>,
    incumbent: &mut Incumbent<'_, F>,
    planner: &Planner<'_>,
    observation: &Observation<'_, F>,
    index: usize,
) {
    let evidence = planner.evidence();
    let dataset = &evidence.dataset;
    let has_failed = dataset
        .iter()
        .any(|(other, known)| known.failures > 0 && dataset.point(other) == dataset.point(index));
    incumbent.record(now, observation, has_failed);
    let known = dataset.get(index);
    if observation.rung == now.ladder.top()
        && known.evaluations() > 1
        && observation.reading != Reading::Failed
    {
        // Repeats that disagree wildly tell nothing yet, and another point is the better answer meanwhile.
        let has_others =
            dataset.valued().any(|(other, known)| other != index && known.rung() == observation.rung);
        let is_tied = known.count <= known.outliers && has_others;
        with_sample(evidence, index, |sample| {
            incumbent.amend(
                now,
                observation.point,
                &if is_tied { Sample { count: F::zero(), ..sample } } else { sample },
            )
        });
    }
}

/// Passes on the noise, and the recommendation if it is new.
pub(super) fn recommend<F: Real>(
    now: &Situation<'_, F>,
    incumbent: &mut Incumbent<'_, F>,
    planner: &mut Planner<'_>,
) {
    set_noise(now, incumbent, planner);
    let (recommendation, evidence) = planner.recommendation();
    if core::mem::take(&mut recommendation.is_new) == 1 {
        let point = head(&recommendation.point, now.axes.len());
        let beliefs = head(&recommendation.beliefs, evidence.dataset.quantities()).iter();
        let beliefs = vector(beliefs.map(|belief| [belief.mean, belief.deviation].map(F::of)));
        let nominee = Nominee { point: &narrow(now.axes, point), sample: None, beliefs: &beliefs };
        match evidence.dataset.find(point, now.ladder.top(), 0.0) {
            Some(index) => with_sample(evidence, index, |sample| {
                incumbent.nominate(now, &Nominee { sample: Some(sample), ..nominee })
            }),
            None => incumbent.nominate(now, &nominee),
        }
    }
}

fn with_sample<F: Real>(evidence: &Evidence<'_>, index: usize, action: impl FnOnce(Sample<'_, F>)) {
    let observation = evidence.dataset.get(index);
    let means = vector(evidence.dataset.moments(index).iter().map(|moments| F::of(moments.mean)));
    if let [mean, outputs @ ..] = &means[..] {
        action(Sample {
            count: F::from_count(observation.count),
            failures: F::from_count(observation.failures),
            mean: *mean,
            outputs,
        });
    }
}
