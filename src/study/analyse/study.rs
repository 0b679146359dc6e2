//! What the responses of one table share.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::sync::Arc;

use super::domain::Domain;
use crate::base::error::Result;
use crate::space::{Space, Table};
use crate::study::average::coverage::Coverage;
use crate::study::average::weights::{Standing, Weigher};

/// The rows on which processes are compared.
const PROBES: usize = 512;

pub(super) struct Study<'a> {
    pub(super) table: &'a Table,
    /// That of each row in its file, if it has one.
    pub(super) lines: &'a [usize],
    pub(super) domain: Arc<Domain>,
    pub(super) probes: Vec<f64>,
    coverage: Coverage<'a>,
    weigher: OnceCell<Weigher<'a>>,
    /// By the rows that have a result, which are mostly the same.
    standings: RefCell<HashMap<Vec<usize>, Option<Standing>>>,
}

impl<'a> Study<'a> {
    pub(super) fn new(table: &'a Table, space: &'a Space, lines: &'a [usize]) -> Result<Self> {
        let domain = Arc::new(Domain::new(table)?);
        let (probes, coverage) = (domain.rows(0..PROBES.min(domain.size())), Coverage::new(space)?);
        Ok(Self { table, lines, domain, probes, coverage, weigher: OnceCell::new(), standings: RefCell::default() })
    }

    /// Sentences on the part of the space that these `rows` leave empty.
    pub(super) fn uncovered(&self, rows: &[usize]) -> Vec<String> {
        let dim = self.domain.axes.len();
        self.coverage
            .warnings(&Vec::from_iter(rows.iter().flat_map(|&row| &self.table.values()[row * dim..][..dim]).copied()))
    }

    /// How these `rows` stand for the space, if they do. Uneven ones need weights, which they get only if there
    /// `is_time`.
    pub(super) fn standing(&self, rows: &[usize], is_time: bool) -> Result<Option<Standing>> {
        if let Some(known) = self.standings.borrow().get(rows) {
            return Ok(known.clone());
        }
        let weigher = match self.weigher.get() {
            Some(weigher) => weigher,
            None => {
                let weigher = Weigher::new(self.table, self.table.points().n())?;
                self.weigher.get_or_init(|| weigher)
            }
        };
        let found = weigher.standing(rows, is_time)?;
        self.standings.borrow_mut().insert(rows.into(), found.clone());
        Ok(found)
    }
}
