//! Pictures and histories.

use crate::common::{Folder, number};

#[test]
fn a_truncated_map_is_blanker_and_more_maps_are_wider() {
    let folder = Folder::new();
    folder.run("generate sobol -n 20 -o flat.csv");
    folder.run("generate sobol -n 20 -d 3 -o deep.csv");
    let picture = |arguments: &str| {
        folder.run(&format!("plot {arguments} -o out.png"));
        let image = image::open(folder.path("out.png")).unwrap().into_rgb8();
        (image.width(), image.pixels().filter(|pixel| pixel.0 != [255; 3]).count())
    };
    let [whole, truncated, pair, projected] =
        ["flat.csv", "flat.csv --truncated", "flat.csv flat.csv", "deep.csv --measure corner"].map(picture);
    assert!(truncated.0 == whole.0 && truncated.1 < whole.1 / 2);
    assert!(whole.0 < pair.0 && pair.0 < projected.0);
}

#[test]
fn a_file_name_stays_text() {
    let folder = Folder::new();
    folder.write("<b>&\"\u{1}.txt", "0.25 0.75\n0.75 0.25\n").run("plot <b>&\"\u{1}.txt -o out.SVG");
    let picture = folder.read("out.SVG");
    assert!(
        picture.contains("&lt;b&gt;&amp;&quot;\u{fffd}.txt") && picture.contains("n = 2, star discrepancy 0.562500")
    );
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let folder = Folder::new();
    folder.write("flat.txt", "0.5 0.5").write("line.txt", "0.5").write("wide.txt", "0.5 ".repeat(11));
    folder.refuses("plot flat.txt -o out.pdf", "must end in .png or .svg");
    folder.refuses("plot line.txt -o out.png", "needs two dimensions");
    folder.refuses("plot wide.txt --truncated -o out.png", "1 to 45 maps");
    folder.refuses("plot --history flat.txt -o out.png", "as the JSON that `solve --history` writes");
}

#[test]
fn a_history_ends_at_the_result_and_can_be_drawn() {
    let folder = Folder::new();
    let report = folder.json("solve -n 40 --work 300 --history run.json --history run.csv --history now.svg");
    let history: serde_json::Value = serde_json::from_str(&folder.read("run.json")).unwrap();
    let steps = history["history"].as_array().unwrap();
    assert!(steps.len() > 1 && steps.is_sorted_by_key(|step| -number(step, "discrepancy")));
    assert_eq!(steps.last().unwrap()["lower_bound"], report["lower_bound"]);
    assert_eq!(folder.read("run.csv").lines().count(), steps.len() + 1);
    folder.run("plot --history run.json -o later.svg");
    assert_eq!(folder.read("later.svg"), folder.read("now.svg"));
    folder.run("best --plot sizes.svg -d 3");
    assert!(folder.read("sizes.svg").contains("lower bound"));
}
