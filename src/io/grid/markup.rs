//! What a workbook's XML says and calamine does not pass on: hidden rows, and formulas whose values were never
//! computed.

use std::collections::HashMap;
use std::error::Error;
use std::io::{BufReader, Cursor};
use std::ops::ControlFlow;

use quick_xml::events::{BytesStart, Event};

pub(super) type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;
type Read<T> = Result<T, Box<dyn Error>>;

/// What a sheet's XML says.
#[derive(Default)]
pub(super) struct Markup {
    /// For each cell in their order: whether it has a formula, and whether its row is hidden.
    pub(super) cells: Vec<(bool, bool)>,
    /// Ranges such as A1:C2.
    pub(super) merges: Vec<String>,
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = element.attributes().flatten().find(|attribute| attribute.key.local_name().as_ref() == name)?;
    found.normalized_value(quick_xml::XmlVersion::Implicit1_0).ok().map(Into::into)
}

fn is_set(element: &BytesStart<'_>, name: &str) -> bool {
    attribute(element, name).is_some_and(|value| value == "1" || value == "true")
}

/// Shows `visit` each element of the part whose path has this `ending`, until it breaks.
fn elements(
    archive: &mut Archive<'_>,
    ending: &str,
    mut visit: impl FnMut(&str, &BytesStart<'_>) -> ControlFlow<()>,
) -> Read<()> {
    let ending = ending.trim_start_matches(['/', '.']).to_lowercase();
    let is_part = |at: &usize| {
        archive
            .name_for_index(*at)
            .and_then(Result::ok)
            .is_some_and(|name| name.replace('\\', "/").to_lowercase().ends_with(&ending))
    };
    let part = (0..archive.len()).find(is_part).ok_or_else(|| format!("it lacks {ending}"))?;
    let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(archive.by_index(part)?)), Vec::new());
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer)? {
            Event::Start(element) | Event::Empty(element)
                if visit(element.local_name().as_ref(), &element).is_break() =>
            {
                return Ok(());
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// The part of each sheet by its name, and whether the workbook's writer has asked for its formulas to be computed on
/// opening.
pub(super) fn contents(archive: &mut Archive<'_>) -> Read<(HashMap<String, String>, bool)> {
    let (mut targets, mut parts, mut is_uncomputed) = (HashMap::new(), HashMap::new(), false);
    elements(archive, "workbook.xml.rels", |_, element| {
        targets.extend(attribute(element, "Id").zip(attribute(element, "Target")));
        ControlFlow::Continue(())
    })?;
    elements(archive, "workbook.xml", |name, element| {
        let part = attribute(element, "id").and_then(|id| targets.get(&id).cloned());
        parts.extend(attribute(element, "name").zip(part).filter(|_| name == "sheet"));
        is_uncomputed |= name == "calcPr" && is_set(element, "fullCalcOnLoad");
        ControlFlow::Continue(())
    })?;
    Ok((parts, is_uncomputed))
}

/// The range that a sheet says it has.
pub(super) fn stated_range(archive: &mut Archive<'_>, part: &str) -> Read<Option<String>> {
    let mut range = None;
    elements(archive, part, |name, element| {
        range = attribute(element, "ref").filter(|_| name == "dimension");
        if ["dimension", "sheetData"].contains(&name) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    Ok(range)
}

impl Markup {
    pub(super) fn read(archive: &mut Archive<'_>, part: &str) -> Read<Self> {
        let (mut markup, mut is_hidden) = (Self::default(), false);
        elements(archive, part, |name, element| {
            match name {
                "row" => is_hidden = is_set(element, "hidden"),
                "c" => markup.cells.push((false, is_hidden)),
                "f" if element.name().prefix().is_none_or(|prefix| prefix.as_ref() != "xm") => {
                    markup.cells.last_mut().into_iter().for_each(|cell| cell.0 = true)
                }
                "mergeCell" => markup.merges.extend(attribute(element, "ref")),
                _ => {}
            }
            ControlFlow::Continue(())
        })?;
        Ok(markup)
    }
}
