//! The lean strategy on a short budget from a guess, as a controller uses it on each tick.

use mftree::{Config, Query, Restart, Search, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    a_generation_is_mirrored_pairs_on_one_seed,
    later_generations_are_dearer_and_closer,
    a_rough_optimum_is_followed_from_the_guess,
    a_rough_optimum_on_a_bound_is_reached,
    a_smooth_optimum_is_handed_to_the_climb,
    a_tick_that_is_cut_short_gives_the_tracked_plan_unconfirmed,
    generations_follow_a_climb_that_lost_at_full_fidelity,
);

const DIM: usize = 6;
/// The bowl is 0.06 here.
const GUESS: [f64; DIM] = [0.61, 0.43, 0.48, 0.29, 0.61, 0.43];

/// Ripples that no quadratic explains, as deep as the bowl is at the guess.
fn ripples(x: &[f64]) -> f64 {
    0.01 * x.iter().map(|value| (90.0 * value).sin()).sum::<f64>()
}

fn with_short_budget<F: Real, T>(seed: u64, action: impl FnOnce(&Config<'_, F>) -> T) -> T {
    let (parameters, guess) = (cube::<F>(DIM), narrow::<F>(&GUESS));
    action(&config(&parameters, Strategy::Lean, 40.0, seed).guess(&guess).guess_radius(F::of(0.15)))
}

type Sample<F> = (Query<F>, Vec<f64>);

/// The runs of many queries that share a seed.
fn generations<F: Real>() -> Vec<Vec<Sample<F>>> {
    let mut samples = Vec::new();
    with_short_budget::<F, _>(1, |config| {
        with_search(config, |search| {
            while let Some((query, x)) = ask(search, DIM) {
                search.tell(query.ticket, F::of(bowl(&x) + 5.0 * ripples(&x))).unwrap();
                samples.push((query, x));
            }
        })
    });
    let runs = samples.chunk_by(|one, next| one.0.seed == next.0.seed);
    runs.filter(|run| run.len() > 2 * DIM).map(<[_]>::to_vec).collect()
}

fn a_generation_is_mirrored_pairs_on_one_seed<F: Real>() {
    let first = &generations::<F>()[0];
    assert_eq!(first[0].1, widen(&narrow::<F>(&GUESS)));
    for pair in first[1..].chunks_exact(2) {
        for ((one, other), centre) in pair[0].1.iter().zip(&pair[1].1).zip(GUESS) {
            let is_clipped = one.min(*other) == 0.0 || one.max(*other) == 1.0;
            assert!(one != other && (is_clipped || (one + other - 2.0 * centre).abs() < 1e-6), "{pair:?}");
        }
    }
}

fn later_generations_are_dearer_and_closer<F: Real>() {
    let spread = |samples: &[Sample<F>]| {
        let offsets =
            samples.iter().flat_map(|(_, x)| x.iter().zip(&samples[0].1).map(|(own, centre)| own - centre));
        offsets.map(f64::abs).sum::<f64>() / samples.len() as f64
    };
    let generations = generations::<F>();
    let (first, last) = (&generations[0], generations.last().unwrap());
    assert!(generations.len() >= 4, "{}", generations.len());
    assert!(last[0].0.cost > first[0].0.cost && last.len() < first.len());
    assert!(spread(last) < 0.6 * spread(first), "{}, then {}", spread(first), spread(last));
}

/// The mean of a measure of the answer.
fn mean_at_answer<F: Real>(objective: impl Fn(&[f64]) -> f64, measure: impl Fn(&[f64]) -> f64) -> f64 {
    mean_over_seeds(10, |seed| {
        with_short_budget::<F, _>(seed, |config| measure(run(config, DIM, |x, _| objective(x)).x()))
    })
}

fn a_rough_optimum_is_followed_from_the_guess<F: Real>() {
    let regret = mean_at_answer::<F>(|x| bowl(x) + ripples(x), bowl);
    assert!(regret < bowl(&GUESS) / 3.0, "{regret}");
}

fn a_rough_optimum_on_a_bound_is_reached<F: Real>() {
    let gap = mean_at_answer::<F>(|x| x[3] + 3.0 * ripples(&x[..3]) + bowl(&x[..3]), |x| x[3]);
    assert!(gap < 0.01, "{gap}");
}

fn a_smooth_optimum_is_handed_to_the_climb<F: Real>() {
    let regret = mean_at_answer::<F>(bowl, bowl);
    assert!(regret < 1e-5, "{regret}");
}

fn a_tick_that_is_cut_short_gives_the_tracked_plan_unconfirmed<F: Real>() {
    let regret = mean_over_seeds(10, |seed| {
        let cut_short =
            |search: &mut Search<'_, F>| drive(search, DIM, 160, |x, _| bowl(x) + 2.0 * ripples(x));
        let best = with_short_budget::<F, _>(seed, |config| with_search(config, cut_short)).best.unwrap();
        assert!(!best.confirmed, "{best:?}");
        bowl(&best.x)
    });
    assert!(regret < bowl(&GUESS), "{regret}");
}

fn generations_follow_a_climb_that_lost_at_full_fidelity<F: Real>() {
    let (parameters, guess, costs) = (cube::<F>(DIM), narrow::<F>(&GUESS), narrow::<F>(&[1.0, 3.0]));
    // The budget buys nine cheap evaluations for each axis and one more, which is too few for generations at first.
    let config =
        Config::minimize(&parameters).strategy(Strategy::Lean).level_costs(&costs).budget(F::of(63.0));
    let most_on_one_seed = |sign: f64| {
        with_search(&config, |search| {
            [(); 2].map(|()| {
                search
                    .restart(&Restart::default().guess(&guess).guess_radius(F::of(0.15)).keep_noise())
                    .unwrap();
                let mut seeds = Vec::new();
                while let Some((query, x)) = ask(search, DIM) {
                    let value = if query.level == 0 { bowl(&x) } else { sign * bowl(&x) };
                    search.tell(query.ticket, F::of(value)).unwrap();
                    seeds.push(query.seed);
                }
                seeds.chunk_by(|one, next| one == next).map(<[_]>::len).max().unwrap()
            })
        })
    };
    let (faithful, misleading) = (most_on_one_seed(1.0), most_on_one_seed(-1.0));
    assert!(faithful == [1, 1] && misleading[0] == 1 && misleading[1] > DIM, "{faithful:?}, {misleading:?}");
}
