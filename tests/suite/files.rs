//! Files as people save them give the clean file's points, or an error that names the cause.

use crate::common::Folder;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use stardisc::PointSet;
use stardisc::io::{Content, Decimal, Reader, Set, Source, Table};

const CLEAN: [f64; 6] = [0.125, 0.5, 0.625, 0.25, 0.375, 0.875];

fn reader(change: impl FnOnce(&mut Reader)) -> Reader {
    let mut reader = Reader::default();
    change(&mut reader);
    reader
}

fn bounded(ranges: &str) -> Reader {
    reader(|reader| reader.bounds = Some(ranges.parse().unwrap()))
}

fn read(reader: &Reader, content: impl AsRef<[u8]>) -> Result<PointSet, String> {
    reader
        .read(Source::stream(content.as_ref(), "file"))
        .map(|table| table.points().clone())
        .map_err(|error| error.to_string())
}

#[track_caller]
fn assert_clean(reader: &Reader, content: impl AsRef<[u8]>) {
    assert_eq!(
        read(reader, &content),
        Ok(PointSet::new(2, CLEAN.to_vec()).unwrap()),
        "{}",
        String::from_utf8_lossy(content.as_ref())
    );
}

#[track_caller]
fn assert_refused(reader: &Reader, content: impl AsRef<[u8]>, reason: &str) {
    let result = read(reader, &content);
    assert!(
        result.as_ref().is_err_and(|error| error.contains(reason)),
        "{:?} gave {result:?}",
        String::from_utf8_lossy(content.as_ref())
    );
}

fn npy(header: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{'descr': {header}, }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
        .concat()
        .into_iter()
        .chain(data)
        .collect()
}

fn plain_npy() -> Vec<u8> {
    npy("'<f8', 'fortran_order': False, 'shape': (3, 2)", CLEAN.into_iter().flat_map(f64::to_le_bytes))
}

const TEXTS: [&str; 21] = [
    "0.125, 0.5\n0.625 0.25\n0.375;0.875",
    "  .125   +.5\n\n6.25e-1\t2.5E-01\n0.375 0.875  # last",
    "x;y\r\n0,125;0,5\r\n0,625;0,25\r\n0,375;0,875\r\n;\r\n",
    "0,125 0,5\r0,625 0,25\r0,375 0,875\r",
    "\"0,125\",\"0,5\"\n\"0,625\",\"0,25\"\n\"0,375\",\"0,875\"",
    "sep=,\nDesign 1\n\nx, y,\n(-), (-),\n0.125, 0.5,\n0.625, 0.25,\n0.375, 0.875,\n",
    "Design 1\n0.125 0.5\n0.625 0.25\n0.375 0.875\n",
    "n=50,k=3,dim=2, discrepancy=0.139046, runtime=0.06\n0.125 0.5 \n0.625 0.25 \n0.375 0.875 \n",
    "Exported,2026-01-31\nRows,3\nx,y\n0.125,0.5\n0.625,0.25\n0.375,0.875\n",
    "\"\",\"V1\",\"V2\"\n\"1\",0.125,0.5\n\"2\",0.625,0.25\n\"7\",0.375,0.875\n",
    "\"\";\"V1\";\"V2\"\n\"a\";0,125;0,5\n\"b\";0,625;0,25\n\"c\";0,375;0,875\n",
    "\"V1\" \"V2\"\n\"1\" 0.125 0.5\n\"2\" 0.625 0.25\n\"3\" 0.375 0.875\n",
    ",0,1\n0,0.125,0.5\n1,0.625,0.25\n2,0.375,0.875\n",
    "1\t0.125\t0.5\n2\t0.625\t0.25\n3\t0.375\t0.875\n",
    ",x,y\n,0.125,0.5\n,0.625,0.25\n,0.375,0.875\n",
    "x,y,note\n0.125,0.5,\"first, #1\"\n0.625,0.25,\n0.375,0.875,run 3\n",
    "x,y,note\n0.125,0.5,first\n0.625,0.25,second\n0.375,0.875,\n",
    "```\n% MATLAB\n0.125 0.5\n#\n# a remark\n#\n0.625 0.25\n0.375 0.875\n#\n```\n",
    "[[0.125, 0.5], [0.625, 0.25], [0.375, 0.875]]",
    r#"{"format_version": 1, "n": 3, "dim": 2, "status": "optimal", "points": [[0.125, 0.5], [0.625, 0.25], [0.375, 0.875]]}"#,
    r#"{"bounds": [[0, 8], [-1, 1]], "points": [[1, 0], [5, -0.5], [3, 0.75]]}"#,
];

#[test]
fn ordinary_variations_give_the_clean_points_in_every_encoding() {
    let plain = Reader::default();
    for text in TEXTS {
        assert_clean(&plain, text);
        for marked in [text.to_owned(), format!("\u{feff}{text}")] {
            assert_clean(&plain, &marked);
            assert_clean(&plain, marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
            assert_clean(&plain, marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
        }
    }
    assert_clean(&plain, b"H\xf6he;Gr\xf6\xdfe\r\n0,125;0,5\r\n0,625;0,25\r\n0,375;0,875\r\n\x1a");
    assert_eq!(read(&plain, "0,5\n0,25\n"), Ok(PointSet::new(1, vec![0.5, 0.25]).unwrap()));
    assert_eq!(read(&plain, "0,1\n1,0\n"), Ok(PointSet::new(2, vec![0.0, 1.0, 1.0, 0.0]).unwrap()));
    assert_eq!(read(&plain, "0,1,2\n0.1,0.2,0.3\n"), Ok(PointSet::new(3, vec![0.1, 0.2, 0.3]).unwrap()));
}

#[test]
fn arrays_are_read_in_either_order_and_byte_order() {
    let (plain, by_column) = (Reader::default(), [0, 2, 4, 1, 3, 5].map(|at| CLEAN[at]));
    assert_clean(&plain, plain_npy());
    assert_clean(
        &plain,
        npy("'>f8', 'fortran_order': True, 'shape': (3, 2)", by_column.into_iter().flat_map(f64::to_be_bytes)),
    );
    assert_clean(
        &plain,
        npy(
            "'>f4', 'fortran_order': False, 'shape': (3, 2)",
            CLEAN.into_iter().flat_map(|value| (value as f32).to_be_bytes()),
        ),
    );
    for (kind, width) in ["i", "u"].into_iter().flat_map(|kind| [1, 2, 4, 8].map(|width| (kind, width))) {
        let data = CLEAN.into_iter().flat_map(|value| ((8.0 * value) as u64).to_le_bytes().into_iter().take(width));
        let order = if width == 1 { '|' } else { '<' };
        assert_clean(
            &bounded("0:8"),
            npy(&format!("'{order}{kind}{width}', 'fortran_order': False, 'shape': (3, 2)"), data),
        );
    }
    let turned =
        npy("'<f8', 'fortran_order': False, 'shape': (2, 3)", by_column.into_iter().flat_map(f64::to_le_bytes));
    assert_clean(&reader(|reader| reader.transpose = true), turned);
    let stacked = npy(
        "'<f8', 'fortran_order': True, 'shape': (2, 3, 2)",
        by_column.into_iter().flat_map(|value| [0.0, value]).flat_map(f64::to_le_bytes),
    );
    assert_refused(&plain, &stacked, "holds 2 sets, so choose one; it can be read with `set = 1`");
    assert_clean(&reader(|reader| reader.set = Some(2)), stacked);
    assert_refused(&plain, &plain_npy()[..plain_npy().len() - 1], "cut short");
    assert_refused(&plain, plain_npy().repeat(2), "more follows");
    assert_refused(&plain, npy("'<c16', 'fortran_order': False, 'shape': (1, 1)", [0; 16]), "save it as float64");
    assert_refused(&plain, npy("'<f8', 'fortran_order': False, 'shape': (99999999999, 9)", []), "cut short");
    assert_refused(
        &plain,
        npy("'<f8', 'fortran_order': False, 'shape': (99999999999, 99999999999)", []),
        "header is damaged",
    );
    assert_refused(&plain, npy(&"(".repeat(500), []), "header is damaged");
}

#[test]
fn doubt_is_named_with_its_line_and_a_way_out_that_works() {
    type Change = fn(&mut Reader);
    let with = |mut reader: Reader, change: Change| {
        change(&mut reader);
        reader
    };
    let cases: [(Reader, &str, &str, Change); 6] = [
        (Reader::default(), "0.5 0.5\n#\n0.125 0.5\n0.625 0.25\n0.375 0.875\n", "line 2 is a lone #", |reader| {
            reader.set = Some(2)
        }),
        (
            Reader::default(),
            "0,1\n0.125,0.5\n0.625,0.25\n0.375,0.875\n",
            "line 1 may be a header or a point",
            |reader| reader.header = Some(true),
        ),
        (Reader::default(), "value 0.1\n0.125 0.5\n0.625 0.25\n0.375 0.875\n", "line 1 may be a header", |reader| {
            reader.header = Some(true)
        }),
        (Reader::default(), "y,cost,x\n0.5,12,0.125\n0.25,,0.625\n0.875,9,0.375\n", "`columns = 1,3`", |reader| {
            reader.columns = vec!["X".into(), "1".into()]
        }),
        (bounded("0:8"), "1,4\n5,2\n3,7\n", "line 1: 1,4 may be one number", |reader| {
            reader.decimal = Some(Decimal::Point)
        }),
        (bounded("0:8"), "1,000;4,000\n5,000;2,000\n3,000;7,000\n", "or thousands", |reader| {
            reader.decimal = Some(Decimal::Comma)
        }),
    ];
    for (reader, text, reason, way_out) in cases {
        assert_refused(&reader, text, reason);
        assert_clean(&with(reader, way_out), text);
    }
    assert_refused(&bounded("0:8"), "1 1 4\n2 5 2\n3 3 7\n", "column 1 may number the rows");
    assert_clean(&bounded("0:8,0:8"), "1 1 4\n2 5 2\n3 3 7\n");
    assert_clean(&bounded("0:8,0:8"), "1,4\n5,2\n3,7\n");
}

#[test]
fn damage_is_never_skipped() {
    for (text, reason) in [
        ("NaN,NaN\n0.1,0.2\n", "line 1"),
        ("x,y\nn/a,0.5\n0.1,0.2\n0.3,0.4\n", "line 2"),
        ("x,y\n,0.5\n0.1,0.2\n0.3,0.4\n", "line 2"),
        ("x,y\n0.5,\n0.1,0.2\n0.3,0.4\n", "line 2"),
        ("about 0.5 0.5\n0.1 0.2\n", "line 1"),
        ("0.5\n0.1 0.2\n0.3 0.4\n", "line 2 has 2 coordinates, but line 1 has 1"),
        ("0.1,0.2\n#DIV/0!,0.4\n", "line 2: \"#DIV/0!\" is not a number"),
        ("x,y\n0.1,\n0.3,\n", "column 2 is empty"),
        ("x,y\n0.1,NA\n0.3,NA\n", "line 2: \"NA\" is not a number"),
        ("0.1,,0.2\n0.3,0.5,0.4\n", "line 1"),
        ("x,y\n0.1,0.2\nx,y\n0.3,0.4\n", "line 3"),
        ("x,y\n", "no points"),
        ("PK\u{3}\u{4}", "workbook"),
        (r#"{"format_version": 2, "points": [[0.5]]}"#, "format version 2"),
        (r#"{"n": 2, "points": [[0.5]]}"#, "says that n is 2"),
        ("[[0.5, 0.5], [0.5]]", "point 2 has 1"),
    ] {
        assert_refused(&Reader::default(), text, reason);
    }
    let endless = Reader::default().read(Source::stream(std::io::repeat(b'0'), "stream"));
    assert!(endless.unwrap_err().to_string().contains("limit of 64 MiB"));
}

#[test]
fn every_output_reads_back_to_the_reported_value() {
    let folder = Folder::new();
    for (name, bounds) in ["csv", "tsv", "txt", "JSON", "npy"]
        .into_iter()
        .flat_map(|name| [(name, ""), (name, "--bounds -3:0.7,1e6:2e6")])
    {
        let report = folder.json(&format!("best -n 9 -o out.{name} {bounds}"));
        assert_eq!(folder.json(&format!("eval out.{name} {bounds}"))["discrepancy"], report["discrepancy"]);
        assert_eq!(report["points"][0][1].as_f64().unwrap() > 1e6, !bounds.is_empty());
    }
    let piped = folder.command("eval -").stdin(std::fs::File::open(folder.path("out.JSON")).unwrap()).output().unwrap();
    assert!(piped.stdout.starts_with(b"0.123456"));
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_set_in_any_dialect_is_read_exactly(
        rows in (1..5_usize).prop_flat_map(|dim| prop::collection::vec(prop::collection::vec(prop_oneof![0.0..=1.0, Just(0.0), Just(1.0)], dim), 2..8)),
        (separator, mark) in prop::sample::select(vec![(" ", "."), (",", "."), (", ", "."), ("\t", "."), (";", "."), (";", ","), ("\t", ","), ("  ", ",")]),
        line_end in prop::sample::select(vec!["\n", "\r\n", "\r", "\n\n"]),
        (has_header, has_index) in prop::sample::select(vec![(false, false), (true, false), (true, true)]),
    ) {
        let dim = rows[0].len();
        let line = |first: String, fields: Vec<String>| has_index.then_some(first).into_iter().chain(fields).collect::<Vec<_>>().join(separator) + line_end;
        let header = has_header.then(|| line("index".into(), (0..dim).map(|axis| format!("x{axis}")).collect()));
        let body = rows.iter().enumerate().map(|(at, row)| line(at.to_string(), row.iter().map(|value: &f64| format!("{value:.20}").replace('.', mark)).collect()));
        let expected = rows.concat().iter().map(|value| format!("{value:.20}").parse().unwrap()).collect();
        prop_assert_eq!(read(&Reader::default(), header.into_iter().chain(body).collect::<String>()), Ok(PointSet::new(dim, expected)?));
    }

    #[test]
    fn fuzzed_files_give_an_error_or_a_set_that_writes_back(
        mut bytes in prop_oneof![4 => prop::sample::select(&TEXTS).prop_map(|text| text.as_bytes().to_vec()), 1 => Just(plain_npy())],
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), prop::sample::select(b"01,;.\"#\n\t e-[(")], 0..3_usize), 1..6),
        reader in prop::sample::select(vec![Reader::default(), bounded("-9:9"), bounded("0:2,0:9"), reader(|reader| reader.columns = vec!["2".into()])]),
    ) {
        for (at, byte, removed) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..(at + removed).min(bytes.len()), [byte]);
        }
        if let Ok(points) = read(&reader, &bytes) {
            let text = Set::from(&Table::new(&points, None)?).bytes("points.txt".as_ref())?;
            prop_assert_eq!(read(&Reader::default(), text), Ok(points));
        }
    }
}
