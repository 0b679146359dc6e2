//! Points as text, one a line.

use std::io::Write;

use crate::points::PointSet;

/// The error names the line at fault.
pub(super) fn parse(text: &str) -> Result<PointSet, String> {
    let mut coordinates = Vec::new();
    let mut first = None;
    for (line, number) in text.trim_start_matches('\u{feff}').lines().zip(1_usize..) {
        let data = line.split('#').next().unwrap_or_default();
        let before = coordinates.len();
        for field in data.split(|c: char| c == ',' || c.is_whitespace()).filter(|field| !field.is_empty()) {
            match field.parse::<f64>() {
                Ok(value) if (0.0..=1.0).contains(&value) => coordinates.push(value),
                Ok(value) if !value.is_nan() => return Err(format!("line {number}: {field} is not in [0, 1]")),
                _ => return Err(format!("line {number}: \"{field:.40}\" is not a number")),
            }
        }
        let found = coordinates.len() - before;
        if found > 0 {
            let (dim, model) = *first.get_or_insert((found, number));
            if found != dim {
                return Err(format!("line {number} has {found} coordinates, but line {model} has {dim}"));
            }
        }
    }
    let (dim, _) = first.ok_or("no points found")?;
    PointSet::new(dim, coordinates).map_err(|error| error.to_string())
}

pub(super) fn write(sink: &mut dyn Write, points: &PointSet, separator: char) -> std::io::Result<()> {
    for point in points.iter() {
        for (axis, value) in point.iter().enumerate() {
            write!(sink, "{value}{}", if axis + 1 == point.len() { '\n' } else { separator })?;
        }
    }
    Ok(())
}
