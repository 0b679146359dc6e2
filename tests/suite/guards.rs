//! An output destroys nothing, and what would surprise a user gets a warning.

use crate::common::{Folder, number};

#[test]
fn a_file_with_more_than_points_is_not_replaced() {
    let folder = Folder::new();
    for (content, options) in [
        ("run,x,y,result\n1,0.1,0.5,12.5\n2,0.3,0.9,14.1\n", "--columns x,y"),
        ("x,y\n0.1,0.5\n0.3,0.9\n", ""),
        ("0.1 0.5 # burnt\n0.3 0.9\n", ""),
        ("0.1 0.5\n0.3 0.9\n#\n0.2 0.2\n", "--set 1"),
        (r#"{"points": [[0.1, 0.5], [0.3, 0.9]], "results": [1, 2]}"#, ""),
    ] {
        folder
            .write("t.csv", content)
            .refuses(&format!("solve -n 2 --start t.csv -o ./t.csv {options}"), "more than points");
        if cfg!(unix) {
            let mut command = folder.command(&format!("solve -n 2 --start - -o t.csv {options}"));
            let output = command.stdin(std::fs::File::open(folder.path("t.csv")).unwrap()).output().unwrap();
            assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("more than points"));
        }
        assert_eq!(folder.read("t.csv"), content);
    }
    folder.write("t.csv", "x,y,result\n0.1,0.5,12.5\n").refuses("best -n 5 -o t.csv", "3 named columns");
    for name in ["bare.csv", "report.json"] {
        folder.run(&format!("best -n 5 -o {name}"));
        folder.run(&format!("solve -n 5 --start {name} -o {name}"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_stream_is_written_and_never_renamed_over() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("/dev/stdout", folder.path("link")).unwrap();
    let points = folder.run("generate hammersley -n 2").0;
    for name in ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link"] {
        assert!(folder.shell(&format!("(echo a; stardisc generate hammersley -n 2 -o {name}; echo b) > log")).0);
        assert_eq!(folder.read("log"), format!("a\n{points}b\n"), "{name}");
    }
    assert!(folder.shell("echo a > log; stardisc solve -n 30 --work 100 -o /dev/fd/3 3>> log").0);
    assert_eq!(folder.read("log").lines().count(), 31);
    assert!(!folder.path("-").exists());
}

#[test]
fn surprises_get_a_warning() {
    let folder = Folder::new();
    for (line, warning) in [
        ("best -n 5 -o p.xls", "plain text"),
        ("generate sobol -n 8 --seed 1", "seed has no effect"),
        ("solve -n 8 -d 1 --seed 1", "seed has no effect"),
        ("best -n 3", "diagonal"),
        ("solve -n 2 -d 3 --work 5000", "diagonal"),
        ("model classical -n 3 --epsilon 1e-6 -o m.lp", "separates nothing"),
        ("model classical -n 3 -o m.lp", "NonConvex=2"),
    ] {
        assert!(folder.run(line).1.contains(warning), "{line}");
    }
    for line in ["best -n 5 -o p.csv", "generate random -n 8 --seed 1", "generate sobol -n 8"] {
        assert!(!folder.run(line).1.contains("warning"), "{line}");
    }
}

#[test]
fn optimal_is_said_of_the_values_as_written() {
    let line = "solve -n 9 --tolerance 1e-9 --threads 1 --work 20000";
    assert_eq!(Folder::new().json(line)["status"], "optimal");
    let report = Folder::new().json(&format!("{line} --bounds 1e8:100000001"));
    assert!(number(&report, "discrepancy") - number(&report, "lower_bound") > 1e-9);
    assert_eq!(report["status"], "rounded");
}

#[test]
fn a_work_budget_ends_a_run_with_nothing_to_do() {
    let report = Folder::new().json("solve -n 3 -d 7 --threads 1 --work 100 --tolerance 1e-8 --members");
    assert_eq!(report["status"], "work_limit");
}

#[test]
fn a_plot_shows_the_users_ranges_and_names() {
    let folder = Folder::new();
    folder.write("t.csv", "heat,<b>\n26,2.5\n38,4.5\n").run("plot t.csv --bounds 20:80,0:5 -o p.svg");
    let picture = folder.read("p.svg");
    assert!(["heat", "&lt;b&gt;", "20", "80", "5"].iter().all(|text| picture.contains(&format!("\n{text}\n"))));
}

#[test]
fn a_dash_is_standard_output_for_every_file() {
    let folder = Folder::new();
    assert_eq!(folder.run("generate hammersley -n 2 -o -").0, "0 0\n0.5 0.5\n");
    assert!(folder.run("solve -n 5 -o p.csv --history -").0.starts_with("seconds,"));
    assert!(folder.run("model classical -n 3 -o -").0.contains("Minimize"));
    assert_eq!(folder.path("").read_dir().unwrap().count(), 1);
}
