//! Whether a problem asks for a set, a subset of given rows, or a sequence.

use std::sync::Arc;

use super::pool::Pool;
use super::{Form, Measure, Problem};
use crate::base::error::{Error, Result};
use crate::space::{Space, Table};

impl Problem {
    /// The same problem where the new points are different rows of `pool`. They stand for the space, as any set does,
    /// and not for the pool, as those of a space of candidates do. [`Outcome::rows`](crate::Outcome::rows) names them.
    ///
    /// ```
    /// use stardisc::{Baseline, Problem, Settings, Table, solve};
    ///
    /// let pool = Table::new(&Baseline::Sobol.generate(100, 3, 0)?, None)?;
    /// let outcome = solve(&Problem::new(20, 3)?.among(&pool)?, &Settings::default().work_budget(50))?;
    /// assert_eq!(outcome.rows().map(|rows| rows.len()), Some(20));
    /// # Ok::<(), stardisc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the pool has over 100,000 rows, one outside the space, or other factors or bounds, or if the problem asks for
    /// a sequence. [`solve`](crate::solve) takes it under `star`, `corner` and the mean squares of the cube.
    pub fn among(self, pool: &Table) -> Result<Self> {
        let (pool_dim, dim) = (pool.points().dim(), self.dim());
        if pool_dim != dim {
            return Err(Error::Invalid(format!("the pool has dimension {pool_dim}, but the problem has {dim}")));
        } else if self.space != *pool.own_space() {
            return Err(Error::Invalid("the pool was read with other factors or bounds than the problem has".into()));
        }
        self.in_form(Form::Subset(Arc::new(Pool::new(pool)?)))
    }

    /// The same problem where every prefix of the set is to be good: the mean of k times the discrepancy of the first k
    /// points is minimised. [`Outcome::prefixes`](crate::Outcome::prefixes) has their values.
    ///
    /// # Errors
    /// If it asks for a subset. [`solve`](crate::solve) takes it under `star` and the mean squares of the cube.
    pub fn sequence(self) -> Result<Self> {
        self.in_form(Form::Sequence)
    }

    fn in_form(self, form: Form) -> Result<Self> {
        if !self.is_set() && std::mem::discriminant(&self.form) != std::mem::discriminant(&form) {
            return Err(Error::Unsupported("a problem asks for a subset or for a sequence, and not for both".into()));
        }
        Ok(Self { form, ..self })
    }

    pub(crate) fn is_set(&self) -> bool {
        matches!(self.form, Form::Set)
    }

    pub(crate) fn is_sequence(&self) -> bool {
        matches!(self.form, Form::Sequence)
    }

    pub(crate) fn pool(&self) -> Option<&Pool> {
        if let Form::Subset(pool) = &self.form { Some(pool) } else { None }
    }

    /// The problem of any set in the cube with the same kept points, whose bounds hold for this one.
    pub(crate) fn relaxed(&self) -> Result<Self> {
        let free = Self::in_space(self.n, &Space::unnamed(self.dim(), None)?, self.measure)?;
        self.kept().cloned().into_iter().try_fold(free, Self::keeping)
    }

    /// Whether it allows more than one set.
    pub(crate) fn has_choice(&self) -> bool {
        let new = self.n - self.kept_count();
        new > 0 && self.pool().is_none_or(|pool| pool.has_beside(self.kept(), new + 1))
    }

    /// Whether it asks for a set on a line under a measure of boxes. The best one has its levels most evenly, and is
    /// the first that a run tries.
    pub(crate) fn is_line(&self) -> bool {
        self.dim() == 1 && self.is_set() && !self.measure.is_mean_square()
    }

    pub(crate) fn needs_search(&self) -> bool {
        self.has_choice() && !self.is_line()
    }

    /// Refuses what does not go with its form.
    pub(crate) fn check_form(&self) -> Result<()> {
        let (measure, new) = (self.measure, self.n - self.kept_count());
        let is_taken = measure == Measure::Star || measure.kernel().is_some();
        Err(Error::Unsupported(match &self.form {
            Form::Set => return Ok(()),
            _ if !self.space.is_independent() => "subsets and sequences are for independent factors".into(),
            _ if self.is_latin => "neither a subset nor a sequence can be Latin".into(),
            Form::Sequence if is_taken => return Ok(()),
            Form::Sequence => format!("a sequence takes star or a mean square of the cube, and not {measure}"),
            Form::Subset(pool) if is_taken || measure == Measure::Corner => {
                if pool.has_beside(self.kept(), new) {
                    return Ok(());
                }
                let (rows, beside) =
                    (pool.rows_beside(self.kept()).len(), self.kept().map_or("", |_| " that are not kept"));
                return Err(Error::Invalid(format!(
                    "{new} rows are to be chosen, but the pool has only {rows}{beside}"
                )));
            }
            Form::Subset(_) => format!(
                "a subset takes star, corner or a mean square of the cube, and not {measure}: to stand for the table \
                 itself, make its rows the candidates"
            ),
        }))
    }
}
