//! An archive that `verify` accepts is the one that `tar` unpacks, and damage is blamed on the file that has it.

use std::fs;
use std::io::{Read, Write};

use tar::EntryType;

use crate::common::Folder;
use crate::damaged::{Damaged, unpack};

type Members = Vec<(String, EntryType, Vec<u8>)>;

fn packed(bytes: &[u8]) -> Vec<u8> {
    let mut sink = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    sink.write_all(bytes).unwrap();
    sink.finish().unwrap()
}

/// The released certificate with its first part packed again, after a change to its members and one to its bytes.
fn repacked(change: fn(&mut Members), finish: fn(Vec<u8>) -> Vec<u8>) -> Damaged {
    let (damaged, mut members) = (Damaged::of("tests/released/proof-v3"), Members::new());
    let path = damaged.path("part-1.tar.gz");
    for entry in tar::Archive::new(flate2::read::GzDecoder::new(fs::File::open(&path).unwrap())).entries().unwrap() {
        let (mut entry, mut content) = (entry.unwrap(), Vec::new());
        entry.read_to_end(&mut content).unwrap();
        members.push((entry.path().unwrap().display().to_string(), EntryType::Regular, content));
    }
    change(&mut members);
    let mut builder = tar::Builder::new(Vec::new());
    for (name, kind, content) in members {
        let mut header = tar::Header::new_ustar();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_entry_type(kind);
        header.set_size(content.len() as u64);
        header.set_cksum();
        builder.append(&header, &content[..]).unwrap();
    }
    fs::write(path, finish(builder.into_inner().unwrap())).unwrap();
    damaged
}

#[test]
fn exactly_four_regular_members_are_read_to_the_checksum() {
    let members = |change| repacked(change, |bytes| packed(&bytes));
    let harmless = members(|all| {
        all.reverse();
        all.iter_mut().for_each(|member| member.0.insert_str(0, "./"));
        all.insert(0, ("./".into(), EntryType::Directory, Vec::new()));
        all.insert(1, ("extension".into(), EntryType::XHeader, b"13 mtime=1.5\n".into()));
    });
    harmless.0.run("verify proof");
    members(|all| all.push(("./formula.cnf".into(), EntryType::Regular, b"p cnf 1 0\n".into())))
        .is_rejected("formula.cnf twice");
    members(|all| all.push(("a/../formula.cnf".into(), EntryType::Regular, Vec::new())))
        .is_rejected("four regular files");
    members(|all| all[3].1 = EntryType::Symlink).is_rejected("four regular files");
    members(|all| all.insert(2, ("extension".into(), EntryType::XHeader, b"14 path=other\n".into())))
        .is_rejected("sets \"path\"");
    members(|all| all[2].2 = b"p cnf 9 99999999\n1 -1 0\n".into()).is_rejected("too many clauses");
    repacked(|_| (), |bytes| packed(&bytes.repeat(2))).is_rejected("past the mark of its end");
    repacked(|_| (), |bytes| packed(&bytes).repeat(2)).is_rejected("past the mark of its end");
    repacked(|_| (), |bytes| packed(&bytes).split_last().unwrap().1.into()).is_rejected("cannot unpack");
}

#[test]
fn the_damaged_file_is_named_and_not_those_that_rest_on_it() {
    let (folder, line) = (Folder::new(), "solve -n 24 --threads 1 --work 1500 --certificate proof");
    folder.run(&format!("{line} --shard 1/4"));
    let paths: Vec<_> = folder.proof_folder().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() > 5);
    for (path, whole) in paths.iter().map(|path| (path, fs::read(path).unwrap())) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let blamed =
            name.strip_prefix("part-").map_or(name.into(), |rest| format!("part {}:", rest.replace(".tar.gz", "")));
        for eighth in 1..8 {
            let mut bytes = whole.clone();
            bytes[whole.len() * eighth / 8] ^= 4;
            fs::write(path, bytes).unwrap();
            folder.refuses("verify proof", &blamed);
        }
        folder.refuses(line, name);
        fs::write(path, whole).unwrap();
    }
    unpack(&folder.proof_folder());
    folder.run("verify proof");
}
