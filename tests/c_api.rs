//! Compiles and runs the C and C++ tests, the short examples, and the manual's C and C++ programs.
//!
//! `MFTREE_RUNNER` names a program to run them under, such as `valgrind -q --error-exitcode=1`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

/// The folder of the shared library, which is built on first use.
static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let target = Path::new(SCRATCH).parent().unwrap();
    succeed(
        Command::new(env!("CARGO"))
            .args(["build", "-q", "-p", "mftree-ffi", "--target-dir"])
            .arg(target)
            .current_dir(ROOT),
    );
    target.join("debug")
});

#[track_caller]
fn succeed(command: &mut Command) {
    let output = command.output().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let (out, err) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{command:?} ended with {}\n{out}{err}", output.status);
}

/// The files of a folder that have this extension. There must be some.
fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        entries.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    assert!(!paths.is_empty(), "no .{extension} file in {folder}");
    paths.sort();
    paths
}

fn compiler(cpp: bool, headers: &str) -> Command {
    let (variable, default, standard) =
        if cpp { ("CXX", "c++", "-std=c++17") } else { ("CC", "cc", "-std=c99") };
    let mut command = Command::new(env::var(variable).unwrap_or(default.into()));
    command
        .args([standard, "-Wall", "-Wextra", "-pedantic", "-Werror", "-g", "-I"])
        .arg(Path::new(ROOT).join(headers));
    command
}

/// Builds a program in an empty folder named after `label`, and runs it there.
fn build_and_run(label: &str, source: &Path, headers: &str, flags: &[&str]) {
    let folder = Path::new(SCRATCH).join(format!("{label}-{}", source.file_name().unwrap().display()));
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    let (program, library) = (folder.join("program"), LIBRARY.display());
    let mut build = compiler(source.extension().unwrap() == "cpp", headers);
    build.args(flags).arg(source).arg("-o").arg(&program);
    succeed(build.args([
        &format!("-L{library}"),
        &format!("-Wl,-rpath,{library}"),
        "-lmftree",
        "-lm",
        "-pthread",
    ]));

    // Valgrind knows nothing of traps.
    let runner = env::var("MFTREE_RUNNER").ok().filter(|_| !label.starts_with("traps")).unwrap_or_default();
    let mut words = runner.split_whitespace().chain(program.to_str());
    let mut command = Command::new(words.next().unwrap());
    command.args(words).env("MFTREE_RUNNER", &runner).env_remove("LD_LIBRARY_PATH");
    succeed(command.current_dir(&folder));
}

#[test]
fn c_tests_pass_in_double() {
    files("tests/c", "c").iter().for_each(|source| build_and_run("double", source, "include", &[]));
}

#[test]
fn c_tests_pass_in_float() {
    files("tests/c", "c")
        .iter()
        .for_each(|source| build_and_run("float", source, "include", &["-DUSE_FLOAT"]));
}

/// `traps/on.c` turns them on for the whole program, and passes over those that the test's own code raises.
#[test]
#[cfg_attr(not(all(target_os = "linux", target_arch = "x86_64")), ignore = "it needs Linux on x86-64")]
fn c_tests_pass_with_floating_point_traps_on() {
    let traps = format!("{ROOT}/tests/c/traps/on.c");
    for source in files("tests/c", "c") {
        build_and_run("traps-double", &source, "include", &[&traps, "-ldl"]);
        build_and_run("traps-float", &source, "include", &[&traps, "-ldl", "-DUSE_FLOAT"]);
    }
}

/// What a later release adds to these tests goes under `#ifndef FROZEN_HEADER`.
#[test]
fn the_frozen_header_serves_the_current_library() {
    for source in files("tests/c", "c") {
        build_and_run("frozen-double", &source, "tests/frozen", &["-DFROZEN_HEADER"]);
        build_and_run("frozen-float", &source, "tests/frozen", &["-DFROZEN_HEADER", "-DUSE_FLOAT"]);
    }
}

#[test]
fn programs_of_the_first_release_run_as_built_and_when_rebuilt() {
    let folder = Path::new(ROOT).join("tests/frozen");
    for headers in ["tests/frozen", "include"] {
        build_and_run("released", &folder.join("program.c"), headers, &[]);
        build_and_run("released", &folder.join("program.c"), headers, &["-DUSE_FLOAT"]);
    }
    build_and_run("released", &folder.join("program.cpp"), "include", &[]);
}

#[test]
fn constants_keep_their_values() {
    let [frozen, current] = ["tests/frozen", "include"]
        .map(|folder| fs::read_to_string(format!("{ROOT}/{folder}/mftree.h")).unwrap());
    let may_change = |line: &str| line.contains("MFT_MAX_") || line.contains("MFT_MIN_MEMORY");
    for line in frozen.lines().filter(|line| line.starts_with("#define") && !may_change(line)) {
        assert!(current.lines().any(|kept| kept == line), "{line}");
    }
}

/// 32-bit targets align 8-byte numbers to 4 bytes, as x86 does, or to 8, as ARM does.
#[test]
#[cfg_attr(not(target_arch = "x86_64"), ignore = "it needs a compiler for both widths")]
fn structs_keep_their_layout_on_32_and_64_bits() {
    for target in [&["-m64"][..], &["-m32"], &["-m32", "-malign-double"]] {
        for float in ["-UUSE_FLOAT", "-DUSE_FLOAT"] {
            let mut build = compiler(false, "include");
            build.args(target).args([float, "-ffreestanding", "-Wpadded", "-fsyntax-only"]);
            succeed(build.arg(Path::new(ROOT).join("tests/c/layout.c")));
        }
    }
}

#[test]
fn cpp_tests_pass() {
    for source in files("tests/cpp", "cpp") {
        let plain = source.to_string_lossy().ends_with("no_exceptions.cpp");
        build_and_run("cpp", &source, "include", if plain { &["-fno-exceptions"] } else { &[] });
    }
}

#[test]
fn short_examples_run() {
    for source in files("examples", "c").into_iter().chain(files("examples", "cpp")) {
        build_and_run("example", &source, "include", &[]);
    }
}

#[test]
fn the_header_is_valid_cpp11() {
    let header = Path::new(ROOT).join("include/mftree.h");
    succeed(compiler(true, "include").args(["-std=c++11", "-fsyntax-only", "-x", "c++"]).arg(header));
}

#[test]
fn the_manuals_programs_run() {
    let mut count = 0;
    for page in files("docs", "md").into_iter().chain(files(".", "md")) {
        let text = fs::read_to_string(&page).unwrap();
        for (index, block) in text.split("\n```").enumerate().skip(1).step_by(2) {
            let Some((language @ ("c" | "cpp"), code)) = block.split_once('\n') else { continue };
            let source = Path::new(SCRATCH)
                .join(format!("{}-{index}.{language}", page.file_stem().unwrap().display()));
            fs::write(&source, format!("{code}\n")).unwrap();
            build_and_run("manual", &source, "include", &[]);
            count += 1;
        }
    }
    assert!(count > 0);
}
