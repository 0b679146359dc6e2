//! NumPy's `.npy`, in either memory order and byte order.

use std::io::{self, Write};

use npyz::{Deserialize, NpyFile, Order, WriterBuilder};
use num_traits::AsPrimitive;

use super::grid::Grid;
use super::options::Reader;
use super::refusal::{Parsed, Refusal, other_sets};
use crate::space::Table;
use crate::space::cell::Cell;
use crate::space::text::words::number;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// The header of a plain array is far below both. Its parser takes time exponential in the nesting.
const MAX_HEADER_BYTES: usize = 4096;
const MAX_BRACKETS: usize = 4;
const MAX_VALUES: usize = 20_000_000;

/// One set of an array.
pub(super) struct Array {
    pub(super) rows: usize,
    pub(super) width: usize,
    /// The other sets, in words.
    pub(super) skipped: Vec<String>,
    values: Vec<f64>,
    /// The place of its first value, and the steps to the next row and the next column.
    strides: [usize; 3],
}

impl Array {
    pub(super) fn value(&self, row: usize, column: usize) -> f64 {
        self.values[self.strides[0] + row * self.strides[1] + column * self.strides[2]]
    }

    pub(super) fn grid(self) -> Grid {
        let row = |row: usize| (0..self.width).map(|column| Cell::number(self.value(row, column))).collect();
        Grid { skipped: self.skipped.clone(), ..Grid::of_array(None, (0..self.rows).map(row)) }
    }

    pub(super) fn read(bytes: &[u8], reader: &Reader) -> Parsed<Self> {
        if !has_plain_header(bytes) {
            return Err("the .npy header is damaged, or is not that of a plain array of numbers".into());
        }
        let file = NpyFile::new(bytes).map_err(damaged)?;
        let shape: Vec<usize> = file.shape().iter().map(|&length| length as usize).collect();
        let (sets, rows, width) = match shape[..] {
            [rows] => (1, rows, 1),
            [rows, width] => (1, rows, width),
            [sets, rows, width] => (sets, rows, width),
            _ => return Err(format!("the array has shape {shape:?}: save one of shape (n, d)").into()),
        };
        let set = reader.choose_set(sets, || format!("the array has shape {shape:?}"))?;
        let (order, kind) = (file.order(), file.dtype().descr());
        let floats = [values::<f64>, values::<f32>];
        let integers = [
            values::<i64>,
            values::<i32>,
            values::<i16>,
            values::<i8>,
            values::<u64>,
            values::<u32>,
            values::<u16>,
            values::<u8>,
        ];
        let values = (floats.into_iter().chain(integers).find_map(|read| read(bytes)))
            .ok_or_else(|| format!("the array's type is {kind}: save it as float64"))??;
        if rows * width > MAX_VALUES {
            return Err("it is past the limit of 20 million values".into());
        } else if values.is_empty() {
            return Err("no points found".into());
        }
        let strides = if order == Order::C { [set * rows * width, width, 1] } else { [set, sets, rows * sets] };
        Ok(Self { rows, width, skipped: other_sets(set, sets), values, strides })
    }
}

/// Whether the header is small and flat, and its lengths can be multiplied without overflow.
fn has_plain_header(bytes: &[u8]) -> bool {
    let start = if bytes.get(MAGIC.len()) == Some(&1) { 10 } else { 12 };
    let Some(length) = bytes.get(8..start) else { return false };
    let length = length.iter().rev().fold(0, |length, &byte| length << 8 | usize::from(byte));
    bytes[start..].get(..length).is_some_and(|header| {
        let text = String::from_utf8_lossy(header);
        let mut numbers = text.split(|mark: char| !mark.is_ascii_digit()).filter(|digits| !digits.is_empty());
        let product =
            numbers.try_fold(1_u64, |product, digits| product.checked_mul(digits.parse::<u64>().ok()?.max(1)));
        length <= MAX_HEADER_BYTES && text.matches(['(', '[', '{']).count() <= MAX_BRACKETS && product.is_some()
    })
}

/// `None` if the array holds another type.
fn values<T: Deserialize + AsPrimitive<f64>>(bytes: &[u8]) -> Option<Parsed<Vec<f64>>> {
    let mut rest = bytes;
    let (mut values, data) = (Vec::new(), NpyFile::new(&mut rest).ok()?.try_data::<T>().ok()?);
    for value in data {
        match value {
            Ok(value) => values.push(value.as_()),
            Err(cause) => return Some(Err(damaged(cause))),
        }
    }
    Some(if rest.is_empty() { Ok(values) } else { Err("more follows the array: save one array to a file".into()) })
}

fn damaged(cause: io::Error) -> Refusal {
    format!("the .npy file is damaged or cut short: {cause}").into()
}

pub(super) fn write(sink: &mut dyn Write, table: &Table, replicates: &[Table]) -> io::Result<()> {
    let shape = [replicates.len(), table.points().n(), table.header().len()].map(|length| length as u64);
    let (shape, tables) =
        if replicates.is_empty() { (&shape[1..], std::slice::from_ref(table)) } else { (&shape[..], replicates) };
    let mut writer = npyz::WriteOptions::<f64>::new().default_dtype().shape(shape).writer(sink).begin_nd()?;
    for table in tables {
        if table.factors().is_none() {
            writer.extend(table.rows().flatten().copied())?;
            continue;
        }
        for field in table.fields().flatten() {
            writer.push(
                &number(&field).ok_or_else(|| io::Error::other(format!("an array cannot hold the level {field:?}")))?,
            )?;
        }
    }
    writer.finish()
}
