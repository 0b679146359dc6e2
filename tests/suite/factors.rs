//! Named factors on the command line.

use crate::common::{Folder, number};

const FACTORS: &str = "# a reactor\nheat (°C)=-20:450\nrate=1e-5:1e-1:log\n\nstirrers=1:8:int\ndose=-0.3:0.3:step=0.1\n\
                       =gas=argon,\"ne,on\",=1+1,-air,a \"b\" #2\ng=9.81\n<b>=-1,10,0.50\n";

#[test]
fn a_table_reads_back_by_name_to_the_same_value() {
    let folder = Folder::new();
    folder.write("f.txt", FACTORS);
    for (command, name) in [
        ("solve -n 20 --work 40", "csv"),
        ("solve -n 20 --work 40 --latin", "tsv"),
        ("generate sobol -n 20", "txt"),
        ("generate latin -n 20", "json"),
    ] {
        let report = folder.json(&format!("{command} --factors f.txt -o out.{name}"));
        assert_eq!((number(&report, "dim"), &report["points"][0][5]), (6.0, &9.81.into()));
        let (output, said) = folder.run(&format!("eval out.{name} --factors f.txt"));
        assert_eq!(
            (output.trim().parse::<f64>().unwrap(), said.contains("skipped")),
            (number(&report, "discrepancy"), false)
        );
    }
    assert_eq!(folder.run("eval out.json").0, folder.run("eval out.json --factors f.txt").0);
    let table = folder.read("out.csv");
    assert!(table.starts_with("\"heat (°C)\",rate,stirrers,dose,\"'=gas\",g,\"<b>\"\n"), "{table}");
    for field in ["\"ne,on\"", "\"'=1+1\"", "\"'-air\"", "\"a \"\"b\"\" #2\"", ",-0.1,", ",0.3,", ",-1\n", ",0.50\n"] {
        assert!(table.contains(field), "{field} in {table}");
    }
    folder.run("plot out.csv --factors f.txt -o pairs.svg");
    assert!(["&lt;b&gt;", "heat (°C)", "to 450"].iter().all(|text| folder.read("pairs.svg").contains(text)));
    folder.refuses("solve -n 20 --factors f.txt -o out.npy", "cannot hold the levels of the factor \"=gas\"");
    folder.refuses("solve -n 20 --factors f.txt -o f.txt", "named twice");
}

#[test]
fn columns_are_found_in_any_order_and_kept_rows_return_as_they_were() {
    let (folder, factors) = (Folder::new(), "--factor heat=300:450 --factor rate=1:1000:log --factor gas=argon,neon");
    folder.write("paid.csv", "Runs\nGas;yield;rate;heat\nneon;0,5;10;337,5\nargon;;100,5;412,25\n");
    let said = folder.run(&format!("solve -n 6 --work 40 --keep paid.csv {factors} -o all.csv")).1;
    assert!(said.contains("skipped line 1; column 2 (yield)"), "{said}");
    assert!(folder.read("all.csv").starts_with("heat,rate,gas\n337.5,10.0,neon\n412.25,100.5,argon\n"));
    folder.run(&format!("solve -n 6 --work 40 --start all.csv {factors} -o all.csv"));
    // The point (1/4, 1/3, 3/4).
    assert!(
        (number(
            &folder.write("one.txt", "heat rate gas\n337.5 10 neon\n").json(&format!("eval one.txt {factors}")),
            "discrepancy"
        ) - 0.9375)
            .abs()
            < 1e-12
    );
    for (table, reason) in [
        ("heat,rate,gas\n310,10,helium\n", "line 2: \"helium\" is no level of the factor \"gas\""),
        ("heat,rate,gas\n310,0,neon\n", "not in the range of the factor \"rate\""),
        ("heat,gas\n310,neon\n", "no column is named after the factor \"rate\""),
        ("heat,rate,gas\n310,5,10,neon\n", "line 2 has 4 fields"),
    ] {
        folder.write("bad.csv", table).refuses(&format!("solve -n 6 --keep bad.csv {factors}"), reason);
    }
    let (table, _) = folder.run("best -n 9 --factor a=1:3:int --factor b=0:5");
    assert_eq!(["1 ", "2 ", "3 "].map(|level| table.lines().filter(|line| line.starts_with(level)).count()), [3; 3]);
}

#[test]
fn a_bad_factor_is_named() {
    for (factor, reason) in [
        ("ok=0:2", "is repeated"),
        ("x=3:3", "empty"),
        ("x=4:3", "swapped"),
        ("x=0:1:log", "no logarithm of 0"),
        ("x=0.5:3:int", "whole numbers"),
        ("x=0:10:step=3", "must lead from 0 to 10"),
        ("x=0:10:step=0", "must lead"),
        ("x=0:1:cubic", ":log"),
        ("x=a:b", "finite numbers"),
        ("x=a,,b", "a level is empty"),
        ("x=1,1.0", "is repeated"),
        ("x=300-450", "write a range as"),
        ("x", "write NAME=SPEC"),
        ("replicate=0:1", "numbering replicates"),
    ] {
        let (folder, line) = (Folder::new(), format!("solve -n 5 --factor ok=0:1 --factor {factor}"));
        folder.refuses(&line, reason);
        folder.refuses(&line, &format!("factor \"{}\"", factor.split('=').next().unwrap()));
    }
    Folder::new().refuses("solve -n 5 --factor g=9.81", "no constant");
    Folder::new().refuses("solve -n 5 -d 3 --factor x=0:1", "1 factors vary");
}

#[test]
fn replicates_are_one_table_and_each_can_be_read() {
    for (options, header) in [("--factor a=0:5 --factor b=x,y", "replicate,a,b\n1,"), ("", "replicate,x1,x2\n1,")] {
        let folder = Folder::new();
        for command in ["solve -n 6 --work 30", "best -n 6", "generate sobol -n 6", "generate latin -n 6"] {
            folder.run(&format!("{command} {options} --replicates 3 -o r.csv"));
            assert!(folder.read("r.csv").starts_with(header) && folder.read("r.csv").lines().count() == 19);
            folder.refuses(&format!("eval r.csv {options}"), "holds 3 sets");
            let [first, last] = [1, 3].map(|set| folder.json(&format!("eval r.csv {options} --set {set}")));
            assert!(first["n"] == 6 && first["dim"] == 2 && first["discrepancy"] != last["discrepancy"]);
        }
    }
    let folder = Folder::new();
    assert_eq!(folder.json("best -n 6 --replicates 3 -o r.npy")["replicates"].as_array().unwrap().len(), 3);
    assert_eq!(folder.json("eval r.npy --set 3")["n"], 6);
}
