//! From bytes to text, and from text to rows of fields.

use compact_enc_det::{DetectHints, detect_encoding};
use encoding_rs::{Encoding, WINDOWS_1252};

use super::{Comment, Row};
use crate::io::refusal::Parsed;
use crate::io::values::{is_among, is_number, starts_with_error};
use crate::space::cell::Cell;
use crate::space::text::words::quoted;

/// Reading a file within these limits takes under 2 GB.
const MAX_LINES: usize = 4_000_000;
const MAX_LINE_BYTES: usize = 8 << 20;

/// Bytes that are no UTF-8 are in the code page that Chrome's detector finds. It is told to expect the Western one,
/// since a lone µ or ³ would otherwise pass for another. That is still a guess, so it comes with a sentence for the
/// user.
pub(in crate::io) fn decode(bytes: Vec<u8>) -> Parsed<(String, Option<String>)> {
    let mut note = None;
    let mut text = String::from_utf8(bytes).unwrap_or_else(|other| {
        let hints = DetectHints { url_hint: "org", meta_charset_hint: "windows-1252", ..DetectHints::default() };
        let found = Encoding::for_label(detect_encoding(other.as_bytes(), hints).mime_name.as_bytes());
        let (text, used, _) = found.unwrap_or(WINDOWS_1252).decode(other.as_bytes());
        let guess =
            format!("it is not in Unicode, and was read as {}: if its words are wrong, save it as UTF-8", used.name());
        note = Some(guess).filter(|_| !used.name().starts_with("UTF"));
        text.into()
    });
    if text.bytes().any(|byte| (1..=8).contains(&byte)) {
        return Err(
            "this is not text, JSON, .npy, or an .xlsx workbook with no password: save it as one of those".into()
        );
    }
    // These pad a field, end a file, or start a file that was appended to another.
    text.retain(|mark| !matches!(mark, '\0' | '\x1a' | '\u{feff}'));
    Ok((text, note))
}

/// Refuses text or JSON with more rows or values than can be held, before anything is made of them.
pub(in crate::io) fn check_size(text: &str, most_values: usize) -> Parsed<()> {
    let ends_value = |pair: &&[u8]| {
        b",;\t".contains(&pair[1]) || (pair[1].is_ascii_whitespace() && !b",;\t \r\n".contains(&pair[0]))
    };
    let rows = b"\n\r[".map(|mark| text.bytes().filter(|&byte| byte == mark).count()).into_iter().max().unwrap_or(0);
    if rows > MAX_LINES
        || (text.len() > most_values && text.as_bytes().windows(2).filter(ends_value).count() > most_values)
    {
        return Err(format!(
            "it is past the limit of {MAX_LINES} lines and {most_values} values: save the points as .npy"
        )
        .into());
    }
    let long = lines(text).find(|line| line.0.len() > MAX_LINE_BYTES && !text.trim_start().starts_with(['[', '{']));
    long.map_or(Ok(()), |line| Err(format!("line {} is past the limit of {} MiB", line.1, MAX_LINE_BYTES >> 20).into()))
}

/// Each line and its number, whatever ends it.
pub(in crate::io) fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r')).zip(1..)
}

/// What follows the mark, if `line` starts as a comment does.
fn comment_text(line: &str) -> Option<&str> {
    let line = line.trim_start();
    (["#", "%", "//", "```"].iter().any(|mark| line.starts_with(mark)) && !starts_with_error(line))
        .then(|| line.trim_start_matches(['#', '%', '/', '`']))
}

/// What stands between two fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Separator {
    Mark(u8),
    /// Any run of white space.
    Blanks,
    /// Any run of white space, commas and semicolons.
    Mixed,
}

/// Splits text at one separator.
pub(super) struct Splitter {
    separator: Separator,
    /// It knows the rules for quotes, and needs room for one field.
    csv: csv_core::Reader,
    buffer: Vec<u8>,
}

impl Splitter {
    pub(super) fn new(separator: Separator, text: &str) -> Self {
        let mark = if let Separator::Mark(mark) = separator { mark } else { b' ' };
        Self {
            separator,
            csv: csv_core::ReaderBuilder::new().delimiter(mark).build(),
            buffer: vec![0; text.len().min(MAX_LINE_BYTES)],
        }
    }

    fn separates(&self, byte: u8) -> bool {
        match self.separator {
            Separator::Mark(mark) => byte == mark,
            Separator::Blanks => byte.is_ascii_whitespace(),
            Separator::Mixed => byte.is_ascii_whitespace() || b",;".contains(&byte),
        }
    }

    /// `text` without the blanks that it starts with, of which a separator is none.
    fn unpadded<'a>(&self, text: &'a str) -> &'a str {
        let pads = |byte: u8| match self.separator {
            Separator::Mark(mark) => byte != mark && b" \t".contains(&byte),
            Separator::Blanks | Separator::Mixed => self.separates(byte) && !b"\r\n".contains(&byte),
        };
        &text[text.bytes().take_while(|&byte| pads(byte)).count()..]
    }

    /// The field in quotes at the start of `text`, and its length there. A quote that is never closed is plain text.
    fn in_quotes(&mut self, text: &str) -> Option<(Cell, usize)> {
        self.csv.reset();
        let length = self.csv.read_field(text.starts_with('"').then_some(text.as_bytes())?, &mut self.buffer).2;
        let field = std::str::from_utf8(&self.buffer[..length]).ok()?;
        let field = [field, field.trim_end()].into_iter().find(|field| text.starts_with(&quoted(field)))?;
        Some((field_cell(field, true), quoted(field).len()))
    }

    /// The fields of the record at the start of `text`, its length, and where in it a comment may start.
    fn record(&mut self, text: &str) -> (Vec<Cell>, usize, Option<usize>) {
        let (mut cells, mut comment, mut rest) = (Vec::<Cell>::new(), None, text);
        let has_marks = matches!(self.separator, Separator::Mark(_));
        loop {
            rest = self.unpadded(rest);
            let start = text.len() - rest.len();
            let (cell, length) = self.in_quotes(rest).unwrap_or_else(|| {
                let field =
                    &rest[..rest.bytes().take_while(|&byte| !self.separates(byte) && !b"\r\n".contains(&byte)).count()];
                // A comment stands alone between blanks, or follows a number.
                let starts_comment = |&at: &usize| {
                    let (before, after) = (&text[..start + at], &rest[at + 1..]);
                    let is_last =
                        || at == 0 && (!has_marks || field.len() == rest.find(['\r', '\n']).unwrap_or(rest.len()));
                    (before.ends_with([' ', '\t']) && after.starts_with([' ', '\r', '\n']))
                        || is_number(&field_cell(&field[..at], false))
                        || (is_last() && cells.last().is_some_and(is_number) && !starts_with_error(field))
                };
                comment = comment.or_else(|| field.find('#').filter(starts_comment).map(|at| start + at));
                (field_cell(field.trim(), false), field.len())
            });
            cells.extend((has_marks || length > 0).then_some(cell));
            rest = self.unpadded(&rest[length..]);
            if rest.is_empty() || rest.starts_with(['\r', '\n']) {
                return (cells, text.len() - rest.len(), comment);
            }
            rest = &rest[usize::from(self.separates(rest.as_bytes()[0]))..];
        }
    }

    /// The rows that hold anything, each with its text.
    pub(super) fn rows(mut self, mut text: &str) -> impl Iterator<Item = (Row, &str)> {
        let mut number = 1;
        let all = std::iter::from_fn(move || {
            let line = &text[..Some(text).filter(|text| !text.is_empty())?.find(['\r', '\n']).unwrap_or(text.len())];
            let inner = comment_text(line);
            let (cells, length, comment) = self.record(if inner.is_some() { line } else { text });
            let comment = match inner {
                Some(inner) => Some(Comment::Whole(self.record(inner).0)),
                None => comment.map(|start| Comment::After(self.record(&text[..start]).0)),
            };
            let (record, rest) = text.split_at(length);
            let row = Row { number, cells, comment: comment.map(Box::new) };
            number += if length > line.len() { lines(record).count() } else { 1 };
            let rest = rest.trim_start_matches('\r');
            text = rest.strip_prefix('\n').unwrap_or_else(|| &text[text.len().min(length + 1)..]);
            Some((row, record))
        });
        all.filter(|(_, line)| line.contains(|mark: char| !mark.is_whitespace() && !",;\"".contains(mark)))
    }
}

/// A leading apostrophe is a spreadsheet's way to keep text from being taken for a formula or a number.
pub(in crate::io) fn field_cell(field: &str, is_quoted: bool) -> Cell {
    match field.strip_prefix('\'') {
        _ if field.is_empty() => Cell::Blank,
        Some(rest) if !rest.starts_with(char::is_alphabetic) || is_among(rest, "true false") => Cell::of_text(rest),
        _ => Cell::Field(field.into(), is_quoted),
    }
}
