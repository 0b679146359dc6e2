//! What the command says is right to the letter: its advice, its names and its digits.

use stardisc::{Baseline, Measure, Problem};

use crate::common::Folder;

#[test]
fn a_suggested_command_can_be_typed() {
    let folder = Folder::new();
    let mut command = folder.write("it's.txt", "a = 0:1\n").command("design -n 3 --factors it's.txt -o");
    let said = String::from_utf8(command.arg("my runs.csv").output().unwrap().stderr).unwrap();
    assert!(said.contains("stardisc analyse 'my runs.csv' --factors 'it'\\''s.txt'"), "{said}");
}

#[test]
fn the_fibonacci_lattice_is_a_rival_where_n_has_one() {
    let said = |n: usize| Folder::new().run(&format!("solve -n {n} --measure torus --weights 6 --work 1")).1;
    assert!(said(21).contains("Fibonacci lattice 0.1499173") && said(21).contains("Kronecker         0.1511146"));
    assert!(!said(22).contains("Fibonacci") && said(22).contains("Kronecker"));
}

#[test]
fn a_list_has_the_sets_of_every_weight_unless_one_is_named() {
    let count = |options: &str| Folder::new().run(&format!("best --list --measure torus {options}")).0.lines().count();
    assert!(count("") > 0 && count("") >= count("--weights 6") && count("--weights 5") == 0);
}

#[test]
fn figures_have_the_digits_that_matter() {
    let folder = Folder::new();
    let value = folder.write("t", "0.9 ".repeat(300)).run("eval t --measure l2star").0;
    assert!(value.contains("e-") && value.len() < 25, "{value}");
    folder.run("solve -n 9 --tolerance 1e-9 --threads 1 --work 20000 --certificate proof");
    let said = folder.run("verify proof").0;
    let [witness, bound] = ["witness ", "lower bound "]
        .map(|word| said.split_once(word).unwrap().1.split(' ').next().unwrap().parse::<f64>().unwrap());
    assert!(bound < witness && witness - bound < 1.1e-9, "{said}");
}

#[test]
fn kept_points_are_checked_under_a_new_measure() {
    let problem = Problem::new(5, 1).unwrap().with_measure(Measure::Centered).unwrap();
    let kept = problem.keeping(Baseline::Sobol.generate(2, 1, 0).unwrap()).unwrap();
    assert!(kept.with_measure(Measure::Star).unwrap_err().to_string().contains("two or more dimensions"));
}
