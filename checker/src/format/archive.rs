//! Reads the archive of a part. It takes only what every `tar` unpacks to the same files.

use std::collections::HashMap;
use std::io::{self, BufReader, Read};

use flate2::read::MultiGzDecoder;
use tar::EntryType;

use super::PART_FILES;

/// An archive is read into memory. A part that `solve` writes is a twentieth of this at most.
const MAX_UNPACKED_BYTES: u64 = 512 << 20;
const MAX_EXTENSION_BYTES: u64 = 1 << 16;
/// The keys of an extended header that have no say in a file's name or content. Other programs add them.
const HARMLESS_KEYS: [&str; 10] =
    ["mtime", "atime", "ctime", "uid", "gid", "uname", "gname", "comment", "SCHILY.xattr.", "LIBARCHIVE."];

type Members = HashMap<&'static str, Vec<u8>>;

fn refusal<T>(reason: String) -> io::Result<T> {
    Err(io::Error::other(reason))
}

/// The members up to the `last` one that is wanted. With none, it is read to its checksum.
pub(super) fn unpack(source: impl Read, last: Option<&str>) -> io::Result<Members> {
    let too_large = || format!("the part unpacks past the limit of {} MiB", MAX_UNPACKED_BYTES >> 20);
    let (mut archive, mut members) =
        (tar::Archive::new(MultiGzDecoder::new(source).take(MAX_UNPACKED_BYTES)), Members::new());
    // Raw entries show the extensions of the format, which would otherwise be read whatever their size.
    for entry in archive.entries()?.raw(true) {
        let mut entry = entry?;
        let (kind, size, path) = (entry.header().entry_type(), entry.size(), entry.path_bytes().into_owned());
        let name = String::from_utf8_lossy(path.strip_prefix(b"./").unwrap_or(&path));
        match (kind, PART_FILES.into_iter().find(|&file| file == name)) {
            _ if entry.raw_file_position().saturating_add(size) > MAX_UNPACKED_BYTES => return refusal(too_large()),
            (EntryType::Directory, _) if size == 0 && matches!(&*name, "" | ".") => {}
            (EntryType::XHeader | EntryType::XGlobalHeader, _) if size <= MAX_EXTENSION_BYTES => {
                for extension in entry.pax_extensions()?.into_iter().flatten() {
                    let key = String::from_utf8_lossy(extension?.key_bytes()).into_owned();
                    if !HARMLESS_KEYS.iter().any(|harmless| key.starts_with(harmless)) {
                        return refusal(format!("an extended header sets {key:?}"));
                    }
                }
            }
            (EntryType::Regular, Some(file)) if members.contains_key(file) => {
                return refusal(format!("it holds {file} twice"));
            }
            (EntryType::Regular, Some(file)) => {
                let content = members.entry(file).or_default();
                content.try_reserve_exact(size as usize)?;
                if entry.read_to_end(content)? as u64 != size {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                } else if last == Some(file) {
                    return Ok(members);
                }
            }
            _ => return refusal(format!("it holds {name:?}, which is not one of a part's four regular files")),
        }
    }
    let mut rest = BufReader::new(archive.into_inner());
    if rest.by_ref().bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_some() {
        return refusal("it goes on past the mark of its end".into());
    } else if rest.get_ref().limit() == 0 {
        return refusal(too_large());
    }
    let missing = PART_FILES.iter().find(|file| !members.contains_key(*file));
    missing.map_or(Ok(members), |file| refusal(format!("{file} is missing")))
}
