//! Times whole runs of MFPOO, the lean strategy and NLopt in CPU time, and prints their ratios.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use mftree_bench::Outcome;
use mftree_bench::figures::speed;
use mftree_bench::overhead::{HEATS, Pace, Tape};
use mftree_bench::statistics::median;

fn main() -> Outcome {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    let mut group = criterion.benchmark_group("hartmann6");
    group.sampling_mode(SamplingMode::Flat);
    let mut paces = Vec::new();
    for (name, contender, length) in HEATS {
        let (tape, mut times) = (Tape::record(contender, length)?, Vec::new());
        group.throughput(Throughput::Elements(tape.evaluations() as u64));
        group.bench_function(BenchmarkId::new(name, length), |bencher| {
            bencher.iter_custom(|runs| {
                let total: Duration = (0..runs).map(|_| tape.play().expect("the run repeats")).sum();
                times.push(total.as_secs_f64() / runs as f64);
                total
            });
        });
        paces.extend((!times.is_empty()).then(|| Pace::new(name, length, &tape, median(times))));
    }
    group.finish();
    println!("{}", speed::report(&paces));
    Ok(())
}
