//! A search never touches the heap.

use mftree::{Config, Linear, Output, Search, Strategy};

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

fn run_with_constraints_without_allocating<F: Real>() {
    let mut pool = vec![0; 1 << 21];
    let (bounds, row) = ([F::zero()..=F::one(), F::zero()..=F::one()], [F::one(), -F::one()]);
    let (outputs, linear) = ([Output::at_least(F::of(0.2))], [Linear::at_most(&row, F::zero())]);
    for strategy in [Strategy::Auto, Strategy::Lean] {
        let counts = allocation_counter::measure(|| {
            let config = Config::minimize(&bounds).strategy(strategy).budget(F::of(15.0)).history(9);
            let config = config.outputs(&outputs).linear(&linear).allowed(&|x: &[F]| x[1] < F::of(0.9));
            let mut search = Search::new(&config, &mut *pool).unwrap();
            let objective = |x: &[F], _: &_, outputs: &mut [F]| {
                outputs[0] = x[0];
                x[1]
            };
            search.run_with_outputs(objective, |_| std::ops::ControlFlow::Continue(())).unwrap();
            assert_eq!(search.history().unwrap().count(), 9);
        });
        assert_eq!(counts.count_total, 0, "{strategy:?}");
    }
}

#[test]
fn nothing_is_allocated_from_init_to_answer() {
    assert_eq!(allocation_counter::measure(|| drop(std::hint::black_box(Box::new(1)))).count_total, 1);
    run_without_allocating::<f32>();
    run_without_allocating::<f64>();
    run_with_constraints_without_allocating::<f32>();
    run_with_constraints_without_allocating::<f64>();
}
