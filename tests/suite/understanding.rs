//! Lines and tables that could be taken for something else.

use crate::common::Folder;

#[test]
fn a_line_that_could_be_a_rule_never_becomes_a_factor() {
    let folder = Folder::new();
    for line in [
        "where a + b <= 0,5",
        "correlate a, b = 0,5",
        "2a + b = 1",
        "correlation a, b = 0.5",
        "subject to a + b = 1",
        "a + b <= 0,5",
        "constraint: a * b = 0.2",
    ] {
        folder.write("f.txt", format!("a = 0:1\nb = 0:1\n{line}\n")).refuses("design -n 3 --factors f.txt", "line 3");
    }
    let quoted = folder.write("f.txt", "a = 0:1\nb = 0:1\n\"2a + b\" = 1\n").run("design -n 3 --factors f.txt").0;
    assert!(quoted.lines().next().unwrap().contains("2a + b"), "{quoted}");
}

#[test]
fn tables_of_factors_are_read_as_their_writers_meant() {
    let folder = Folder::new();
    for (name, table, dim, meaning) in [
        ("f.csv", "name,0,1\nidle share 1,0.0,0.4\nrepair time 2,0.2,0.9\nrate 1,5.0,80.0\n", 3, "from 5 to 80"),
        ("f.txt", "a 5 6  norm\nb 2 3 G unif\nc 1 2 H unif\n", 3, "normal(5"),
        ("f.txt", "a 0 1\n# the second\nb 2 3\n", 2, "from 2 to 3"),
        ("f.txt", "a|0|1\nb|2|3\n", 2, "from 2 to 3"),
    ] {
        let (report, said) = folder.write(name, table).run(&format!("design -n 3 --factors {name} --json"));
        assert!(report.contains(&format!("\"dim\":{dim}")) && said.contains(meaning), "{said}");
    }
    folder.write("f.txt", "demand 0.5 1.5\nloss 0.8 1.0").write("t.txt", "0.75 0.85\n1.25 0.95\n");
    assert!(folder.run("eval t.txt --factors f.txt --measure centered").1.contains("in their order"));
}

#[test]
fn candidates_have_titles_indices_twins_and_code_pages() {
    let (folder, rows) =
        (Folder::new(), String::from_iter((1..=9).map(|row| format!("{row},{},{}.5\n", row * row % 7, row * 5 % 9))));
    for top in ["Test No.,x,y\n", "Versuch,x,y\n", "A report,,\n,,\nTest No.,x,y\n", "#,x,y\n"] {
        assert_eq!(
            folder.write("c.csv", format!("{top}{rows}")).json("design -n 3 --candidates c.csv")["dim"],
            2,
            "{top}"
        );
    }
    folder
        .write("c.csv", "name,x,y\ns1,0,0\ns2,1,1\ns3,0,1\ns4,1,0\ns5,1,1\n")
        .write("k.csv", "name,x,y,result\ns5,1,1,7\n");
    assert!(folder.run("design -n 5 --candidates c.csv --keep k.csv").0.lines().nth(1).unwrap().starts_with("s5"));
    for (page, [name, first, second]) in [
        (encoding_rs::WINDOWS_1251, ["газ", "аргон", "неон"]),
        (encoding_rs::WINDOWS_1252, ["µm", "a", "b"]),
        (encoding_rs::WINDOWS_1252, ["kg/m³", "béton", "chêne"]),
        (encoding_rs::WINDOWS_1250, ["prędkość", "średnia", "najwyższa"]),
        (encoding_rs::SHIFT_JIS, ["ガス", "アルゴン", "ネオン"]),
    ] {
        let text = format!("{name},t\n{first},1\n{first},2\n{second},1\n{second},2\n");
        let written = folder.write("c.csv", page.encode(&text).0).run("design -n 4 --candidates c.csv").0;
        assert!([name, first, second].iter().all(|word| written.contains(word)), "{written}");
    }
}
