//! The examples that need other programs, on small budgets.

use crate::harness::Place;

fn example(folder: &str, job: &str) -> Place {
    let place = Place::empty();
    for entry in std::fs::read_dir(format!("{}/examples/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
        let entry = entry.unwrap();
        if let Ok(bytes) = std::fs::read(entry.path()) {
            place.write(&entry.file_name().to_str().unwrap().replace(job, "job.toml"), bytes);
        }
    }
    place
}

#[test]
#[ignore = "needs CalculiX"]
fn the_beam_is_sized_within_its_limits() {
    let place = example("calculix", "beam.toml");
    place.ok("run job.toml");
    let status = place.status();
    let (best, mass) = (&status["best"], status["best"]["outputs"]["mass"].as_f64().unwrap());
    assert!(status["failures"] == 0 && best["feasible"] == true && best["confirmed"] == true, "{status}");
    assert!((5.44..6.0).contains(&mass), "{mass}");
}

#[test]
#[ignore = "needs ngspice"]
fn the_op_amp_is_centred_on_samples_that_follow_the_seed() {
    let place = example("ngspice", "opamp.toml");
    let [first, second] = [0; 2].map(|_| place.ok("check job.toml").has(&["the mean of 2"]).stdout);
    let shortfall = |text: &str| text.lines().find(|line| line.contains("shortfall")).unwrap().to_owned();
    assert_eq!(shortfall(&first), shortfall(&second));
    place.ok("run job.toml");
    let best = &place.status()["best"];
    assert!(best["confirmed"] == true && best["outputs"]["shortfall"].as_f64().unwrap() < 0.2, "{best}");
}
