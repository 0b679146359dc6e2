//! An analysis for a person to read, with only the digits that each interval supports.

use std::fmt::{Display, Formatter, Result};

use super::findings::{Analysis, Chance, Figure, ImportanceKind};
use crate::base::sort::sort_by_number;
use crate::space::text::words::{brief, magnitude, to_decimals, to_within};

/// Factors that surely have less than this share of the variance are named together.
const NEGLIGIBLE: f64 = 0.005;
/// Noise below this share of the standard deviation is not worth a word.
const QUIET: f64 = 0.03;
/// The last digit shown is no larger than this share of an interval's width, and no importance is shown to more
/// decimals of a percent.
const LAST_DIGIT: f64 = 0.3;
const PERCENT_DECIMALS: i32 = 1;

/// How the numbers of one figure are written.
struct Digits {
    decimals: i32,
    /// How large they are, and what they cannot pass.
    size: f64,
    ends: [f64; 2],
    unit: &'static str,
}

impl Digits {
    /// Those that the figure's interval supports, and at least two of `scale`. It gets more until it differs from the
    /// `ends` and from the `others`, unless it equals them.
    fn new(figure: Figure, scale: f64, ends: [f64; 2], others: &[f64]) -> Self {
        let ([low, high], value) = (figure.interval.unwrap_or([figure.value; 2]), figure.value);
        let steps = [LAST_DIGIT * (high - low), scale / 10.0].into_iter().filter(|&step| step > 0.0);
        let first = 1 - magnitude(steps.reduce(f64::min).unwrap_or(1e-5 * value.abs()).max(1e-15 * value.abs()));
        let is_distinct = |&decimals: &i32| {
            let (rounded, shown) = (to_decimals(value, decimals), |other: f64| to_decimals(other, decimals));
            rounded == value || others.iter().chain(&ends).all(|&other| other == value || shown(other) != rounded)
        };
        let decimals =
            if value == 0.0 && low == high { 0 } else { (first..first + 15).find(is_distinct).unwrap_or(first) };
        Self { decimals, size: low.abs().max(high.abs()), ends, unit: "" }
    }

    fn text(&self, value: f64) -> String {
        match to_decimals(value, self.decimals).clamp(self.ends[0], self.ends[1]) {
            end if self.ends.contains(&end) => to_within(end, 1e-12 * end.abs()),
            value if self.size == 0.0 || (1e-4..1e9).contains(&self.size) => {
                format!("{value:.*}", self.decimals.max(0) as usize)
            }
            value => format!(
                "{value:.*e}",
                if value == 0.0 { 0 } else { (self.decimals + magnitude(value) - 1).max(0) as usize }
            ),
        }
    }

    /// It is rounded outward.
    fn range(&self, [low, high]: [f64; 2]) -> String {
        let (step, slack) = (10_f64.powi(-self.decimals), 1e-6);
        let [low, high] =
            [(low / step + slack).floor(), (high / step - slack).ceil()].map(|steps| self.text(steps * step));
        format!("{low} to {high}{}", self.unit)
    }

    /// The figure's value, its interval, its plain value, and its range with the failed runs. The last two may be
    /// empty.
    fn words(&self, figure: Figure) -> [String; 4] {
        [
            self.text(figure.value) + self.unit,
            figure.interval.map_or("no interval".into(), |ends| self.range(ends)),
            figure.plain.map_or(String::new(), |plain| self.text(plain)),
            figure.with_failed.map_or(String::new(), |ends| self.range(ends)),
        ]
    }
}

/// A share as a percentage.
fn in_percent(figure: Figure, others: &[f64], most_decimals: i32) -> [String; 4] {
    let figure = figure.mapped(|fraction| 100.0 * fraction);
    let digits = Digits::new(figure, 10.0, [0.0, 100.0], others);
    Digits { decimals: digits.decimals.min(most_decimals), unit: "%", size: 1.0, ..digits }.words(figure)
}

/// As 1st, 2nd, 5th or 99.9th.
pub(crate) fn ordinal(number: f64) -> String {
    let ending = match (number.fract() == 0.0 && !(11.0..14.0).contains(&number), number as u32 % 10) {
        (true, 1) => "st",
        (true, 2) => "nd",
        (true, 3) => "rd",
        _ => "th",
    };
    format!("{number}{ending}")
}

fn write_table(sink: &mut Formatter<'_>, rows: &[Vec<String>]) -> Result {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    rows.iter().try_for_each(|row| {
        let cells = row.iter().enumerate().map(|(column, cell)| format!("  {cell:<0$}", width(column)));
        writeln!(sink, "{}", String::from_iter(cells).trim_end())
    })
}

impl Analysis {
    fn digits(&self, figure: Figure) -> Digits {
        let others =
            Vec::from_iter(self.percentiles.iter().map(|percentile| percentile.1.value).chain([self.mean.value]));
        Digits::new(figure, self.standard_deviation.value, self.outcomes.ends(), &others)
    }

    /// This and the next three are as [`Digits::words`] gives them.
    pub(crate) fn mean_in_words(&self) -> [String; 4] {
        self.digits(self.mean).words(self.mean)
    }

    pub(crate) fn deviation_in_words(&self) -> [String; 4] {
        let deviation = self.standard_deviation;
        Digits::new(deviation, deviation.value, [0.0, f64::INFINITY], &[]).words(deviation)
    }

    /// On steps it has the digits that they have.
    pub(crate) fn percentile_in_words(&self, figure: Figure) -> [String; 4] {
        let (digits, step) = (self.digits(figure), self.outcomes.step);
        let is_exact = |&decimals: &i32| {
            step.is_some_and(|step| [step, figure.value].iter().all(|&number| to_decimals(number, decimals) == number))
        };
        let exact = (digits.decimals.min(0)..digits.decimals + 3).find(is_exact);
        Digits { decimals: exact.unwrap_or(digits.decimals), ..digits }.words(figure)
    }

    pub(crate) fn chance_in_words(&self, figure: Figure) -> [String; 4] {
        let mut words =
            in_percent(figure, &Vec::from_iter(self.chances.iter().map(|chance| 100.0 * chance.figure.value)), 6);
        words[2] = format!("{:.0} of {} runs", figure.plain.unwrap_or(0.0) * self.used as f64, self.used);
        words
    }

    fn write_answers(&self, sink: &mut Formatter<'_>) -> Result {
        let row = |label: String, words: [String; 4]| [vec![label], words.into()].concat();
        let last = if self.failed > 0 { "if the failed runs were extreme" } else { "" };
        let mut rows = vec![
            row(String::new(), ["estimate", "95% interval", "the runs alone", last].map(Into::into)),
            row("mean".into(), self.mean_in_words()),
            row("standard deviation".into(), self.deviation_in_words()),
        ];
        for &(percentage, figure) in &self.percentiles {
            rows.push(row(format!("{} percentile", ordinal(percentage)), self.percentile_in_words(figure)));
        }
        for Chance { limit, figure } in &self.chances {
            rows.push(row(format!("chance {} {}", limit.side(), limit.value()), self.chance_in_words(*figure)));
        }
        write_table(sink, &rows)?;
        match self.outcomes.to_string() {
            kind if kind.is_empty() => Ok(()),
            kind => writeln!(sink, "The results were taken for {kind}."),
        }
    }

    fn write_importances(&self, sink: &mut Formatter<'_>) -> Result {
        let mut all = Vec::from_iter(&self.importance);
        sort_by_number(&mut all, |importance| -importance.total.value);
        let most = |figure: Figure| figure.interval.map_or(1.0, |ends| ends[1]);
        let (small, large): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|importance| most(importance.total).max(most(importance.alone)) < NEGLIGIBLE);
        let (title, total) = match self.importance_kind {
            ImportanceKind::Sobol => ("alone, and in total with its interactions", "in total"),
            ImportanceKind::Shapley => (
                "alone, and as its Shapley effect, which shares out what related factors have in common",
                "Shapley effect",
            ),
        };
        writeln!(sink, "\nEach factor's share of the variance: {title}")?;
        let cell = |figure: Figure| in_percent(figure, &[], PERCENT_DECIMALS);
        let cell = |figure: Figure| format!("{} ({})", cell(figure)[0], cell(figure)[1]);
        let rows = large.iter().map(|importance| match self.untold.contains(&importance.factor) {
            true => vec![brief(&importance.factor), "the runs cannot tell".into(), String::new()],
            false => vec![brief(&importance.factor), cell(importance.alone), cell(importance.total)],
        });
        write_table(
            sink,
            &Vec::from_iter([vec![String::new(), "alone".into(), total.into()]].into_iter().chain(rows)),
        )?;
        let names = Vec::from_iter(small.iter().map(|importance| brief(&importance.factor)));
        if names.is_empty() {
            Ok(())
        } else {
            writeln!(sink, "  under {}% each: {}", 100.0 * NEGLIGIBLE, names.join(", "))
        }
    }
}

/// The answers, then what matters, and then how good the model is. The warnings are left to the caller.
impl Display for Analysis {
    fn fmt(&self, sink: &mut Formatter<'_>) -> Result {
        let failed = if self.failed > 0 { format!(", without {} that failed", self.failed) } else { String::new() };
        writeln!(sink, "{}, from {} runs{failed}", self.name, self.used)?;
        self.write_answers(sink)?;
        if self.predictor.model.is_none() {
            return Ok(());
        }
        match self.explains_something() {
            true => self.write_importances(sink)?,
            false => writeln!(sink, "\nThe runs show no effect of any factor.")?,
        }
        let explained = (1000.0 * self.explained).floor().min(999.0) / 10.0;
        let over = if self.explained >= 0.999 { "over " } else { "" };
        writeln!(sink, "\nThe model predicts {over}{explained}% of the variation in runs that it has not seen.")?;
        match self.noise > QUIET * self.standard_deviation.value {
            true => writeln!(
                sink,
                "The spread, percentiles and chances include noise, with a standard deviation of about {}.",
                to_within(self.noise, self.noise / 10.0)
            ),
            false => writeln!(sink, "The spread would include any noise, but the results show next to none."),
        }
    }
}
