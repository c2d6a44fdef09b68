//! `status`, `best` and `report`.

use mftree::{Config, Journal};

use crate::harness::{JOB, Place};

#[test]
fn the_page_has_every_section_and_keeps_names_as_text() {
    let job = r#"title = "<u>t"
budget = 14
command = ["./sim", "{<u>x}"]
levels = [{ name = "<u>l", cost = 0.2 }, { cost = 1 }]
parameters = { "<u>x" = { min = 0, max = 1 }, idle = { choices = ["<u>a", "b&c"] } }
outputs = { "<u>y" = { goal = "maximize" }, "<u>z" = { max = 0.7 } }
"#;
    let script = r#"case $PWD in *3) echo '<u>y = <u>v'; exit;; esac; echo "<u>y = $1"; echo "<u>z = $1""#;
    let place = Place::new(job, script);
    place.ok("run job.toml");
    let page = place.read("job.runs/report.html");
    for text in ["<u>", "<script", "href=", "src=", "NaN", "cannot be shown", "no model"] {
        assert!(!page.contains(text), "{text}");
    }
    let sections = [
        "to spare",
        "Progress",
        "Which parameters matter",
        "Slices",
        "can be trusted",
        "Failures",
        "All runs",
    ];
    for text in sections.into_iter().chain(["&lt;u&gt;t", "&lt;u&gt;l", "&lt;u&gt;v", "b&amp;c", "<polygon"])
    {
        assert!(page.contains(text), "{text}");
    }
    let rows = page.split("All runs").nth(1).unwrap().matches("<tr>").count();
    assert_eq!(rows, place.view().trials().len() + 1);
}

#[test]
fn an_answer_that_breaks_a_limit_says_so_everywhere() {
    let place = Place::new(&format!("noise = 0\n{JOB}z = {{ max = 2 }}"), "echo y = $1; echo z = 3");
    place.ok("run job.toml").has(&["NO FEASIBLE POINT", "BROKEN by 50%", "(infeasible)"]);
    assert_eq!(place.ok("best job.toml --json").json()["feasible"], false);
    assert!(place.read("job.runs/report.html").contains("No feasible point was found"));
}

#[test]
fn any_journal_can_be_read_and_is_left_as_it_was() {
    let place = Place::empty();
    let config = Config::maximize(&[0.0_f32..=1.0]).budget(6.0);
    let best =
        Journal::open(place.0.join("own.csv")).unwrap().search(&config).unwrap().run(|x, _| x[0]).unwrap().x
            [0];
    let read = place.ok("best own.csv --json").json()["parameters"]["x0"].as_f64().unwrap();
    assert_eq!(read as f32, best);
    place.run("report own.csv --output own.csv").exits(1);

    for name in ["format-1-f32", "format-1-f64", "format-1-range"] {
        let bytes =
            std::fs::read(format!("{}/tests/fixtures/{name}.csv", env!("CARGO_MANIFEST_DIR"))).unwrap();
        place.write("old.csv", &bytes);
        place.ok("status old.csv").has(&["Spent"]);
        place.ok("report old.csv").has(&["old.html"]);
        assert!(place.read("old.html").contains("All runs"));
        assert_eq!(std::fs::read(place.0.join("old.csv")).unwrap(), bytes);
    }
}

#[test]
fn a_study_without_an_answer_says_so() {
    let place = Place::new(JOB, "");
    place.run("status job.toml").exits(1).has(&["no runs yet"]);
    place.ok("ask job.toml");
    assert!(place.status()["best"].is_null());
    place.run("best job.toml --json").exits(1).has(&["no answer yet"]);
    place.ok("report job.runs");
    assert!(place.read("job.runs/report.html").contains("There is no answer"));
}
