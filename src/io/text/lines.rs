//! From bytes to the lines that have content.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::io::doubt::Parsed;

/// A spreadsheet writes these in place of a number, so they must not pass for comments.
const CELL_ERRORS: [&str; 8] = ["#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#NV"];

/// A line with more than separators on it, without its comment.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// From 1.
    pub(super) number: usize,
    pub(super) text: &'a str,
    /// The number of the line before it, if that is a lone `#` and no part of a longer comment.
    pub(super) after_break: Option<usize>,
}

/// Numbers are the same in every legacy code page, so any one of those will do for what is not Unicode.
pub(in crate::io) fn decode(bytes: &[u8]) -> Parsed<Cow<'_, str>> {
    let unmarked = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] | [0x1f, 0x8b, ..] => {
            return Err("this is a workbook or an archive: save the points as CSV or .npy".into());
        }
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if Encoding::utf8_valid_up_to(bytes) == bytes.len() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    let text = unmarked.decode(bytes).0;
    if text.contains('\0') {
        Err("this is not text, JSON or .npy: save the points as one of those".into())
    } else {
        Ok(text)
    }
}

pub(in crate::io) fn numbered(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let lines = text.trim_end_matches('\x1a').split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    lines.map(|line| line.trim_start_matches('\u{feff}')).zip(1..)
}

/// Each comment without its mark, on a line of its own or after a point.
pub(super) fn comments(text: &str) -> impl Iterator<Item = Line<'_>> {
    numbered(text).filter_map(|(line, number)| {
        let comment = &line[without_comment(line).len()..];
        let text = comment.trim_start().trim_start_matches(['#', '%', '/', '`']).trim();
        (!comment.is_empty()).then_some(Line { number, text, after_break: None })
    })
}

pub(super) fn content(text: &str) -> impl Iterator<Item = Line<'_>> {
    // Since the last line with content: a lone #, and whether there was any other comment.
    let (mut lone, mut has_comment) = (None, false);
    numbered(text).filter_map(move |(line, number)| {
        let text = without_comment(line);
        if text.contains(|mark: char| !mark.is_whitespace() && !",;\"".contains(mark)) {
            let after_break = lone.filter(|_| !has_comment);
            (lone, has_comment) = (None, false);
            return Some(Line { number, text, after_break });
        }
        if line.trim() == "#" {
            lone = Some(number);
        } else {
            has_comment |= text.len() < line.len();
        }
        None
    })
}

fn without_comment(line: &str) -> &str {
    if ["%", "//", "```"].iter().any(|mark| line.trim_start().starts_with(mark)) {
        return "";
    }
    let mut is_quoted = false;
    let starts_comment = |&(at, mark): &(usize, char)| {
        is_quoted ^= mark == '"';
        mark == '#' && !is_quoted && !CELL_ERRORS.iter().any(|error| line[at..].starts_with(error))
    };
    line.char_indices().find(starts_comment).map_or(line, |(at, _)| &line[..at])
}
