//! Keeps a copy of each file that is about to be replaced, in a private store under the user's home.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::base::error::{Error, Result};

/// Names another folder for the store, or with `off` turns it off.
const VARIABLE: &str = "STARDISC_COPIES";
const MAX_AGE: Duration = Duration::from_secs(30 * 24 * 3600);
const MAX_BYTES: u64 = 1 << 30;
const MAX_COPIES: usize = 2000;
/// Each copy has a folder to itself, whose name is this, the time in seconds, and a random ending.
const PREFIX: &str = "replaced-";

fn create_private(folder: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

/// Makes room for one more copy of this `size`. It removes only folders that are named as ours are, and hold a single
/// file.
fn prune(store: &Path, size: u64, now: Duration) {
    let copy = |folder: fs::DirEntry| {
        let name = folder.file_name().into_string().ok()?;
        let made = Duration::from_secs(name.strip_prefix(PREFIX)?.split_once('-')?.0.parse().ok()?);
        let [file] = <[_; 1]>::try_from(fs::read_dir(folder.path()).ok()?.flatten().collect::<Vec<_>>()).ok()?;
        let metadata = file.metadata().ok().filter(fs::Metadata::is_file)?;
        Some((std::cmp::Reverse((made, metadata.modified().ok())), metadata.len(), file.path()))
    };
    let mut copies: Vec<_> = fs::read_dir(store).into_iter().flatten().flatten().filter_map(copy).collect();
    copies.sort_unstable();
    let mut total = size;
    for (newer, (std::cmp::Reverse((made, _)), size, file)) in copies.into_iter().enumerate() {
        total += size;
        if total > MAX_BYTES || newer + 1 >= MAX_COPIES || now.saturating_sub(made) > MAX_AGE {
            // What cannot be removed only takes up room.
            _ = fs::remove_file(&file).and_then(|()| fs::remove_dir(file.with_file_name("")));
        }
    }
}

fn copy_into(store: &Path, path: &Path) -> io::Result<PathBuf> {
    let size = fs::metadata(path)?.len();
    if size > MAX_BYTES {
        return Err(io::Error::other("it is past the store's limit of 1 GiB"));
    }
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    create_private(store)?;
    prune(store, size, now);
    let (prefix, mut builder) = (format!("{PREFIX}{}-", now.as_secs()), tempfile::Builder::new());
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let folder = builder.prefix(&prefix).tempdir_in(store)?;
    let (name, mut options) = (path.file_name().unwrap_or("file".as_ref()), File::options());
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut copy = options.write(true).create_new(true).open(folder.path().join(name))?;
    io::copy(&mut File::open(path)?, &mut copy)?;
    copy.sync_all()?;
    Ok(folder.keep().join(name))
}

/// The store is `.local/state/stardisc/replaced` in the user's home, or follows `XDG_STATE_HOME`. `None` if it is
/// turned off.
fn store() -> Option<std::result::Result<PathBuf, &'static str>> {
    let variable = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let home = || std::env::home_dir().filter(|home| home.is_absolute()).map(|home| home.join(".local/state"));
    match variable(VARIABLE) {
        Some(folder) if folder.as_os_str().eq_ignore_ascii_case("off") => None,
        Some(folder) if folder.is_absolute() => Some(Ok(folder)),
        Some(_) => Some(Err("STARDISC_COPIES is neither `off` nor the whole path of a folder")),
        None => {
            let state = variable("XDG_STATE_HOME").filter(|folder| folder.is_absolute()).or_else(home);
            Some(state.map(|state| state.join("stardisc").join("replaced")).ok_or("there is no home folder"))
        }
    }
}

/// Copies the file at `path` into any store, and says where. If that fails, the file must not be replaced.
pub(super) fn keep(path: &Path) -> Result<Option<PathBuf>> {
    let copy = |store: std::result::Result<PathBuf, &str>| {
        let store = store?;
        copy_into(&store, path).map_err(|cause| format!("{}: {cause}", store.display()))
    };
    store().map(copy).transpose().map_err(|reason| {
        Error::Failed(format!(
            "{} is not replaced, since no copy of it can be kept ({reason}): write to another file, or set {VARIABLE} to a folder or to off",
            path.display()
        ))
    })
}
