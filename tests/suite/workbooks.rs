//! Workbooks as people save them, and as we write them.

use std::io::Write;

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use serde_json::{Value, json};

use crate::common::Folder;

const FACTORS: &str = "--factor rpm=0:3000 --factor gas=argon,neon";
const RUNS: [(f64, &str, f64); 5] = [
    (1.234, "argon", 1.5),
    (700.0, "neon", 2.125),
    (1500.5, "argon", 4.0),
    (2200.0, "neon", 3.0),
    (2900.0, "neon", f64::NAN),
];

/// The runs below a title, from the cell B3 on.
fn fill(sheet: &mut Worksheet) -> &mut Worksheet {
    sheet.merge_range(0, 1, 0, 4, "Trial, second week", &Format::new()).unwrap();
    sheet.write_row(2, 1, ["day", "rpm", "gas", "y"]).unwrap();
    for ((rpm, gas, result), row) in RUNS.into_iter().zip([3, 4, 6, 7, 8]) {
        let day = ExcelDateTime::from_ymd(2026, 3, row as u8).unwrap();
        sheet.write_datetime_with_format(row, 1, day, &Format::new().set_num_format("dd/mm/yy")).unwrap();
        if row == 4 { sheet.write(row, 2, rpm.to_string()) } else { sheet.write(row, 2, rpm) }.unwrap();
        let stored = if result.is_nan() { "#DIV/0!".into() } else { result.to_string() };
        sheet.write(row, 3, gas).unwrap().write(row, 4, Formula::new("=1/A1").set_result(stored)).unwrap();
    }
    sheet
}

fn saved(folder: &Folder, make: impl FnOnce(&mut Workbook)) {
    let mut book = Workbook::new();
    make(&mut book);
    book.save(folder.path("runs.xlsx")).unwrap();
}

fn clean(folder: &Folder) -> Value {
    let rows = String::from_iter(RUNS.map(|(rpm, gas, result)| format!("{rpm:e},{gas},{result:e}\n")));
    folder.write("runs.csv", format!("rpm,gas,y\n{rows}")).json(&format!("average runs.csv {FACTORS}"))
}

#[test]
fn a_workbook_gives_what_its_clean_table_gives() {
    let folder = Folder::new();
    saved(&folder, |book| {
        book.add_worksheet().write(0, 0, "Notes on the trial").unwrap();
        fill(book.add_worksheet());
    });
    for options in ["", "--decimal comma", "--sheet 2", "--sheet sheet2"] {
        assert_eq!(folder.json(&format!("average runs.xlsx {FACTORS} {options}")), clean(&folder), "{options}");
    }
    assert_eq!(clean(&folder)["responses"][0]["failed"], 1);
    folder.run(&format!("design -n 6 --keep runs.xlsx --carry {FACTORS} --time 50ms -o more.csv"));
    assert!(
        folder.read("more.csv").starts_with("day,rpm,gas,y\n2026-03-03,1.234,argon,1.5\n2026-03-04,700.0,neon,2.125\n")
    );
}

#[test]
fn several_sheets_that_could_be_meant_are_asked_about() {
    let folder = Folder::new();
    saved(&folder, |book| {
        fill(book.add_worksheet().set_name("Old").unwrap()).write(3, 3, "helium").unwrap();
        fill(book.add_worksheet().set_name("New").unwrap());
    });
    folder.refuses(&format!("average runs.xlsx {FACTORS}"), "any of the sheets [\"Old\", \"New\"] may be meant");
    folder.refuses(&format!("average runs.xlsx {FACTORS} --sheet Old"), "sheet \"Old\": row 4: \"helium\"");
    folder.refuses(&format!("average runs.xlsx {FACTORS} --sheet Last"), "no sheet \"Last\"");
    assert_eq!(folder.json(&format!("average runs.xlsx {FACTORS} --sheet New")), clean(&folder));
}

#[test]
fn a_cell_that_cannot_be_read_is_named_where_it_matters() {
    let folder = Folder::new();
    saved(&folder, |book| _ = fill(book.add_worksheet()).merge_range(7, 3, 8, 3, "neon", &Format::new()).unwrap());
    folder.refuses(&format!("average runs.xlsx {FACTORS}"), "cells D8:D9 are merged");
    saved(&folder, |book| _ = fill(book.add_worksheet()).merge_range(7, 1, 8, 1, "Friday", &Format::new()).unwrap());
    assert_eq!(folder.json(&format!("average runs.xlsx {FACTORS}")), clean(&folder));
    folder.refuses(&format!("design -n 6 --keep runs.xlsx --carry {FACTORS}"), "cells B8:B9 are merged");
    saved(&folder, |book| {
        _ = fill(book.add_worksheet().set_formula_result_default("")).write(6, 4, Formula::new("=2*2")).unwrap()
    });
    // Empty text is a stored value. The Python tests have a formula with none, which this writer cannot make.
    assert_eq!(folder.json(&format!("average runs.xlsx {FACTORS}"))["responses"][0]["failed"], 2);
}

#[test]
fn our_workbook_reads_back_as_it_was_judged_and_states_its_factors() {
    let folder = Folder::new();
    folder.write(
        "f.txt",
        "load = gumbel(mean=2e-7, cov=0.2)\nkind = \"=A1\",\"007\",\"TRUE\"\nsize = 1e8:1e9\ng = 9.81\n",
    );
    let made = folder.json("design -n 9 --factors f.txt --time 50ms -o runs.xlsx");
    assert_eq!(folder.json("eval runs.xlsx --measure moments")["estimate"], made["estimate"]);
    let again = folder.json("design -n 9 --keep runs.xlsx --factors runs.xlsx");
    assert_eq!((&again["points"], &again["factors"]), (&made["points"], &made["factors"]));
    let best = folder.json("best -n 21 -o best.xlsx");
    assert_eq!(folder.json("eval best.xlsx")["discrepancy"], best["discrepancy"]);
    assert_eq!(folder.json("design -n 4 --candidates best.xlsx --time 50ms")["rows"].as_array().unwrap().len(), 4);
}

#[test]
fn factors_come_from_a_sheet() {
    let folder = Folder::new();
    saved(&folder, |book| {
        fill(book.add_worksheet());
        let sheet = book.add_worksheet().write_row(1, 0, ["Name", "Type", "Min", "Max", "Choices"]).unwrap();
        sheet.write_row(2, 0, ["rpm", "float"]).unwrap().write_row(2, 2, [0, 3000]).unwrap();
        sheet.write_row(3, 0, ["gas", "categorical", "", "", "argon, neon"]).unwrap();
    });
    assert_eq!(folder.json("average runs.xlsx --factors runs.xlsx --sheet 1"), clean(&folder));
}

#[test]
fn a_workbook_that_anything_else_has_saved_is_never_replaced() {
    let folder = Folder::new();
    (0..2).for_each(|_| _ = folder.run("generate sobol -n 4 -o own.xlsx"));
    saved(&folder, |book| _ = book.add_worksheet().write_row(0, 0, [0.25, 0.5]).unwrap());
    let before = std::fs::read(folder.path("runs.xlsx")).unwrap();
    assert_eq!(clean(&folder)["n"], json!(5));
    for line in
        ["generate sobol -n 4".into(), format!("average runs.csv {FACTORS}"), format!("analyse runs.csv {FACTORS}")]
    {
        folder.refuses(&format!("{line} -o runs.xlsx"), "formulas, formats or sheets of your own");
    }
    assert_eq!(std::fs::read(folder.path("runs.xlsx")).unwrap(), before);
    (0..2).for_each(|_| _ = folder.run(&format!("average runs.csv {FACTORS} -o figures.xlsx")));
    folder.run(&format!("design -n 6 --keep runs.csv --carry {FACTORS} --time 50ms -o study.xlsx"));
    for name in ["figures", "study"] {
        folder.refuses(&format!("design -n 6 {FACTORS} -o {name}.xlsx"), "more than points");
    }
}

#[test]
fn a_workbook_past_its_limits_or_damaged_is_refused() {
    let folder = Folder::new();
    let mut archive = zip::ZipWriter::new(std::fs::File::create(folder.path("runs.xlsx")).unwrap());
    archive
        .start_file("xl/sharedStrings.xml", zip::write::SimpleFileOptions::default().compression_level(Some(1)))
        .unwrap();
    (0..201).for_each(|_| archive.write_all(&vec![b' '; 1 << 20]).unwrap());
    archive.finish().unwrap();
    folder.refuses("eval runs.xlsx", "unpacks to over the limit of 200 MiB");
    saved(&folder, |book| {
        _ = book.add_worksheet().write_column(0, 0, [0.5; 700]).unwrap().write(0, 16_383, 0.5).unwrap()
    });
    folder.refuses("eval runs.xlsx", "over the limit of 10000000 cells");
    folder
        .write("cut.xlsx", &std::fs::read(folder.path("runs.xlsx")).unwrap()[..900])
        .refuses("eval cut.xlsx", "no .xlsx workbook");
}
