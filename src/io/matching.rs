//! Matches the names of columns to factors.

use std::collections::HashMap;

use super::refusal::Refusal;
use crate::space::Space;
use crate::space::cell::Cell;
use crate::space::text::words::plain;

impl Space {
    /// The column of each factor among `names`. Case, and what R does to other marks than letters and digits, count
    /// only where they tell two names apart. A constant may be absent. An error comes with the number that were found.
    pub(super) fn find_columns(&self, names: &[Cell]) -> Result<Vec<Option<usize>>, (usize, Refusal)> {
        let mangled = |name: &str| {
            let letters: String =
                name.chars().map(|mark| if mark.is_alphanumeric() || mark == '_' { mark } else { '.' }).collect();
            letters
                .strip_prefix('X')
                .filter(|rest| !rest.starts_with(char::is_alphabetic) && !rest.is_empty())
                .unwrap_or(&letters)
                .to_lowercase()
        };
        let spellings: [&dyn Fn(&str) -> String; 3] = [&|name| name.into(), &|name| name.to_lowercase(), &mangled];
        let (mut columns, mut is_taken) = (vec![None; self.columns().len()], vec![false; names.len()]);
        for spelling in spellings {
            let mut free = HashMap::<String, Vec<usize>>::new();
            (0..names.len())
                .filter(|&at| !is_taken[at])
                .for_each(|at| free.entry(spelling(&plain(&names[at].text()))).or_default().push(at));
            for (factor, column) in self.columns().iter().zip(&mut columns).filter(|pair| pair.1.is_none()) {
                match free.remove(&spelling(&plain(factor.name()))).as_deref() {
                    Some(&[found]) => (*column, is_taken[found]) = (Some(found), true),
                    Some(_) => {
                        return Err((
                            self.columns().len(),
                            format!("two columns are named after the factor {:?}", factor.name()).into(),
                        ));
                    }
                    None => {}
                }
            }
        }
        match self.columns().iter().zip(&columns).find(|(factor, column)| column.is_none() && !factor.is_constant()) {
            Some((factor, _)) => Err((
                columns.iter().flatten().count(),
                format!("no column is named after the factor {:?}", factor.name()).into(),
            )),
            None => Ok(columns),
        }
    }
}
