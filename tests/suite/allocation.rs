//! A search never touches the heap.

use mftree::{Config, Search, Strategy};

use crate::floats::Real;

fn run_without_allocating<F: Real>() {
    let mut pool = vec![0; 1 << 20];
    for strategy in
        [Strategy::Auto, Strategy::Lean, Strategy::Mfpoo, Strategy::Mfhoo, Strategy::Poo, Strategy::Hoo]
    {
        let counts = allocation_counter::measure(|| {
            let bounds = [-F::one()..=F::one(), F::zero()..=F::one()];
            let config =
                Config::minimize(&bounds).strategy(strategy).budget(F::of(50.0)).cost(|z| F::of(0.05) + z);
            let search = Search::new(&config, &mut *pool).unwrap();
            assert_eq!(search.progress().strategy, strategy);
            assert!(search.run(|x, _| x[0] * x[0] + x[1]).unwrap().value < F::of(0.3));
        });
        assert_eq!(counts.count_total, 0, "{strategy:?}");
    }
}

#[test]
fn nothing_is_allocated_from_init_to_answer() {
    assert_eq!(allocation_counter::measure(|| drop(std::hint::black_box(Box::new(1)))).count_total, 1);
    run_without_allocating::<f32>();
    run_without_allocating::<f64>();
}
