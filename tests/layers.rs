//! Inside `src/`, imports run one way.

use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up. A layer may use those below it, and none beside it.
const LAYERS: [&[&str]; 9] = [
    &["base"],
    &["problem"],
    &["tree", "model"],
    &["strategies"],
    &["search"],
    &["files"],
    &["journal", "table"],
    &["report"],
    &["unstable_ffi"],
];

fn height(name: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&name))
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// What follows each path to the crate's root, outside comments and unit tests.
fn imports(file: &Path, depth: usize) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let code = text.split("#[cfg(test)]\nmod ").next().unwrap().lines();
    let code: String = code.map(|line| line.split("//").next().unwrap().to_owned() + "\n").collect();
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let name =
        |rest: &str| rest.chars().take_while(|&letter| letter.is_alphanumeric() || letter == '_').collect();
    code.split("crate::").skip(1).map(name).collect()
}

#[test]
fn imports_run_down_the_layers() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut count, mut faults) = (0, Vec::new());
    for file in sources(root.clone())
        .into_iter()
        .filter(|file| *file != root.join("lib.rs") && !file.starts_with(root.join("bin")))
    {
        let module = file.strip_prefix(&root).unwrap().with_extension("");
        let own = module.iter().next().unwrap().to_str().unwrap();
        let own_height = height(own).unwrap_or_else(|| panic!("{own} is in no layer"));
        for used in imports(&file, module.iter().filter(|part| *part != "mod").count()) {
            count += 1;
            // A name that the root exports would hide its layer, and so is a fault too.
            if used != own && height(&used).is_none_or(|used_height| used_height >= own_height) {
                faults.push(format!("{} uses crate::{used}", module.display()));
            }
        }
    }
    assert!(count > 0 && faults.is_empty(), "{faults:#?}");
}

/// Which of a folder's modules each names after `prefix`. Its `mod.rs` or `lib.rs` holds the others, and is left out.
fn siblings(folder: &str, prefix: &str) -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let mut edges = Vec::new();
    for file in sources(root.clone()) {
        let module = file.strip_prefix(&root).unwrap().with_extension("");
        let own = module.iter().next().unwrap().to_str().unwrap().to_owned();
        let text = fs::read_to_string(&file).unwrap();
        for rest in text.lines().flat_map(|line| line.split("//").next().unwrap().split(prefix).skip(1)) {
            let path = rest.strip_prefix('{').map_or(rest.split("::").next().unwrap(), |list| list);
            let names = path.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            edges.extend(names.filter(|name| *name != own).map(|name| (own.clone(), name.to_owned())));
        }
    }
    edges.retain(|(own, _)| own != "mod" && own != "lib");
    edges
}

#[test]
fn no_imports_run_in_a_circle_in_the_search_or_the_c_library() {
    for mut edges in [siblings("src/search", "super::"), siblings("ffi/src", "crate::")] {
        assert!(edges.len() > 10);
        // What imports nothing that is left lies on no circle.
        for _ in 0..edges.len() {
            let before = edges.clone();
            edges.retain(|(_, used)| before.iter().any(|(own, _)| own == used));
        }
        assert!(edges.is_empty(), "{edges:?}");
    }
}
