//! Small operations on files and folders.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let read = || anyhow::Ok(serde_json::from_slice(&fs::read(path)?)?);
    read().with_context(|| format!("cannot read {}", path.display()))
}

pub fn write(path: &Path, value: &impl Serialize) -> Result<()> {
    replace(path, &serde_json::to_vec_pretty(value)?, false)
}

/// Readers see the old file or the new one, whole. Only a `durable` one is sure to outlive a power cut.
pub fn replace(path: &Path, bytes: &[u8], durable: bool) -> Result<()> {
    let draft = with_suffix(path, &format!("{}.part", std::process::id()));
    let write = || {
        let mut file = File::create(&draft)?;
        file.write_all(bytes)?;
        if durable {
            file.sync_data()?;
        }
        drop(file);
        fs::rename(&draft, path)
    };
    write()
        .inspect_err(|_| drop(fs::remove_file(&draft)))
        .with_context(|| format!("cannot write {}", path.display()))
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_name().unwrap_or_default().to_owned();
    name.push(format!(".{suffix}"));
    path.with_file_name(name)
}

/// Renames `runs` to the first of `runs.old-1`, `runs.old-2` and so on that is free.
pub fn move_aside(path: &Path, word: &str) -> io::Result<PathBuf> {
    let mut names = (1..).map(|number: u64| with_suffix(path, &format!("{word}-{number}")));
    let aside = names.find(|name| !name.exists()).unwrap_or_default();
    fs::rename(path, &aside).map(|()| aside)
}

/// Makes the folders above a file, and removes any file that is there, since it may be read-only.
pub fn clear_place(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    if path.exists() { fs::remove_file(path) } else { Ok(()) }
}

pub fn copy_tree(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        return clear_place(to).and_then(|()| fs::copy(from, to)).map(drop);
    }
    if to.starts_with(crate::system::real_path(from)?) {
        return Err(io::Error::other("it holds the folder of the runs"));
    }
    fs::create_dir_all(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy_tree(&from.join(&name), &to.join(&name))
    })
}
