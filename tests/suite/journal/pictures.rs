//! A journal as an SVG.

use mftree::{Config, ErrorKind, Outcome, Output, Parameter, Strategy, plot_journal};

use super::scratch::Scratch;
use crate::floats::Real;
use crate::harness::{ask, config, cube, drive, noisy_bowl};

in_both_floats!(
    a_running_journal_is_drawn_with_each_result,
    runs_with_nothing_to_show_are_drawn_too,
    a_long_run_gives_a_small_picture,
    progress_shows_before_any_full_evaluation,
    a_picture_never_overwrites_a_journal,
    failures_are_counted_and_cancellations_are_not,
    values_that_span_decades_get_a_logarithmic_axis,
    a_sample_past_a_limit_is_never_the_best,
);

fn picture(journal: &Scratch) -> String {
    let svg = Scratch::new();
    plot_journal(&journal.0, &svg.0).unwrap();
    let text = svg.text();
    assert!(
        text.starts_with("<svg")
            && text.ends_with("</svg>\n")
            && !text.contains("NaN")
            && !text.contains("inf")
    );
    text
}

fn a_running_journal_is_drawn_with_each_result<F: Real>() {
    let (file, parameters) = (Scratch::new(), [Parameter::real(F::zero(), F::one()).named("a<b & c")]);
    file.session(&config(&parameters, Strategy::Auto, 20.0, 1), |search| {
        let (run, svg) = (drive(search, 1, usize::MAX, noisy_bowl(1)), picture(&file));
        let views: Vec<_> = svg.split("<g ").collect();
        assert!(views[0].contains(&format!(">{} evaluations (0 failed)", run.trace.len())));
        assert!(
            views[1].contains("Best value against cost")
                && views[1].matches("<circle").count() >= run.trace.len() * 9 / 10
        );
        let full = run.trace.iter().filter(|evaluation| evaluation.fidelity == 1.0).count();
        assert!(
            views[2].contains("Spending by fidelity")
                && views[2].contains(&format!("\"#222\">{full}</text>"))
        );
        assert!(views[3].contains("Cheap against full values"));
        assert!(
            views[4].contains("a&lt;b &amp; c") && views[4].matches("<circle").count() == run.trace.len()
        );
    });
}

fn runs_with_nothing_to_show_are_drawn_too<F: Real>() {
    for (parameters, value, count) in [
        (cube(2), 0.0, 0),
        (cube(2), f64::NAN, 5),
        (cube(30), 0.0, 5),
        (vec![Parameter::fixed(F::one())], 1e28, 3),
    ] {
        let file = Scratch::new();
        file.session(&Config::maximize(&parameters).budget(F::of(9.0)), |search| {
            drive(search, parameters.len(), count, |_, _| value)
        });
        assert_eq!(
            picture(&file).contains("No evaluation has given a value yet"),
            count == 0 || value.is_nan()
        );
    }
}

fn progress_shows_before_any_full_evaluation<F: Real>() {
    let (file, parameters) = (Scratch::new(), cube::<F>(1));
    file.session(&config(&parameters, Strategy::Lean, 9.0, 1), |search| {
        for value in [3.0, 1.0, 2.0] {
            search.add_earlier(&[F::of(value / 4.0)], F::zero(), F::of(value)).unwrap();
        }
    });
    // From the worst value, at the top, down to the best, in the colour of fidelity 0.
    let line = r##"points="70.0,63.9 70.0,63.9 70.0,286.1 "##;
    assert!(picture(&file).lines().any(|mark| mark.contains(line) && mark.contains("#f0b232")));
}

fn a_long_run_gives_a_small_picture<F: Real>() {
    let (file, parameters) = (Scratch::new(), cube::<F>(8));
    file.session(&config(&parameters, Strategy::Mfhoo, 1e5, 1), |search| {
        drive(search, 8, 3000, noisy_bowl(1))
    });
    let svg = picture(&file);
    assert!(svg.len() < 400_000 && svg.contains(">3000 evaluations") && svg.contains("Not all are drawn"));
}

fn a_picture_never_overwrites_a_journal<F: Real>() {
    let (file, parameters) = (Scratch::new(), cube::<F>(1));
    file.session(&config(&parameters, Strategy::Lean, 9.0, 1), |_| ());
    let before = file.text();
    assert_eq!(plot_journal(&file.0, &file.0).unwrap_err().kind(), ErrorKind::File);
    assert_eq!(file.text(), before);
    let damaged = Scratch::holding(before + "a note\n");
    assert_eq!(plot_journal(&file.0, &damaged.0).unwrap_err().kind(), ErrorKind::File);
}

fn failures_are_counted_and_cancellations_are_not<F: Real>() {
    let (file, parameters) = (Scratch::new(), cube::<F>(1));
    file.session(&config(&parameters, Strategy::Lean, 9.0, 1), |search| {
        for outcome in
            [Outcome::failed(), Outcome::cancelled(), Outcome::value(F::one()), Outcome::cancelled()]
        {
            let (query, _) = ask(search, 1).unwrap();
            search.tell(query.ticket, outcome).unwrap();
        }
    });
    assert!(picture(&file).contains(">2 evaluations (1 failed)"));
}

fn values_that_span_decades_get_a_logarithmic_axis<F: Real>() {
    let wide = [70.0, 537.0, 4e3, 9e4, 2e6];
    for (values, is_log) in [
        (wide, true),
        (wide.map(|value| -value), true),
        ([70.0, 537.0, 0.0, 9e4, 2e6], true),
        ([70.0, 537.0, -40.0, 9e4, 2e6], true),
        ([70.0, 537.0, 100.0, 200.0, 900.0], false),
        ([70.0, 537.0, -300.0, 0.001, 200.0], false),
    ] {
        let (file, parameters) = (Scratch::new(), cube::<F>(1));
        file.session(&config(&parameters, Strategy::Lean, 9.0, 1), |search| {
            values.map(|value| search.add_earlier(&[F::zero()], F::one(), F::of(value)).unwrap())
        });
        let svg = picture(&file);
        let view = svg.split("<g ").nth(1).unwrap();
        let height = |mark: &str| mark.split('"').next().unwrap().parse::<f64>().unwrap();
        let heights: Vec<_> = view.split("cy=\"").skip(1).map(height).collect();
        assert!(heights.len() == 5 && (heights[0] - heights[1]).abs() > 20.0, "{values:?}: {heights:?}");
        assert_eq!(view.contains("value (log scale)"), is_log, "{values:?}");
        assert!(view.matches("text-anchor=\"end\"").count() > 3, "{values:?} has too few ticks");
    }
}

fn a_sample_past_a_limit_is_never_the_best<F: Real>() {
    let (file, parameters) = (Scratch::new(), [Parameter::labelled(&["<oak>", "ash"])]);
    let outputs = [Output::at_most(F::one())];
    file.session(&config(&parameters, Strategy::Lean, 9.0, 1).outputs(&outputs), |search| {
        for ([fidelity, value, stress], verdict) in [
            ([0.0, 1.0, 0.0], "Nothing is confirmed at full fidelity."),
            ([1.0, 2.0, 5.0], "1 past a limit (hollow). No full sample is feasible."),
            ([1.0, 3.0, 1.0], "Best full sample: 3."),
        ] {
            search.add_earlier_with(&[F::zero()], F::of(fidelity), F::of(value), &[F::of(stress)]).unwrap();
            assert!(picture(&file).contains(verdict), "{verdict}");
        }
    });
    assert!(picture(&file).contains(">&lt;oak&gt;<"));
}
