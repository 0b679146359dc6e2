//! `solve` believes nothing in a certificate's folder that `verify` would reject.

use std::fs;

use serde_json::{Value, json};

use crate::common::{Folder, number};
use crate::damaged::{Damaged, unpack};

const SOLVE: &str = "solve -n 13 --certificate proof --threads 1 --work 20000";
const OPTIMUM: f64 = 0.0888966;

fn claim(folder: &Folder) -> serde_json::Value {
    serde_json::from_str(&folder.read("proof/claim.json")).unwrap()
}

#[test]
fn a_damaged_part_is_named_and_can_be_proven_again() {
    for name in ["proof.lrat", "formula.cnf"] {
        let folder = Folder::new();
        folder.run(SOLVE);
        unpack(&folder.proof_folder());
        let part = folder.proof_folder().join("part-1");
        fs::write(part.join(name), vec![0; fs::metadata(part.join(name)).unwrap().len() as usize]).unwrap();
        folder.refuses(SOLVE, &format!("part 1 is damaged: {name}"));
        fs::remove_dir_all(part).unwrap();
        assert_eq!(folder.json(SOLVE)["status"], "optimal");
        folder.run("verify proof");
    }
}

#[test]
fn a_raised_target_is_never_believed() {
    for (options, raised) in [("--tolerance 0.008 --members lattice", "5000000000"), ("", "6000000000")] {
        let (folder, line) = (Folder::new(), format!("{SOLVE} {options}"));
        folder.run(&line);
        let old = claim(&folder)["proof"]["target"].to_string();
        let proof = folder.proof_folder();
        unpack(&proof);
        let parts = fs::read_dir(&proof).unwrap().map(|entry| entry.unwrap().path().join("part.json"));
        for path in parts.filter(|path| path.exists()).chain([folder.path("proof/claim.json")]) {
            fs::write(&path, fs::read_to_string(&path).unwrap().replace(&old, raised)).unwrap();
        }
        fs::rename(&proof, proof.to_str().unwrap().replace(&old, raised)).unwrap();
        folder.refuses(&line, "is damaged");
        assert!(number(&claim(&folder), "lower_bound") < OPTIMUM);
    }
}

#[test]
fn a_false_claim_is_refused() {
    for (field, value, reason) in [("discrepancy", 0.05, "not the claimed"), ("lower_bound", 0.089, "above the proven")]
    {
        let folder = Folder::new();
        folder.run(SOLVE);
        let mut changed = claim(&folder);
        changed[field] = value.into();
        folder.write("proof/claim.json", changed.to_string()).refuses(SOLVE, reason);
    }
}

#[test]
fn a_shard_leaves_a_valid_certificate_at_any_tolerance() {
    for (n, tolerance) in [(5, 0.9), (13, 0.15), (13, 0.02), (9, 1e-9)] {
        let folder = Folder::new();
        let line =
            format!("solve -n {n} --certificate proof --shard 1/1 --tolerance {tolerance} --work 20000 --members");
        let (solved, verified) = (folder.json(&line), folder.json("verify proof"));
        assert!(solved["status"] == "optimal" && number(&verified, "parts") >= 1.0, "{line}");
        assert_eq!(solved["lower_bound"], verified["lower_bound"]);
    }
}

#[test]
fn a_wait_for_the_lock_ends_with_the_run() {
    let folder = Folder::new();
    fs::create_dir(folder.path("proof")).unwrap();
    let lock = fs::File::create(folder.path("proof/.lock")).unwrap();
    lock.lock().unwrap();
    for limit in ["--time 0.1", "--work 100"] {
        let output = folder.command(&format!("solve -n 13 --certificate proof {limit}")).output().unwrap();
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains("another process held .lock")
        );
    }
}

#[test]
fn variables_that_parts_rest_on_are_never_replaced_and_unused_ones_never_stay() {
    let unfinished = Damaged::of("tests/released/unfinished-v2");
    let name = "variables-70241463446025.json";
    // No stored clause has the new variable, so the stored part still verifies.
    let unused = json!({"quantity": {"count": [20, 20]}, "from": 7, "count": 1});
    let unfinished = unfinished.json(name, |file| file["variables"].as_array_mut().unwrap().push(unused.clone()));
    let before = fs::read(unfinished.path(name)).unwrap();
    let output = unfinished.0.command("solve -n 20 --certificate proof --work 20000").output().unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains(name));
    assert_eq!(fs::read(unfinished.path(name)).unwrap(), before);

    let folder = Folder::new();
    folder.run("solve -n 18 --members --threads 1 --work 90000 --certificate proof");
    let names =
        fs::read_dir(folder.proof_folder()).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let (variables, parts): (Vec<_>, Vec<_>) = names.partition(|name| name.starts_with("variables"));
    assert!(variables.len() <= parts.len(), "{variables:?} {parts:?}");
}

/// The pointer of every field, but of a list's first and last entries only.
fn fields(value: &Value, at: String, found: &mut Vec<String>) {
    match value {
        Value::Object(map) => map.iter().for_each(|(key, inner)| fields(inner, format!("{at}/{key}"), found)),
        Value::Array(list) => [0, list.len().wrapping_sub(1)]
            .into_iter()
            .take(list.len())
            .for_each(|index| fields(&list[index], format!("{at}/{index}"), found)),
        _ => {}
    }
    found.extend((!at.is_empty()).then_some(at));
}

#[test]
fn after_any_edit_solve_refuses_or_leaves_a_true_certificate() {
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    const SAMPLE: &str = "tests/released/unfinished-v3";
    let fresh = || {
        let damaged = Damaged::of(SAMPLE);
        unpack(&damaged.0.proof_folder());
        damaged
    };
    // Each edit is a file and a field of it. A field of a text file is a place among its numbers.
    let (sample, mut edits) = (fresh(), Vec::new());
    let mut names = vec!["claim.json".to_owned()];
    for entry in fs::read_dir(sample.0.proof_folder()).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        let inner = ["part.json", "formula.cnf", "proof.lrat", "lemmas.txt"].map(|file| format!("{name}/{file}"));
        if entry.path().is_dir() { names.extend(inner) } else { names.push(name) }
    }
    names.sort();
    for name in &names {
        let mut found = Vec::new();
        match serde_json::from_slice(&fs::read(sample.path(name)).unwrap()) {
            Ok(value) => fields(&value, String::new(), &mut found),
            Err(_) => found.extend(["0", "1", "2", "3", "40", "999"].map(String::from)),
        }
        edits.extend(found.into_iter().map(|field| (name, field)));
    }
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(22);
    let singles = edits.iter().flat_map(|edit| [vec![edit], vec![edit]]);
    let pairs: Vec<Vec<_>> = (0..150).map(|_| edits.choose_multiple(&mut rng, 2).collect()).collect();
    let (mut finished, mut refused) = (0, 0);
    for chosen in singles.chain(pairs) {
        let mut damaged = fresh();
        for (name, field) in &chosen {
            let others =
                |old: i64| [json!(old + 1), json!(old - 1), json!(0), json!(2 * old), json!(i64::MAX), json!(u64::MAX)];
            damaged = match field.parse::<usize>() {
                Ok(place) => damaged.text(name, |text| {
                    let mut words: Vec<String> = text.split(' ').map(Into::into).collect();
                    let place = place % words.len();
                    words[place] = others(words[place].parse().unwrap_or(1)).choose(&mut rng).unwrap().to_string();
                    words.join(" ")
                }),
                Err(_) => damaged.json(name, |file| {
                    let Some(value) = file.pointer_mut(field) else { return };
                    *value = match &*value {
                        Value::Number(old) if old.is_f64() => json!(old.as_f64().unwrap() * rng.random_range(0.5..1.5)),
                        Value::Number(old) => others(old.as_i64().unwrap()).choose(&mut rng).unwrap().clone(),
                        Value::Bool(old) => json!(!old),
                        Value::Array(list) => json!(list[list.len().min(1)..]),
                        _ if field.ends_with("quantity") => json!({"cell": [[0, 3]]}),
                        _ => Value::Null,
                    };
                }),
            };
        }
        let settings = stardisc::Settings::default().threads(1).work_budget(20_000).members([]);
        let settings = if rng.random() { settings.shard(1, 2) } else { settings }.certificate(damaged.0.path("proof"));
        let Ok(outcome) = stardisc::solve(&stardisc::Problem::new(8, 2).unwrap(), &settings) else {
            refused += 1;
            continue;
        };
        let verified = stardisc::verify(&damaged.0.path("proof")).unwrap_or_else(|error| panic!("{chosen:?}: {error}"));
        assert!(outcome.lower_bound() <= verified.lower_bound.min(0.1328125), "{chosen:?}");
        finished += 1;
    }
    assert!(finished > 20 && refused > 200, "{finished} {refused}");
}

#[test]
fn an_archive_that_is_cut_short_or_would_unpack_past_the_limit_is_refused() {
    let whole = Damaged::of("tests/released/proof-v3");
    let (path, mut header) = (whole.path("part-1.tar.gz"), tar::Header::new_ustar());
    let bytes = fs::read(&path).unwrap();
    fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
    whole.is_rejected("cannot unpack");
    header.set_path("part.json").unwrap();
    header.set_size(1 << 30);
    header.set_cksum();
    let mut packed = flate2::write::GzEncoder::new(fs::File::create(&path).unwrap(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packed, header.as_bytes()).unwrap();
    packed.finish().unwrap();
    whole.is_rejected("unpacks past the limit of 512 MiB");
}
