//! Tells the files that runs write into a certificate from those of its user.

use std::path::{Path, PathBuf};

/// Whether a run writes a file or a folder with this name into a certificate, other than its claim and its proofs'
/// folders.
fn is_ours(name: &str) -> bool {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_part = |name: &str| name.splitn(2, '-').all(is_number);
    match name.split_once('-') {
        Some((".draft" | ".fresh" | ".worker", random)) => {
            random.len() == 6 && random.bytes().all(|byte| byte.is_ascii_alphanumeric())
        }
        Some((".part", name)) => is_part(name),
        Some(("part", name)) => is_part(name.strip_suffix(".tar.gz").unwrap_or(name)),
        Some(("variables", key)) => key.strip_suffix(".json.gz").or(key.strip_suffix(".json")).is_some_and(is_number),
        _ => false,
    }
}

/// What `folder` holds that is ours, and whose name starts with `prefix`.
pub(super) fn entries(folder: &Path, prefix: &'static str) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let is_wanted = move |name: &str| name.starts_with(prefix) && is_ours(name);
    entries.filter(move |entry| is_wanted(&entry.file_name().to_string_lossy())).map(|entry| entry.path())
}
