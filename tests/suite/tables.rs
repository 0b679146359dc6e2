//! Tables with more in them than points: what is skipped is named, and all advice works.

use crate::common::{Folder, number};

/// Five points with a star discrepancy of 0.25, as each row's `{x}` and `{y}`, or in tenths as `{X}` and `{Y}`.
fn table(head: &str, row: &str) -> String {
    let rows = [(1, 5, ""), (3, 9, "repeat"), (5, 1, ""), (7, 7, "new batch"), (9, 3, "ok")].into_iter().zip(1..);
    rows.fold(head.into(), |text, ((x, y, note), index): (_, i32)| {
        let row = row.replace("{x}", "0.{X}").replace("{y}", "0.{Y}").replace("{note}", note);
        text + &row.replace("{X}", &x.to_string()).replace("{Y}", &y.to_string()).replace("{i}", &index.to_string())
            + "\n"
    })
}

#[track_caller]
fn assert_reads(content: &str, options: &str, said: &str) {
    let (output, remarks) = Folder::new().write("t", content).run(&format!("eval t {options} --json"));
    let report = serde_json::from_str(&output).unwrap();
    assert_eq!([number(&report, "n"), number(&report, "dim")], [5.0, 2.0], "{content}");
    assert!((number(&report, "discrepancy") - 0.25).abs() < 1e-12, "{content}");
    assert!(remarks.contains(said) && remarks.is_empty() == said.is_empty(), "{content}: {remarks}");
}

#[test]
fn what_is_skipped_is_named() {
    for (head, row, options, said) in [
        (
            "x,y,notes\n",
            "{x},{y},{note}",
            "",
            "used lines 2-6 and columns 1-2 (x, y); skipped line 1; column 3 (notes)",
        ),
        ("x,y,notes\n", "{x},{y},{note}", "--columns x,y", "column 3 (notes)"),
        ("x,y,why\n", "{x},{y},{note}", "--columns 1,2", "column 3 (why)"),
        ("x,y,notes\n", "{x},{y},", "", "column 3 (notes)"),
        ("why;x;y\n", "{note};{x};{y}", "", "column 1 (why)"),
        ("x y notes\n", "{x} {y} {note}", "", "skipped line 1; columns 3-4"),
        ("", "{x},{y},{note}", "", "skipped column 3"),
        ("", "{X}/10,{Y}/10", "", ""),
        ("", "{X}/10 {y}", "", ""),
        ("", "{X} 1/2;{Y} 1/2", "--bounds 0.5:10.5", ""),
        ("", "{X} 1/2 {Y} 1/2", "--bounds 0.5:10.5,0.5:10.5", ""),
        ("5 2\n", "{X}.0 {Y}.0", "--bounds 0:10", "skipped line 1"),
        ("2,5\n", "{x},{y}", "", "skipped line 1"),
        ("5\n", "{x} {y}", "", "skipped line 1"),
        ("Design\n2\n5\n", "{x} {y}", "", "skipped lines 1-3"),
        ("5\nx y\n", "{x} {y}", "--columns x,y", "skipped lines 1-2"),
        ("%eval_id interface x1 x2 cost\n", "{i} NO_ID {x} {y} 7.5", "--columns x1,x2", "(eval_id, interface, cost)"),
        ("# made today\n# x,y,z\n", "{x},{y},0.5", "--columns x,y", "column 3 (z); the comments on lines 1-2"),
        ("Runs\nx,y,yield,status\n", "{x},{y},0.6,done", "--columns x,y", "lines 1-2; columns 3-4 (yield, status)"),
    ] {
        assert_reads(&table(head, row), options, said);
    }
    assert_reads("0.1 0.3 0.5 0.7 0.9\n0.5 0.9 0.1 0.7 0.3\n", "--transpose", "");
    assert_reads(
        "f,a,b,c,d,e\nx,.1,.3,.5,.7,.9\nz,1,1,1,1,1\ny,.5,.9,.1,.7,.3\n",
        "--transpose --columns x,y",
        "rows 1, 3 (f, z)",
    );
    let wide = Folder::new().write("t", "0.1 0.3 0.5 0.7 0.9\n0.5 0.9 0.1 0.7 0.3\n").run("eval t").1;
    assert!(wide.contains("say --transpose"), "{wide}");
    assert_eq!(Folder::new().write("t", "2\n0.25\n0.75\n").json("eval t")["discrepancy"], 0.25);
}

#[test]
fn every_way_out_works() {
    for (content, options, reason) in [
        (table("5 2\n", "{X} {Y}"), "--bounds 0:10", "line 1 may be a count"),
        (table("6\n", "{x} {y}"), "", "line 1 may be a count"),
        (table("5 2\n", "{X}.0 {Y}.0"), "", "is not in [0, 1]"),
        (table("0,1\n", "{x},{y}"), "", "line 1 may be a header or a point"),
        (table("12%,50%\n", "{x},{y}"), "", "line 1 may be a header or a point"),
        (table("x,y,cost\n", "{x},{y},{X}.5"), "", "line 2: 1.5 is not in [0, 1]"),
        (table("x,y,cost\n", "{x},{y},"), "", "column 3 is empty"),
        (table("x,y,cost\n", "{x},{y},{x}"), "--bounds 0:1,0:1", "2 ranges"),
        (table("", "{i} {X} {Y}"), "--bounds 0:10", "may number the rows"),
        (table("", "{X},{Y}"), "--bounds 0:10", "decimal comma"),
        (table("", "{X},000;{Y},000"), "--bounds 0:10", "thousands"),
        (table("", "{X} 1/2 {Y} 1/2"), "--bounds 0:10", "before a fraction"),
        (table("0.5 0.5\n#\n", "{X}.0 {Y}.0").replace("0.5 0.5", "2.5 2.5"), "", "holds 2 sets"),
        ("1.0 3.0 5.0 7.0 9.0\n5.0 9.0 1.0 7.0 3.0\n".into(), "--bounds 0:10,0:10", "--transpose"),
        ("[[0.5, 7], [0.25, 3]]".into(), "", "point 1: 7 is not in"),
    ] {
        let folder = Folder::new();
        let output = folder.write("t", &content).command(&format!("eval t {options}")).output().unwrap();
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && error.contains(reason), "{content}: {error}");
        let ways: Vec<&str> = error.split('`').skip(1).step_by(2).collect();
        assert!(!ways.is_empty(), "{content}: {error}");
        for way in ways {
            folder.run(&format!("eval t {options} {}", way.replace("LOW:HIGH", "0:10")));
        }
    }
    Folder::new().write("t", table("x,y\n", "{x},{y}")).refuses("eval t --header false", "line 1");
}
