//! Format 1, which every later release must read.

use mftree::{Config, ErrorKind, Parameter, Strategy};

use super::scratch::{Scratch, in_flight, resealed};
use crate::floats::Real;
use crate::harness::{ALL, Dice, ask, cube, drive, narrow, rough_bowl};

in_both_floats!(
    the_format_1_sample_resumes_with_every_strategy,
    unknown_details_are_passed_over_and_later_formats_refused,
    floats_come_back_bit_for_bit,
    names_stay_text_and_apart_from_the_journals_own,
    names_that_no_file_can_hold_are_refused,
    a_change_of_noise_or_bias_is_noted,
);

/// These files hold every kind of row. They must never be written again.
pub fn sample<F: Real>() -> &'static str {
    if std::any::type_name::<F>() == "f32" {
        include_str!("../../fixtures/format-1-f32.csv")
    } else {
        include_str!("../../fixtures/format-1-f64.csv")
    }
}

pub fn with_sample_config<F: Real, T>(action: impl FnOnce(Config<'_, F>) -> T) -> T {
    let parameters = [
        Parameter::real(F::of(-1.5), F::of(2.5)).named("=twist, \"deg\""),
        Parameter::log(F::of(1e-6), F::of(0.1)).named("cost"),
        Parameter::integer(2, 9).named("ribs"),
        Parameter::categorical(3).named("Werkstoff_ä"),
        Parameter::fixed(F::of(0.7)),
    ];
    action(Config::maximize(&parameters).budget(F::of(4000.0)).level_costs(&narrow(&[2.0, 25.0, 240.0])))
}

fn the_format_1_sample_resumes_with_every_strategy<F: Real>() {
    for strategy in ALL {
        with_sample_config::<F, _>(|config| {
            Scratch::holding(sample::<F>()).session(&config.strategy(strategy), |search| {
                let (status, progress) = (search.journal_status().unwrap(), search.progress());
                assert_eq!((status.evaluations, status.earlier, status.torn_bytes), (7, 2, 0));
                assert_eq!((progress.evaluations, progress.failures), (6, 2));
                assert_eq!([progress.budget, progress.spent], [3500.0, 308.0].map(F::of));
                let tickets: Vec<_> = in_flight(search, 5).iter().map(|(query, _)| query.ticket).collect();
                assert_eq!(tickets, [9, 10]);
                search.tell(10, F::one()).unwrap();
                assert_eq!(ask(search, 5).unwrap().0.ticket, 11);
                assert_eq!(search.best_confirmed().unwrap().x[4], F::of(0.7));
            });
        });
    }
}

/// A release that cuts a continuous range into other steps must still open this.
#[test]
fn the_format_1_sample_with_a_continuous_fidelity_resumes() {
    let config =
        Config::minimize(&[0.0..=10.0]).budget(200.0).cost(|z| 1.0 + 19.0 * z * z).min_fidelity(0.25);
    Scratch::holding(include_str!("../../fixtures/format-1-range.csv")).session(&config, |search| {
        assert_eq!((search.progress().evaluations, search.progress().spent), (3, 13.08411875 + 2.0 * 2.1875));
        let [(query, x)] = &in_flight(search, 1)[..] else { panic!("one query is in flight") };
        assert_eq!((query.ticket, query.fidelity, query.cost, x[0]), (4, 0.25, 2.1875, 7.5));
    });
}

fn unknown_details_are_passed_over_and_later_formats_refused<F: Real>() {
    assert_eq!(resealed(sample::<F>()), sample::<F>());
    let changed = |from, to| Scratch::holding(resealed(&sample::<F>().replace(from, to)));
    with_sample_config::<F, _>(|config| {
        assert_eq!(
            changed("seed=", "constraints=0.5|-2 seed=")
                .session(&config, |search| search.progress().evaluations),
            6
        );
        for (file, cause) in [
            (
                changed("mftree=1", "mftree=3"),
                "row 2: it has format 3, and this release reads up to format 2",
            ),
            (changed("\ncancelled", "\npaused"), "the event \"paused\" is unknown"),
        ] {
            assert!(file.refusal(&config).to_string().contains(cause), "{}", file.refusal(&config));
        }
    });
}

fn floats_come_back_bit_for_bit<F: Real>() {
    let (file, parameters, mut dice) = (Scratch::new(), cube::<F>(1), Dice(1));
    let config = Config::minimize(&parameters).budget(F::of(9.0));
    let mut values = vec![-F::zero(), F::max_value(), F::min_positive_value() * F::epsilon(), -F::infinity()];
    values.extend((0..300).map(|_| F::of(dice.normal() * (60.0 * dice.normal()).exp())));
    // A value that came back otherwise would not be known, and be added again.
    for _ in 0..2 {
        file.session(&config, |search| {
            values.iter().for_each(|&value| search.add_earlier(&[F::of(0.1)], F::one(), value).unwrap())
        });
    }
    assert_eq!(file.text().matches("\nearlier").count(), values.len());
}

fn names_stay_text_and_apart_from_the_journals_own<F: Real>() {
    let names = ["=1+1", "a,\"b\"", "@sum", "-x", "Value", "1e3", "a;b"];
    let (file, parameters) =
        (Scratch::new(), names.map(|name| Parameter::real(F::zero(), F::one()).named(name)));
    file.session(&Config::minimize(&parameters).budget(F::of(9.0)), |search| drive(search, 7, 3, rough_bowl));
    let mut reader = csv::Reader::from_path(&file.0).unwrap();
    let titles: Vec<_> = reader.headers().unwrap().iter().skip(6).map(String::from).collect();
    assert_eq!(titles, ["'=1+1", "a,\"b\"", "'@sum", "'-x", "x.Value", "'1e3", "a;b", "detail", "checksum"]);
    assert!(reader.records().all(|record| record.unwrap().len() == 15));
}

fn names_that_no_file_can_hold_are_refused<F: Real>() {
    for (names, cause) in
        [(["a", "a"], "names[0] and names[1] are both \"a\""), (["a", "b\nc"], "names[1] holds a line break")]
    {
        let parameters = names.map(|name| Parameter::real(F::zero(), F::one()).named(name));
        let error = Scratch::holding("").refusal(&Config::minimize(&parameters).budget(F::one()));
        assert!(error.kind() == ErrorKind::Parameters && error.to_string().starts_with(cause), "{error}");
    }
}

fn a_change_of_noise_or_bias_is_noted<F: Real>() {
    let (file, parameters, costs) = (Scratch::new(), cube::<F>(1), narrow::<F>(&[0.5, 1.0]));
    let plain =
        Config::minimize(&parameters).strategy(Strategy::Mfpoo).budget(F::of(9.0)).level_costs(&costs);
    for (config, note) in [
        (plain.noise(F::of(0.25)), " noise=0.25,"),
        (plain.noiseless(), " noise=0,"),
        (plain.bias(|z| F::of(2.0) * (F::one() - z)), " bias=2|0,"),
    ] {
        file.session(&config, |_| ());
        let text = file.text();
        assert!(text.lines().rfind(|row| row.starts_with("settings")).unwrap().contains(note), "{text}");
    }
}
