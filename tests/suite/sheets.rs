//! Sheets as people keep them give the result of the clean table, and say what was left out. Each is tried as text and
//! as a workbook.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use serde_json::Value;

use crate::common::{Folder, number};

const AVERAGE: &str = "--factor heat=300:450 --factor load=1:5";
const RUNS: [[f64; 3]; 6] = [
    [333.4, 2.9, 57.0],
    [323.3, 4.1, 65.25],
    [380.7, 3.3, 69.5],
    [350.3, 4.9, 77.5],
    [439.8, 1.6, 55.0],
    [410.7, 1.3, 41.75],
];

/// The lines of `top`, then each run as `row` has it, and then those of `bottom`.
fn table(top: &str, row: &str, bottom: &str) -> String {
    let line = |([heat, load, y], at): (&[f64; 3], usize)| {
        let row = row
            .replace("{run}", "{heat},{load},{y}")
            .replace("{i}", &at.to_string())
            .replace("{shuffled}", &(at * 5 % 6 + 1).to_string());
        row.replace("{heat}", &heat.to_string()).replace("{load}", &load.to_string()).replace("{y}", &y.to_string())
            + "\n"
    };
    format!("{top}\n{}{bottom}", String::from_iter(RUNS.iter().zip(1..).map(line)))
}

fn saved<'a>(folder: &'a Folder, text: &str, change: impl FnOnce(&mut Worksheet)) -> &'a Folder {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    for (line, row) in text.lines().zip(0..) {
        for (field, column) in line.split(',').zip(0..).filter(|field| !field.0.is_empty()) {
            match field.parse::<f64>() {
                Ok(value) => sheet.write(row, column, value),
                Err(_) => sheet.write(row, column, field),
            }
            .unwrap();
        }
    }
    change(sheet);
    book.save(folder.path("t.xlsx")).unwrap();
    folder.write("t.csv", text)
}

fn responses(folder: &Folder, line: &str) -> (Value, String) {
    let (report, said) = folder.run(&format!("average {line} {AVERAGE} --json"));
    (serde_json::from_str::<Value>(&report).unwrap()["responses"].take(), said)
}

fn clean(folder: &Folder) -> Value {
    responses(folder.write("clean.csv", table("heat,load,y", "{run}", "")), "clean.csv").0
}

#[test]
fn what_is_around_a_table_is_left_out_and_named() {
    let folder = Folder::new();
    let clean = clean(&folder);
    for (top, row, bottom, said) in [
        ("Run,heat,load,y\n,K,kN,1/s", "{i},{run}", "", "the units"),
        ("Run,heat,load,y", "{i},{run}", "Average,373.0,3.02,61\nMax,439.8,4.9,77.5\n", "the summaries"),
        ("Run,heat,load,y", "{i},{run}", "Gemiddelde,373.03,3.017,61\n", "the summaries"),
        ("name,heat,load,y", "s{i},{run}", "Min,323.3,1.3,41.75\n", "the summaries"),
        ("heat,load,y", "{run}", "\n,Total,366\n", "the summaries"),
        ("heat,load,y", "{run}", "\nFactor,From,To\nheat,300,450\nload,1,5\n", "below the table"),
        ("Run,heat,load,y", "{i},{run}", "\nFactor,From,To\nheat,300,450\n", "below the table"),
        ("heat,load,y", "{run}", "* measured by the night shift\n", "below the table"),
        ("heat,load,y,,Summary,", "{run},,q{i},{i}", ",,,,more,7\n", "beside the table"),
        ("heat,load,y,,figure,value\n333.4,2.9,57,,mean,61", "{run},,,", "", "beside the table"),
        (
            "StdOrder,RunOrder,PtType,Blocks,heat,load,y",
            "{shuffled},{i},1,1,{run}",
            "",
            "StdOrder, RunOrder, PtType, Blocks",
        ),
        ("Element,Reactor,,Plant\nVersuch,heat,load,y\n,,,", "{shuffled},{run}", "", "Versuch"),
        ("heat,load,,y", "{heat},{load},,{y}", "", ""),
        ("heat,load,y,day", "{run},4608{i}", "", "day"),
        ("heat,load,y,passed", "{run},TRUE", "", "passed"),
    ] {
        let text = table(top, row, bottom).replace("mean,61\n333.4,2.9,57,,,\n", "mean,61\n");
        for name in ["t.csv", "t.xlsx"] {
            let (found, remarks) = responses(saved(&folder, &text, |_| {}), name);
            assert!(found == clean && remarks.contains(said), "{name}: {text}{remarks}{found}");
        }
    }
}

#[test]
fn candidates_points_and_factors_are_found_in_the_same_way() {
    let folder = Folder::new();
    let text =
        table("Trial,,,\nRun,heat,load,y\n,K,kN,MPa", "{i},{run}", "Mean,373.03,3.017,61\n\nAll on one day,,,\n");
    for name in ["t.csv", "t.xlsx"] {
        let chosen = saved(&folder, &text, |_| {}).json(&format!("design -n 6 --candidates {name} --time 10ms"));
        assert_eq!((number(&chosen, "dim"), &chosen["factors"][0]), (3.0, &"heat=323.3:439.8".into()));
        folder.refuses(&format!("design -n 7 --candidates {name}"), "more than the 6 candidates");
        assert_eq!(folder.json(&format!("eval {name} --columns heat,load --bounds 300:450,1:5"))["n"], 6);
        let factors = "Factors of the trial\nVariable Name,Max,Min (incl.),Step (optional),Owner\nheat,450,300,,Lab\npasses,8,1,1,Shop\n\nSee the data sheet\n";
        let made = saved(&folder, factors, |_| {}).json(&format!("generate sobol -n 2 --factors {name}"));
        assert_eq!(made["factors"], serde_json::json!(["heat=300.0:450.0", "passes=1.0:8.0:step=1.0"]));
    }
}

#[test]
fn what_is_ambiguous_names_its_cell_and_an_option_that_settles_it() {
    let folder = Folder::new();
    for (top, row, bottom, cell, runs) in [
        ("name,heat,load,y", "s{i},{run}", "max,440,5,80\n", "A8", [6, 7].as_slice()),
        ("heat,load,y", "{run}", "373.03,3.017,61\n", "A8", &[6, 7]),
        ("heat,load,y", "{run}", "\nSecond week\n400,2,60\n", "A9", &[6]),
    ] {
        let output = saved(&folder, &table(top, row, bottom), |_| {})
            .command(&format!("average t.xlsx {AVERAGE}"))
            .output()
            .unwrap();
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && error.contains(&format!("cell {cell}")), "{error}");
        for name in ["t.csv", "t.xlsx"] {
            let used = error
                .split('`')
                .skip(1)
                .step_by(2)
                .map(|way| responses(&folder, &format!("{name} {way}")).0[0]["used"].as_u64().unwrap());
            assert_eq!(Vec::from_iter(used), runs, "{error}");
        }
    }
    let (text, line) = (table("heat,load,y", "{run}", ""), format!("average t.xlsx {AVERAGE}"));
    saved(&folder, &text, |sheet| _ = sheet.write(2, 2, "1,250").unwrap())
        .refuses(&line, "(cell C3); it can be read with `--decimal comma`");
    saved(&folder, &text, |sheet| _ = sheet.write(2, 2, Formula::new("=A3/5")).unwrap())
        .refuses(&line, "cell C3 is a formula with no stored value");
    saved(&folder, &table("heat,load,y,y", "{run},1", ""), |_| {})
        .refuses(&format!("{line} --response y"), "two columns are called");
    saved(&folder, &table("heat,load,y", "{run}", "400,2,57%\n"), |_| {})
        .refuses(&format!("average t.csv {AVERAGE}"), "not in the unit");
}

#[test]
fn a_damaged_row_or_a_run_with_an_odd_name_is_never_left_out() {
    let folder = Folder::new();
    for bottom in ["hot,2,60\n", "\nabout 400,2,60\n", ",,60\n", "n/a,n/a,\n"] {
        saved(&folder, &table("heat,load,y", "{run}", bottom), |_| {});
        ["t.csv", "t.xlsx"]
            .into_iter()
            .for_each(|name| folder.refuses(&format!("average {name} {AVERAGE}"), "of the factor \"heat\""));
    }
    for (row, bottom) in [("{i},{run}", "extra,400,2,60\n"), ("s{i},{run}", "max,440,5,80\ns8,310,1,40\n")] {
        let found = responses(saved(&folder, &table("Run,heat,load,y", row, bottom), |_| {}), "t.csv").0;
        assert_eq!(found[0]["used"], 6 + bottom.lines().count());
    }
}

#[test]
fn percentages_truth_values_and_durations_are_numbers_in_a_stated_unit() {
    let folder = Folder::new();
    let (mean, text) = (number(&clean(&folder)[0], "mean"), table("heat,load,y", "{run}", ""));
    for (format, size, unit) in [
        ("0.0%", 100.0, "fraction"),
        ("[hh]:mm:ss", 86_400.0, "seconds"),
        ("mm:ss.0", 86_400.0, "seconds"),
        ("h:mm:ss", 86_400.0, "seconds"),
    ] {
        saved(&folder, &text, |sheet| {
            RUNS.iter().zip(1..).for_each(|(run, row)| {
                _ = sheet
                    .write_number_with_format(row, 2, run[2] / size, &Format::new().set_num_format(format))
                    .unwrap()
            })
        });
        folder.run(&format!("design -n 6 --keep t.xlsx --carry {AVERAGE} -o more.csv --force"));
        for name in ["t.xlsx", "more.csv"] {
            let found = responses(&folder, name).0[0].take();
            let expected = if unit == "fraction" { mean / 100.0 } else { mean };
            assert!(
                found["unit"] == unit && (number(&found, "mean") / expected - 1.0).abs() < 1e-9,
                "{format} in {name}: {found}"
            );
        }
    }
    folder.write("t.csv", table("heat,load,y", "{heat},{load},TRUE", "400,2,FALSE\n"));
    assert!((number(&responses(&folder, "t.csv").0[0], "plain_mean") - 6.0 / 7.0).abs() < 1e-12);
    // A factor's range shows its unit.
    let kept = folder
        .write("t.csv", "solids,hold\n5%,36:00:00\n")
        .json("design -n 2 --keep t.csv --factor solids=0:20 --factor hold=12:48");
    assert_eq!(kept["points"][0], serde_json::json!([5.0, 36.0]));
}

#[test]
fn what_a_workbook_hides_or_records_is_heeded() {
    let folder = Folder::new();
    let text = table("heat,load,y", "{run}", "");
    let (found, said) = responses(saved(&folder, &text, |sheet| _ = sheet.set_row_hidden(3).unwrap()), "t.xlsx");
    assert!(found == clean(&folder) && said.contains("filtered out is read like the rest: row 4"), "{said}");
    let mut book = Workbook::new();
    book.add_worksheet().set_name("Old").unwrap().set_hidden(true).write_row(0, 0, [0.5, 0.5]).unwrap();
    book.add_worksheet().set_name("New").unwrap().set_active(true).write_row(0, 0, [0.5, 0.5, 0.5]).unwrap();
    book.save(folder.path("t.xlsx")).unwrap();
    let (report, said) = folder.run("eval t.xlsx --sheet 1 --json");
    assert!(report.contains("\"dim\":3") && said.contains("\"New\""), "{said}");
    let made = folder.json("design -n 6 -d 2 --bounds 0:0.5,0:1 --time 10ms -o box.xlsx");
    assert_eq!(folder.json("design -n 9 --keep box.xlsx --time 10ms")["bounds"], made["bounds"]);
    saved(&folder, "x,y\n1,3\n2,6\n3,2\n4,5\n5,1\n6,4\n", |_| {});
    assert_eq!(folder.json("eval t.xlsx --bounds 0.5:6.5")["dim"], 2);
}

#[test]
fn a_merge_past_the_limit_is_refused_by_its_size() {
    let folder = Folder::new();
    let mut archive = zip::ZipWriter::new(std::fs::File::create(folder.path("t.xlsx")).unwrap());
    for (name, text) in [
        (
            "_rels/.rels",
            r#"<Relationships><Relationship Type="a/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>"#,
        ),
        ("xl/workbook.xml", r#"<workbook xmlns:r="r"><sheets><sheet name="S" r:id="a"/></sheets></workbook>"#),
        (
            "xl/_rels/workbook.xml.rels",
            r#"<Relationships><Relationship Id="a" Type="a/relationships/worksheet" Target="worksheets/s.xml"/></Relationships>"#,
        ),
        (
            "xl/worksheets/s.xml",
            r#"<worksheet><sheetData><row><c><v>1</v></c></row></sheetData><mergeCell ref="A1:XFD1048576"/></worksheet>"#,
        ),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, text.as_bytes()).unwrap();
    }
    archive.finish().unwrap();
    folder.refuses("eval t.xlsx", "past the limit of 4000000 cells");
}
