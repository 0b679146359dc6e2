//! A tree of parts verifies only if it is complete, and each part is sound where it stands.
//!
//! In the sample, part 1 is split into 1-1 and 1-0, and 1-1 is split again. Each cites those above it, and 1-0 cites
//! all.

use std::fs;

use serde_json::{Value, json};

use crate::common::Folder;
use crate::damaged::{Damaged, copy};

fn sample() -> Damaged {
    Damaged::unpacked("tests/released/tree-v4")
}

fn changed(part: &str, change: impl FnOnce(&mut Value)) -> Damaged {
    sample().json(&format!("part-{part}/part.json"), change)
}

#[test]
fn a_missing_leaf_is_named() {
    let damaged = sample();
    fs::remove_dir_all(damaged.path("part-1-0")).unwrap();
    damaged.is_rejected("1 of 5 parts are missing: 1-0");
    // Nor can the part above pass for a leaf.
    changed("1", |part| part["question"] = Value::Null)
        .is_rejected("part 1: proof.lrat: it ends before the empty clause");
}

#[test]
fn swapped_branches_are_rejected_however_they_are_labelled() {
    let damaged = sample();
    for (from, to) in [("part-1-10", "other"), ("part-1-11", "part-1-10"), ("other", "part-1-11")] {
        fs::rename(damaged.path(from), damaged.path(to)).unwrap();
    }
    damaged.is_rejected("it belongs to another branch");
    let relabel = |answer: bool| move |part: &mut Value| part["path"][1][1] = json!(answer);
    let damaged = damaged.json("part-1-10/part.json", relabel(false)).json("part-1-11/part.json", relabel(true));
    damaged.is_rejected("part 1-10: formula.cnf: line");
    damaged.is_rejected("does not follow from the definitions");
}

/// Part 1-1 asks something else, and its halves are relabelled to match.
fn asking(change: impl Fn(&mut Value)) -> Damaged {
    let relabel = |part: &mut Value| change(&mut part["path"][1][0]);
    changed("1-1", |part| change(&mut part["question"]))
        .json("part-1-10/part.json", relabel)
        .json("part-1-11/part.json", relabel)
}

#[test]
fn a_part_from_another_tree_is_rejected() {
    let other = Folder::new();
    other.run("best -n 21 -o start.txt");
    other.run("solve -n 21 --start start.txt --certificate proof --shard 1/1 --parts 2 --work 20000");
    let damaged = sample();
    fs::remove_dir_all(damaged.path("part-1-1")).unwrap();
    crate::damaged::unpack(&other.proof_folder());
    copy(&other.proof_folder().join("part-1"), &damaged.path("part-1-1"));
    damaged.is_rejected("part 1-1: it belongs to another");

    let ask = |question: &mut Value| question["at_least"] = json!(13);
    changed("1-1", |part| ask(&mut part["question"])).is_rejected("it belongs to another tree");
    asking(ask).is_rejected("part 1-11: formula.cnf: line");
}

#[test]
fn a_question_must_be_about_a_count_or_a_step() {
    for quantity in [json!({"cell": [[0, 19]]}), json!({"count": [22, 3]}), json!({"span": [0, 1, 2]})] {
        asking(|question| question["quantity"] = quantity.clone()).is_rejected("not about a count or a step");
    }
}

#[test]
fn a_cited_lemma_must_have_been_derived_before() {
    changed("1-0", |part| part["cites"][0]["offsets"][0] = json!(0)).is_rejected("part 1 has no such lemma");
    changed("1-0", |part| part["cites"][0]["offsets"][0] = json!(111)).is_rejected("part 1 has no such lemma");
    changed("1-0", |part| part["cites"][1]["part"]["answers"] = json!("01")).is_rejected("which is not in the tree");
    changed("1-0", |part| part["cites"][1]["part"]["answers"] = json!("0")).is_rejected("not of a lower generation");
    changed("1-1", |part| part["generation"] = json!(2)).is_rejected("not of a lower generation");
    changed("1", |part| part["target"] = json!(5_000_000_000_u64)).is_rejected("which has another target");
    changed("1-0", |part| part["cites"] = json!([])).is_rejected("does not follow from the definitions");
    changed("1", |part| part["variables_key"] = json!(7)).is_rejected("variables-7.json.gz is missing");
    sample().text("part-1-1/lemmas.txt", |text| text + "1 0 5 0\n").is_rejected("the lemma has not been derived");
}

#[test]
fn no_lemma_may_rest_on_the_answers() {
    let damaged = sample();
    let formula = fs::read_to_string(damaged.path("part-1-11/formula.cnf")).unwrap();
    let (id, answer) = (formula.lines().count() - 1, formula.lines().last().unwrap());
    let damaged = damaged.text("part-1-11/proof.lrat", |text| format!("99999 {answer} {id} 0\n{text}"));
    damaged.is_rejected(&format!("line 1: there is no clause {id}"));
    changed("1-11", |part| part["assumed"] = json!(0)).is_rejected("does not follow from the definitions");
}

#[test]
fn what_rests_on_a_removed_part_is_proven_again() {
    for (removed, is_kept) in [("part-1-1", true), ("part-1", false)] {
        let damaged = sample();
        fs::remove_dir_all(damaged.path(removed)).unwrap();
        fs::write(damaged.path("part-1-0/mark"), "").unwrap();
        assert_eq!(damaged.0.json("solve -n 21 --certificate proof --work 20000")["status"], "optimal");
        damaged.0.run("verify proof");
        assert!(damaged.path("part-1-0/mark").exists() && !damaged.path("part-1-0/part.json").exists());
        assert!(!is_kept || damaged.path("part-1").exists());
    }
}
