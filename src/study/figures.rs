//! The tables that `average` and `analyse` write: their figures, the runs' weights, and predictions.

use super::analyse::{Analysis, Figure, ImportanceKind, Prediction};
use super::average::Average;
use crate::base::error::Result;
use crate::io::{Cell, Runs, Spreadsheet};

type Rows = Vec<Vec<Cell>>;

fn row(response: &str, name: &str, Figure { value, interval, plain, .. }: Figure) -> Vec<Cell> {
    let [low, high] = interval.unwrap_or([f64::NAN; 2]);
    vec![
        Cell::Text(response.into()),
        Cell::Text(name.into()),
        Cell::number(value),
        Cell::number(low),
        Cell::number(high),
        Cell::number(plain.unwrap_or(f64::NAN)),
    ]
}

/// The rows of one response: its `figures`, the numbers of runs that were used and that failed, and its `warnings`.
fn rows(response: &str, figures: Vec<(String, Figure)>, counts: [usize; 2], warnings: &[String]) -> Rows {
    let counts = ["runs used", "runs failed"]
        .into_iter()
        .zip(counts)
        .map(|(name, count)| (name.into(), Figure::bare(count as f64)));
    let warnings = warnings.iter().map(|sentence| (format!("warning: {sentence}"), Figure::bare(f64::NAN)));
    figures.into_iter().chain(counts).chain(warnings).map(|(name, figure)| row(response, &name, figure)).collect()
}

fn under_header(responses: impl Iterator<Item = Rows>) -> Rows {
    let header = ["response", "figure", "value", "low", "high", "plain"].map(|name| Cell::Text(name.into()));
    [header.into()].into_iter().chain(responses.flatten()).collect()
}

impl Average {
    fn rows(&self) -> Rows {
        let mean = Figure { interval: self.interval, plain: Some(self.plain_mean), ..Figure::bare(self.mean) };
        let bare = [("plain mean", self.plain_mean)]
            .into_iter()
            .chain(self.standard_error.map(|error| ("standard error", error)));
        let figures =
            [("mean".into(), mean)].into_iter().chain(bare.map(|(name, value)| (name.into(), Figure::bare(value))));
        rows(&self.name, figures.collect(), [self.used, self.failed], &self.warnings)
    }
}

impl Analysis {
    fn rows(&self) -> Rows {
        let total = if self.importance_kind == ImportanceKind::Shapley { "Shapley effect" } else { "total" };
        let mut figures = vec![("mean".into(), self.mean), ("standard deviation".into(), self.standard_deviation)];
        figures
            .extend(self.percentiles.iter().map(|(percentage, figure)| (format!("percentile {percentage}"), *figure)));
        figures.extend(
            self.chances
                .iter()
                .map(|chance| (format!("chance {} {}", chance.limit.side(), chance.limit.value()), chance.figure)),
        );
        for importance in &self.importance {
            figures.extend([
                (format!("{}: alone", importance.factor), importance.alone),
                (format!("{}: {total}", importance.factor), importance.total),
            ]);
        }
        figures.push(("explained".into(), Figure::bare(self.explained)));
        rows(&self.name, figures, [self.used, self.failed], &self.warnings)
    }

    /// Its figures as a table, with one in each row.
    pub fn spreadsheet(&self) -> Spreadsheet {
        Spreadsheet::of_figures(under_header([self.rows()].into_iter()))
    }
}

fn weights(averages: &[Average]) -> Vec<(String, Vec<Cell>)> {
    let differing =
        averages.iter().enumerate().filter(|(at, average)| *at == 0 || average.weights != averages[0].weights);
    let name =
        |at: usize, average: &Average| if at == 0 { "weight".into() } else { format!("weight_{}", average.name) };
    differing
        .map(|(at, average)| {
            (
                name(at, average),
                average.weights.iter().map(|weight| Cell::Number(*weight, weight.to_string().into())).collect(),
            )
        })
        .collect()
}

impl Runs {
    /// The table as it was read, with a column `weight`. A response whose runs have other weights than the first one's
    /// gets a column `weight_NAME` of its own. A workbook has the figures first: those of `analyses`, or with none
    /// those of `averages`.
    ///
    /// # Errors
    /// As [`Self::spreadsheet`].
    pub fn with_weights(&self, averages: &[Average], analyses: &[Analysis]) -> Result<Spreadsheet> {
        let figures = match analyses {
            [] => under_header(averages.iter().map(Average::rows)),
            _ => under_header(analyses.iter().map(Analysis::rows)),
        };
        Ok(self.spreadsheet()?.with_columns(weights(averages), figures, true))
    }

    /// The table as it was read, with four more columns for each response: `NAME_predicted`, the ends `NAME_low` and
    /// `NAME_high` of its interval, and `NAME_far`. A workbook has the figures of `analyses` on its second sheet.
    ///
    /// # Errors
    /// As [`Analysis::predict`] and [`Self::spreadsheet`].
    pub(crate) fn with_predictions(&self, analyses: &[Analysis]) -> Result<Spreadsheet> {
        let cells = |&Prediction { figure, far }: &Prediction| {
            let [low, high] = figure.interval.unwrap_or([f64::NAN; 2]);
            [
                Cell::number(figure.value),
                Cell::number(low),
                Cell::number(high),
                Cell::Truth(far, far.to_string().into()),
            ]
        };
        let mut columns = Vec::new();
        for analysis in analyses {
            let all = Vec::from_iter(analysis.predict(self.table())?.iter().map(cells));
            for (at, ending) in ["predicted", "low", "high", "far"].into_iter().enumerate() {
                columns
                    .push((format!("{}_{ending}", analysis.name), all.iter().map(|cells| cells[at].clone()).collect()));
            }
        }
        Ok(self.spreadsheet()?.with_columns(columns, under_header(analyses.iter().map(Analysis::rows)), false))
    }
}
