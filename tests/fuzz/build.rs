//! Compiles the player of call sequences once for each float type.

fn main() {
    println!("cargo::rerun-if-changed=../c/player");
    for (name, flag) in [("play_double", "-UUSE_FLOAT"), ("play_float", "-DUSE_FLOAT")] {
        let mut build = cc::Build::new();
        build.file("targets/play.c").include("../../include").flag(flag).define("PLAY", name).compile(name);
    }
}
