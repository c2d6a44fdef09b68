//! `init`, and the small simulator that its job runs.

use std::f64::consts::PI;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, ensure};

use crate::console;

const JOB: &str = include_str!("init.toml");

const DECK: &str = "\
# The program's input. Each evaluation gets a copy, with the names in braces filled in.
radius = {radius:.6f}
length = {length:.6f}
wall = {wall:12.5E}
material = {material}
segments = {segments}
";

pub fn init(path: &Path) -> Result<ExitCode> {
    let path = if path.is_dir() { path.join("job.toml") } else { path.into() };
    let is_toml = path.extension().is_some_and(|extension| extension == "toml");
    let path = if is_toml { path } else { crate::store::with_suffix(&path, "toml") };
    let deck = path.with_extension("in");
    for file in [&path, &deck] {
        ensure!(
            !file.exists(),
            "{} exists. Name another job, as in `mftree init other.toml`",
            file.display()
        );
    }
    // A JSON string is a TOML string too.
    let deck_name = serde_json::to_string(&deck.file_name().unwrap_or_default().to_string_lossy())?;
    for (file, text) in [(&path, JOB.replace("\"job.in\"", &deck_name)), (&deck, DECK.into())] {
        let write = || {
            file.parent().map_or(Ok(()), fs::create_dir_all)?;
            File::create_new(file)?.write_all(text.as_bytes())
        };
        write().with_context(|| format!("cannot write {}", file.display()))?;
    }
    let (path, deck) = (path.display(), deck.display());
    console::print(format!(
        "Wrote {path} and {deck}. Try them as they are:\n  mftree check {path}\n  mftree run {path}"
    ));
    Ok(ExitCode::SUCCESS)
}

/// A closed cylinder that holds 20 bar, in metres and megapascals. Its circle is a polygon, whose sides are the mesh.
pub fn demo(input: &Path) -> Result<ExitCode> {
    const PRESSURE: f64 = 2.0;
    let deck = fs::read_to_string(input).with_context(|| format!("cannot read {}", input.display()))?;
    let field = |name: &str| {
        let value = deck.lines().find_map(|line| line.strip_prefix(name)?.trim_start().strip_prefix('='));
        value.map(str::trim).ok_or(anyhow!("the input has no `{name}`"))
    };
    let number = |name| anyhow::Ok(field(name)?.parse::<f64>()?);
    let (radius, length, wall, segments) =
        (number("radius")?, number("length")?, number("wall")?, number("segments")?);
    let (density, strength) = if field("material")? == "steel" { (7850.0, 160.0) } else { (2700.0, 70.0) };
    let (half_side, apothem) = (radius * (PI / segments).sin(), radius * (PI / segments).cos());
    let (area, perimeter) = (segments * half_side * apothem, segments * 2.0 * half_side);
    console::print(format!("A tank with {segments} sides"));
    console::print(format!("mass = {:.4} kg", density * wall * (perimeter * length + 2.0 * area)));
    console::print(format!("volume = {:.5} m3", area * length));
    console::print(format!("Hoop stress is {:.5} of the allowed", PRESSURE * apothem / wall / strength));
    Ok(ExitCode::SUCCESS)
}
