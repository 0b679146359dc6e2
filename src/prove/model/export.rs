//! A model in CPLEX LP format, and a solution for it, as Gurobi and SCIP read them.

use std::io::{Result, Write};

use super::algebra::Algebra;

/// Readers limit the length of a line.
const TERMS_A_LINE: usize = 8;

fn signed(coefficient: f64) -> String {
    format!("{} {}", if coefficient < 0.0 { '-' } else { '+' }, coefficient.abs())
}

pub(super) fn write_model(model: &Algebra, title: &str, sink: &mut dyn Write) -> Result<()> {
    let name = |variable: usize| &model.variables[variable].name;
    writeln!(
        sink,
        "\\ {title}\n\\ The products are not convex: Gurobi before version 11 needs NonConvex=2.\nMinimize\n discrepancy: {}\nSubject To",
        name(Algebra::DISCREPANCY)
    )?;
    for (number, row) in model.rows.iter().enumerate() {
        write!(sink, " {}{}:", row.role, number + 1)?;
        for (at, &(variable, coefficient)) in row.sum.terms.iter().enumerate() {
            let gap = if at > 0 && at % TERMS_A_LINE == 0 { "\n  " } else { " " };
            write!(sink, "{gap}{} {}", signed(coefficient), name(variable))?;
        }
        if let Some((first, second, coefficient)) = row.sum.product {
            write!(sink, " + [ {} {} * {} ]", signed(coefficient), name(first), name(second))?;
        }
        writeln!(sink, " {} {}", if row.is_equality { "=" } else { "<=" }, 0.0 - row.sum.constant)?;
    }
    writeln!(sink, "Bounds")?;
    for variable in model.variables.iter().filter(|variable| !variable.is_binary()) {
        writeln!(sink, " 0 <= {} <= 1", variable.name)?;
    }
    writeln!(sink, "Binaries")?;
    for variable in model.variables.iter().filter(|variable| variable.is_binary()) {
        writeln!(sink, " {}", variable.name)?;
    }
    writeln!(sink, "End")
}

pub(super) fn write_solution(model: &Algebra, values: &[f64], sink: &mut dyn Write) -> Result<()> {
    model.variables.iter().zip(values).try_for_each(|(variable, value)| writeln!(sink, "{} {value}", variable.name))
}
