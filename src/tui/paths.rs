//! Paths as they are typed at the prompt.

use std::path::{Path, PathBuf};

pub(super) fn path(text: &str) -> PathBuf {
    let text = text.trim_matches(['"', '\'']);
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

/// The files and folders that `word` is the beginning of.
pub(super) fn files(word: &str, most: usize) -> Vec<String> {
    let (folder, start) = word.split_at(word.rfind('/').map_or(0, |slash| slash + 1));
    let entries =
        std::fs::read_dir(Path::new(".").join(path(folder))).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| {
        let name = entry
            .file_name()
            .into_string()
            .ok()
            .filter(|name| name.starts_with(start) && !name.contains(char::is_control))?;
        Some(format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }))
    });
    let mut names: Vec<_> = names.take(most).collect();
    names.sort();
    names
}
