//! Finds boxes whose limits contradict each other because their sides cancel.
//!
//! Give each width w a node with the value w, and each height h one with the value 1/h. A box then says that one node
//! is at least another times a factor, so no cycle's factors can have a product above 1. No side is longer than 1.

use crate::facts::{Fact, Facts, Id, Range};
use crate::format::TICKS;

/// This bounds the work for one clause. The solver's cycles have a few dozen boxes at most.
const MAX_COUNTS: usize = 256;

/// Whether the boxes that have these `counts` close such a cycle, given the `ranges`. Products are rounded down.
pub(crate) fn has_cycle(facts: &Facts, counts: &[Id], ranges: &[Range]) -> bool {
    if counts.len() > MAX_COUNTS {
        return false;
    }
    let (whole, mut nodes, mut edges) = ((facts.proof.n as i64 * TICKS) as f64, vec![facts.one], Vec::new());
    for fact in counts.iter().flat_map(|&count| &facts.mentions[count]) {
        let Fact::Within(closed, [count, width, height]) = facts.facts[*fact] else { continue };
        if !counts.contains(&count) {
            continue;
        }
        let [across, up] = [(width, true), (height, false)].map(|(side, is_width)| {
            nodes.iter().position(|&node| node == side).unwrap_or_else(|| {
                edges.push(if is_width { (nodes.len(), 0, 1.0) } else { (0, nodes.len(), 1.0) });
                nodes.push(side);
                nodes.len() - 1
            })
        });
        let (least, most) = (ranges[count].0 * TICKS - facts.target, ranges[count].1 * TICKS + facts.target);
        match closed {
            true if least > 0 => edges.push((up, across, (least as f64 / whole).next_down())),
            false if most > 0 => edges.push((across, up, (whole / most as f64).next_down())),
            _ => {}
        }
    }
    // Without such a cycle the values settle, since no walk then beats the path that leaves out its loops.
    let mut values = vec![1.0_f64; nodes.len()];
    (0..=nodes.len()).all(|_| {
        edges.iter().fold(false, |has_risen, &(from, to, factor)| {
            let (before, least) = (values[to], (values[from] * factor).next_down());
            values[to] = before.max(least);
            has_risen || least > before
        })
    })
}
