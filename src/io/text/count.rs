//! A count above the points: n, or n and d in either order, on one line or two.

use super::lines::Line;

/// Lines that may be a count.
pub(super) struct Count {
    /// Their places among the lines with content.
    pub(super) lines: std::ops::Range<usize>,
    numbers: Vec<usize>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|mark: char| mark.is_whitespace() || ",;\"".contains(mark)).filter(|word| !word.is_empty())
}

impl Count {
    /// The ways in which the first numbers of a file could be a count.
    pub(super) fn candidates(lines: &[Line<'_>]) -> Vec<Self> {
        let is_numeric = |line: &Line<'_>| words(line.text).all(|word| word.parse::<f64>().is_ok());
        let Some(first) = lines.iter().position(is_numeric) else { return Vec::new() };
        let count = |end: usize| {
            let words = lines.get(first..end).filter(|_| end < lines.len())?.iter().flat_map(|line| words(line.text));
            let numbers: Vec<usize> =
                words.map(|word| word.parse().ok().filter(|&number| number > 0)).collect::<Option<_>>()?;
            (numbers.len() <= 2).then_some(Self { lines: first..end, numbers })
        };
        [first + 1, first + 2].into_iter().filter_map(count).collect()
    }

    /// Whether it counts `n` rows of one of these `widths`.
    pub(super) fn fits(&self, n: usize, widths: [usize; 2]) -> bool {
        self.numbers == [n] || widths.iter().any(|&dim| self.numbers == [n, dim] || self.numbers == [dim, n])
    }

    /// Whether the lines below it are written in its style, so that it could as well be one of them.
    pub(super) fn blends_in(&self, lines: &[Line<'_>]) -> bool {
        lines[self.lines.end..].iter().any(|line| words(line.text).all(|word| word.parse::<i64>().is_ok()))
    }
}
