//! A command replaces nothing that its new content lacks, and whatever it replaces can be had back.

use std::fs;
use std::process::Stdio;

use stardisc::Baseline;
use stardisc::io::{Output, Set, Table};

use crate::common::{Folder, wait_until};

/// Runs a command with a store of copies, and says whether it succeeded and what it said.
fn with_store(folder: &Folder, line: &str) -> (bool, String) {
    let input = fs::File::open(folder.path("out.csv")).or_else(|_| fs::File::open(folder.path("in.csv"))).unwrap();
    let output = folder.command(line).env("STARDISC_COPIES", folder.path("store")).stdin(input).output().unwrap();
    (output.status.success(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn what_the_new_content_lacks_is_replaced_only_by_force_and_then_kept() {
    let candidates = "name,x,y,yield\ns1,1,1,\ns2,2,4,\ns3,3,2,\ns4,4,2,\n";
    let (average, unit) = ("average in.csv --factor x=1:4 --response y -o", "design -n 2 -d 2 -o");
    for (line, name, content) in [
        ("design -n 2 --candidates in.csv -o", "out.csv", "name,x,y,yield\ns1,1,1,42.5\ns2,2,4,40.1\n"),
        (
            "design -n 2 --factor a=0:1 --factor b=0:1 --factor c=0:5 -o",
            "out.csv",
            "replicate,a,b,yield\n1,0.2,0.6,55.1\n",
        ),
        (unit, "out.csv", "0.25,0.75,0.93\n0.75,0.25,0.88\n"),
        (unit, "out.csv", "0.25,41.5\n"),
        (unit, "out.csv", "x1,x2\n0.25,0.5 (burnt)\n"),
        (unit, "out.csv", "Monday's runs\nx1,x2\n0.25,0.5\n"),
        (unit, "out.csv", "x1,x2,yield\n0.25,0.5,\n"),
        (average, "out.csv", "name,x,y,yield,weight\ns1,1,1,,72\n"),
        (average, "out.csv", "name,x,y\ns1,1,7\n"),
        ("solve -n 5 --history", "out.csv", "seconds,discrepancy,lower_bound\n0.1,0.3,0.1,the slow machine\n"),
        ("best --plot", "out.svg", "<svg>mine</svg>"),
        ("model classical -n 3 -o", "out.lp", "\\ stardisc model, and then mine"),
    ] {
        let folder = Folder::new();
        let (is_done, said) =
            with_store(folder.write("in.csv", candidates).write(name, content), &format!("{line} {name}"));
        assert!(!is_done && said.contains("--force") && folder.read(name) == content, "{line}: {content}: {said}");
        let (is_done, said) = with_store(&folder, &format!("{line} {name} --force"));
        let copy = said.lines().find_map(|line| line.split_once(" is kept as ")).expect(&said).1;
        assert!(is_done && fs::read_to_string(copy).unwrap() == content && folder.read(name) != content, "{line}");
    }
}

#[test]
fn every_command_replaces_its_own_output_until_that_is_edited() {
    let folder = Folder::new();
    let rows = (1..=12)
        .map(|at| format!("s{at},{},{},{},2026-03-{at:02},{at}.10\n", at * 5 % 13, ["TRUE", "false"][at % 2], at * at));
    folder
        .write("in.csv", format!("name,x,on,y,day,code\n{}", String::from_iter(rows)))
        .write("new.csv", "x,on\n3,true\n");
    folder.write("kept.csv", "name,x,on,result\ns1,5,false,7.5\n");
    let (factors, tables) = ("--factor x=0:13 --factor on=true,false", ["csv", "txt", "xlsx"]);
    for (line, extensions) in [
        (
            "solve -n 20 --work 5 --measure torus --seed SEED --bounds 5:9,0:SEED -o".into(),
            &["csv", "json", "npy", "xlsx"][..],
        ),
        ("design -n 3 --candidates in.csv --columns x,on --seed SEED --time 20ms -o".into(), &["csv", "json", "xlsx"]),
        (
            "design -n 4 --candidates in.csv --columns x,on --keep kept.csv --carry --seed SEED --time 20ms -o".into(),
            &tables,
        ),
        (format!("design -n 14 --keep in.csv --carry {factors} --seed SEED --time 20ms -o"), &tables),
        (format!("generate latin -n 4 --replicates 2 {factors} --seed SEED -o"), &["csv", "json", "xlsx"]),
        (format!("average in.csv {factors} --response y -o"), &tables),
        (format!("analyse in.csv {factors} --response y --predict new.csv -o"), &["csv", "xlsx"]),
        ("solve -n 5 --seed SEED --history".into(), &["csv", "json", "png", "svg"]),
        ("model classical -n SEED -o".into(), &["lp"]),
    ] {
        for name in extensions.iter().map(|extension| format!("out.{extension}")) {
            ["2", "3"].into_iter().for_each(|seed| _ = folder.run(&format!("{} {name}", line.replace("SEED", seed))));
            let edited = [fs::read(folder.path(&name)).unwrap(), b"my note\n".into()].concat();
            folder.write(&name, edited).refuses(&format!("{} {name}", line.replace("SEED", "3")), "--force");
            fs::remove_file(folder.path(&name)).unwrap();
        }
    }
}

#[test]
fn a_file_that_changes_during_a_run_stays_and_the_result_goes_beside_it() {
    let (folder, table) = (Folder::new(), Table::new(&Baseline::Sobol.generate(4, 2, 0).unwrap(), None).unwrap());
    for (force, beside) in [(false, "out-2.csv"), (true, "out-3.csv")] {
        _ = fs::remove_file(folder.path("out.csv"));
        let mut output = Output::new(&folder.path("out.csv"), force, |_| {}).unwrap();
        output.write(&Set::from(&table)).unwrap();
        let points = folder.read("out.csv");
        folder.write("out.csv", points.replace('\n', ",7.5\n"));
        (0..2).for_each(|_| output.write(&Set::from(&table)).unwrap());
        assert_eq!((folder.read("out.csv"), folder.read(beside)), (points.replace('\n', ",7.5\n"), points));
    }
    let mut run = folder.command("solve -n 300 --time 4min -o long.csv").stderr(Stdio::piped()).spawn().unwrap();
    // A save just as the run replaces the file would be a race, so it is repeated until the run has seen it.
    wait_until(|| folder.path("long.csv").exists());
    wait_until(|| folder.write("long.csv", "my results\n").path("long-2.csv").exists());
    run.kill().unwrap();
    assert!(String::from_utf8_lossy(&run.wait_with_output().unwrap().stderr).contains("has changed during the run"));
    assert_eq!(folder.read("long.csv"), "my results\n");
}

#[test]
fn a_file_stays_if_its_copy_cannot_be_made() {
    let folder = Folder::new();
    let (is_done, said) =
        with_store(folder.write("store", "a file").write("out.csv", "0.5,0.5\n"), "best -n 5 -o out.csv");
    assert!(!is_done && said.contains("STARDISC_COPIES") && folder.read("out.csv") == "0.5,0.5\n", "{said}");
}

#[test]
fn a_finished_proof_stays_until_a_better_one_is_checked() {
    let (folder, line) = (Folder::new(), "solve -n 33 --threads 1 --certificate proof");
    folder.run(&format!("{line} --work 150"));
    let (first, bound) = (folder.proof_folder(), || stardisc::verify(&folder.path("proof")).unwrap());
    let before = bound();
    assert!(before.parts > 0 && before.discrepancy - before.lower_bound > 1e-4, "{before:?}");
    for name in [".git", "part-notes", ".draft-of-paper"] {
        fs::create_dir(first.join(name)).unwrap();
        fs::write(first.join(name).join("part.json"), "mine").unwrap();
    }
    folder.run("best -n 33 -o start.csv");
    folder.run(&format!("{line} --start start.csv --shard 1/2 --work 20"));
    assert!(bound().lower_bound == before.lower_bound && !bound().pending_parts.is_empty());
    folder.run(&format!("{line} --shard 2/2 --work 1000000"));
    assert!(bound().discrepancy - bound().lower_bound < 1e-6);
    let left =
        |entry: std::io::Result<fs::DirEntry>| fs::read_to_string(entry.unwrap().path().join("part.json")).unwrap();
    assert_eq!(first.read_dir().unwrap().map(left).collect::<Vec<_>>(), ["mine"; 3]);
}
