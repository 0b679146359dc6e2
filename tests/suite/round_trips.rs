//! What is carried keeps its meaning and its type, from any locale and through any two formats.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use stardisc::Space;
use stardisc::io::{Cell, Content, Reader, Source, Spreadsheet};

use crate::common::Folder;

const FORMATS: [&str; 4] = ["t.csv", "t.tsv", "t.txt", "t.xlsx"];
/// Text that looks like something else.
const WORDS: [&str; 34] = [
    "ok",
    "a  b",
    " padded ",
    "1.10",
    "3E10",
    "+49301234567",
    "007",
    "1,250",
    "1.250",
    "2,5",
    "12",
    "1/2",
    "57%",
    "TRUE",
    "false",
    "2026-03-01",
    "2026-03-01 08:00:00",
    "1:50:46",
    "#N/A",
    "#N/A, 250",
    "# 5",
    "NA",
    "=1+1",
    "-air",
    "'90s",
    "'tis",
    "5\" pipe",
    "\"",
    "two\nlines",
    "a;b",
    "a\tb",
    "9007199254740993",
    "-",
    "газ",
];

fn space() -> Space {
    "x = 0:5000\ngas = argon,neon".parse().unwrap()
}

fn read(bytes: &[u8]) -> Result<Spreadsheet, String> {
    let mut reader = Reader::default();
    reader.factors = Some(space());
    reader
        .read_planned(Source::stream(bytes, "t"))
        .and_then(|runs| runs.spreadsheet())
        .map_err(|error| error.to_string())
}

/// The other columns, and the numbers of the first.
fn carried(table: &Spreadsheet) -> Vec<Vec<Cell>> {
    table.rows().iter().map(|row| [&row[..1], &row[2..]].concat()).collect()
}

fn number() -> impl Strategy<Value = f64> {
    prop_oneof![
        (0..5_000_000).prop_map(|count| f64::from(count) / 1000.0),
        (0..3000).prop_map(f64::from),
        -1e3..1e3,
        Just(1e-7),
        Just(1234567890123456.0)
    ]
}

fn cell(kind: usize) -> BoxedStrategy<Cell> {
    let dates = ["2026-03-01", "2026-03-01T08:00:00", "1999-12-31T23:59:59.100", "08:30:00"];
    let filled = match kind {
        0 => number().prop_map(Cell::number).boxed(),
        1 => select(&WORDS).prop_map(Cell::of_text).boxed(),
        2 => any::<bool>().prop_map(Cell::truth).boxed(),
        3 => select(dates.to_vec()).prop_map(|date| Cell::Date(date.into())).boxed(),
        4 => (0..200_000_000).prop_map(|millis| Cell::duration(f64::from(millis) / 1000.0)).boxed(),
        5 => (0..2000)
            .prop_map(|count| Cell::Number(f64::from(count) / 1000.0, format!("{}%", f64::from(count) / 10.0).into()))
            .boxed(),
        6 => select(vec!["#DIV/0!", "#N/A"]).prop_map(|error| Cell::Error(error.into())).boxed(),
        _ => (0..7_usize).prop_flat_map(cell).boxed(),
    };
    prop_oneof![5 => filled, 1 => Just(Cell::Blank)].boxed()
}

fn table() -> impl Strategy<Value = Vec<Vec<Cell>>> {
    prop::collection::vec((0..8_usize, select(vec!["y", "my note", "=y", "größe"])), 1..4).prop_flat_map(|columns| {
        let names = columns.iter().enumerate().map(|(at, column)| format!("{}{at}", column.1));
        let header = Vec::from_iter(
            ["x".into(), "gas".into()].into_iter().chain(names).map(|name: String| Cell::of_text(&name)),
        );
        let row = (number(), Vec::from_iter(columns.iter().map(|column| cell(column.0))));
        let row =
            row.prop_map(|(x, others)| [vec![Cell::number(x.abs() % 5000.0), Cell::of_text("neon")], others].concat());
        prop::collection::vec(row, 1..6).prop_map(move |rows| [vec![header.clone()], rows].concat())
    })
}

/// With so many decimals, as a spreadsheet saves it.
fn local(value: f64, decimals: usize, [mark, group]: [&str; 2]) -> String {
    let text = format!("{value:.decimals$}");
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let (thousands, units) = whole.split_at(whole.len().saturating_sub(3));
    format!(
        "\"{thousands}{}{units}{}{fraction}\"",
        if thousands.is_empty() { "" } else { group },
        if decimals > 0 { mark } else { "" }
    )
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_table_keeps_its_cells_through_any_two_formats(rows in table(), formats in [select(&FORMATS), select(&FORMATS)]) {
        let mut table = Spreadsheet::of_runs(rows, &space());
        let expected = carried(&table);
        for format in formats {
            let bytes = table.bytes(format.as_ref())?;
            table = read(&bytes).map_err(TestCaseError::fail)?;
            prop_assert_eq!(&carried(&table), &expected, "{}", String::from_utf8_lossy(&bytes));
        }
    }

    #[test]
    fn any_locale_keeps_its_numbers(
        rows in prop::collection::vec((0..50_000, 0..5_000_000), 1..6),
        decimals in 0..4_usize,
        (separator, marks) in select(vec![(",", [".", ""]), (",", [".", ","]), (",", [",", ""]), (";", [",", ""]), (";", [",", "."]), ("\t", [",", "\u{a0}"]), (";", [".", "'"])]),
        has_word in any::<bool>(),
        formats in [select(&FORMATS), select(&FORMATS)],
    ) {
        let rows = Vec::from_iter(rows.into_iter().map(|(x, y)| (f64::from(x) / 10.0, f64::from(y / 10_i32.pow(3 - decimals as u32)) / 10_f64.powi(decimals as i32))));
        // A program quotes only what it must.
        let field = |text: String| if separator == "," && text.contains(',') { text } else { text.replace('"', "") };
        let line = |&(x, y): &(f64, f64)| [field(local(x, 1, marks)), "neon".into(), field(local(y, decimals, marks))].join(separator) + "\n";
        let last = if has_word { ["1", "neon", "FAIL\n"].join(separator) } else { String::new() };
        let mut table = read(format!("x{separator}gas{separator}y\n{}{last}", String::from_iter(rows.iter().map(line))).as_bytes()).map_err(TestCaseError::fail)?;
        for format in formats {
            table = read(&table.bytes(format.as_ref())?).map_err(TestCaseError::fail)?;
            let expected = Vec::from_iter(rows.iter().map(|&(x, y)| vec![Cell::number(x), Cell::number(y)]));
            prop_assert_eq!(&carried(&table)[1..=rows.len()], &expected[..]);
        }
    }
}

#[test]
fn a_second_batch_leaves_the_results_as_they_were() {
    let (folder, factors) = (Folder::new(), "--factor a=0:10 --factor b=0:1");
    for (results, mean) in
        [(["3,142", "2,718", "2,5", "lost"], 8.36 / 3.0), (["1.005", "1.189", "968", "lost"], 1054.0)]
    {
        let rows = ["1,5;0,2", "8,5;0,4", "3,5;0,9", "6,5;0,7"]
            .iter()
            .zip(results)
            .map(|(row, result)| format!("{row};{result}\n"));
        folder.write("first.csv", format!("a;b;y\n{}", String::from_iter(rows)));
        for name in FORMATS {
            folder.run(&format!("design -n 6 {factors} --keep first.csv --carry --time 10ms -o {name} --force"));
            let found =
                folder.json(&format!("average {name} {factors} --failed lost"))["responses"][0]["plain_mean"].as_f64();
            assert!((found.unwrap() / mean - 1.0).abs() < 1e-12, "{name}: {found:?}");
        }
    }
}

#[test]
fn a_column_with_a_word_or_a_code_stays_text() {
    for codes in [["1.10", "3E10", "\"a  b\""], ["12", "007", "5"], ["1", "2", "9007199254740993"]] {
        let text = String::from_iter(codes.map(|code| format!("1,neon,{code}\n")));
        let table =
            read(&read(format!("x,gas,code\n{text}").as_bytes()).unwrap().bytes("t.xlsx".as_ref()).unwrap()).unwrap();
        assert_eq!(
            Vec::from_iter(table.rows()[1..].iter().map(|row| row[2].clone())),
            codes.map(|code| Cell::of_text(code.trim_matches('"')))
        );
    }
}
