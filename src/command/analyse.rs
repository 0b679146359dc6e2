//! `stardisc analyse`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::io::{Output, Runs, check_distinct};
use crate::{Analyser, Analysis, Limit, Prediction};
use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use serde::Serialize;

use super::files::{name_of, open, with_flags};
use super::input::duration;
use super::output::{STANDARD_OUTPUT, note, output_path};
use super::results::{Results, print_report, print_text, warn_of};
use super::signals::Signals;

/// Give the mean, spread and percentiles of each result, which factors matter, and how sure all that is
#[derive(clap::Args)]
#[command(
    visible_alias = "analyze",
    after_help = "Examples:\n  stardisc analyse results.csv --factors factors.txt --above 250 --plot sheet.png\n  stardisc analyse results.csv --factors factors.txt --predict new.csv -o predicted.csv"
)]
pub(crate) struct Arguments {
    #[command(flatten)]
    results: Results,
    /// The percentiles to give
    #[arg(long, value_name = "P,…", value_delimiter = ',', default_value = "5,50,95", allow_hyphen_values = true)]
    percentiles: Vec<f64>,
    /// Give the chance of a result above this; may be repeated, and needs the name if there are several responses
    #[arg(long, value_name = "[NAME=]LIMIT", value_parser = named_limit, allow_hyphen_values = true)]
    above: Vec<(Option<String>, f64)>,
    /// Likewise below it
    #[arg(long, value_name = "[NAME=]LIMIT", value_parser = named_limit, allow_hyphen_values = true)]
    below: Vec<(Option<String>, f64)>,
    /// A range that a response cannot leave, such as share=0:1 or mass=0: for a floor alone; may be repeated
    #[arg(long, value_name = "[NAME=]LOW:HIGH", value_parser = named_range, allow_hyphen_values = true)]
    within: Vec<(Option<String>, [f64; 2])>,
    /// A table of new rows, to which each response's prediction and its interval are added
    #[arg(long, value_name = "FILE")]
    predict: Option<PathBuf>,
    /// Write the predictions here [default: standard output]; without --predict, the weights of `average`. An .xlsx
    /// gets the figures too
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    output: Option<PathBuf>,
    /// Draw a sheet for each response, one below the other
    #[arg(long, value_name = "FILE.png|FILE.svg")]
    plot: Option<PathBuf>,
    /// Give the answers within about this long, such as 30s or 2m [default: until more would gain little]
    #[arg(long, value_parser = duration, allow_hyphen_values = true)]
    time: Option<Duration>,
    /// The number of threads [default: one for each core]
    #[arg(long, hide = true)]
    threads: Option<NonZeroUsize>,
}

#[derive(Serialize)]
struct Response<'a> {
    #[serde(flatten)]
    analysis: &'a Analysis,
    #[serde(skip_serializing_if = "Option::is_none")]
    predictions: Option<Vec<Prediction>>,
}

fn named(text: &str) -> (Option<String>, &str) {
    text.rsplit_once('=').map_or((None, text.trim()), |(name, rest)| (Some(name.trim().into()), rest.trim()))
}

fn named_limit(text: &str) -> std::result::Result<(Option<String>, f64), &'static str> {
    let (name, limit) = named(text);
    Ok((
        name,
        limit
            .parse()
            .map_err(|_| "expected a number such as 250, or a response's name and a number such as stress=250")?,
    ))
}

fn named_range(text: &str) -> std::result::Result<(Option<String>, [f64; 2]), &'static str> {
    let ((name, range), end) =
        (
            named(text),
            |text: &str, open: f64| if text.trim().is_empty() { Some(open) } else { text.trim().parse().ok() },
        );
    let ends =
        range.split_once(':').and_then(|(low, high)| Some([end(low, f64::NEG_INFINITY)?, end(high, f64::INFINITY)?]));
    Ok((name, ends.ok_or("expected a range such as 0:1, or a response's name and a range such as share=0:1")?))
}

impl Arguments {
    /// The files of the table and of the picture.
    fn outputs(&self) -> Result<[Option<Output>; 2]> {
        let table = |path: &Path| {
            check_distinct(path, self.predict.iter().chain(&self.plot))?;
            ensure!(
                !self.results.json || path.as_os_str() != STANDARD_OUTPUT,
                "--json takes standard output: give -o a file"
            );
            self.results.output(path)
        };
        let picture = |path: &Path| {
            check_distinct(path, self.results.files().chain(&self.predict))?;
            self.results.overwrite.picture(path)
        };
        let path = self
            .output
            .as_deref()
            .or((self.predict.is_some() && !self.results.json).then_some(Path::new(STANDARD_OUTPUT)));
        Ok([path.map(table).transpose()?, self.plot.as_deref().map(picture).transpose()?])
    }

    fn analyser(&self, began: Instant) -> Analyser {
        let mut analyser = Analyser::default()
            .percentiles(self.percentiles.iter().copied())
            .threads(self.threads.map_or(0, NonZeroUsize::get));
        for (limits, side) in [(&self.above, Limit::Above as fn(f64) -> Limit), (&self.below, Limit::Below)] {
            analyser =
                limits.iter().fold(analyser, |analyser, (name, value)| analyser.limit(name.as_deref(), side(*value)));
        }
        analyser = self
            .within
            .iter()
            .fold(analyser, |analyser, (name, [low, high])| analyser.within(name.as_deref(), *low, *high));
        match self.time {
            Some(time) => analyser.time_limit(time.saturating_sub(began.elapsed())),
            None => analyser,
        }
    }

    fn planned(&self, path: &Path, runs: &Runs) -> Result<Runs> {
        let mut reader = self.results.reader()?;
        (reader.factors, reader.bounds) = (Some(runs.table().space()?), None);
        // These are about the table of results.
        (reader.sheet, reader.range, reader.responses) = (None, None, Vec::new());
        let planned = reader.read_planned(open(path)).map_err(with_flags)?;
        planned.table().notes().iter().for_each(|sentence| note(format_args!("{}: {sentence}", name_of(path))));
        Ok(planned)
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let (Arguments { results, .. }, began) = (arguments, Instant::now());
    let [mut output, mut picture] = arguments.outputs()?;
    let runs = results.read()?;
    let planned = arguments.predict.as_deref().map(|path| arguments.planned(path, &runs)).transpose()?;
    let (signals, spinner) = (Signals::catch()?, ProgressBar::new_spinner());
    let analyses = arguments.analyser(began).run_with(&runs, |done| {
        spinner.set_message(format!(
            "analysing: {:.0}%, {:.0} s; Ctrl-C gives what is known",
            100.0 * done,
            began.elapsed().as_secs_f64()
        ));
        signals.flow()
    });
    spinner.finish_and_clear();
    let analyses = analyses?;
    let predict = |analysis: &Analysis| planned.as_ref().map(|planned| analysis.predict(planned.table())).transpose();
    let responses = analyses
        .iter()
        .map(|analysis| Ok(Response { analysis, predictions: predict(analysis)? }))
        .collect::<Result<Vec<_>>>()?;
    let table = || {
        planned.as_ref().map_or_else(
            || runs.with_weights(&runs.averages()?, &analyses),
            |planned| planned.with_predictions(&analyses),
        )
    };
    output.iter_mut().try_for_each(|output| output.write(&table()?))?;
    match results.json {
        true => print_report(&runs, &responses)?,
        false => print_text(
            &Vec::from_iter(analyses.iter().map(Analysis::to_string)).join("\n"),
            output.as_ref().map(Output::path),
        )?,
    }
    warn_of(analyses.iter().map(|analysis| (&analysis.name, &analysis.warnings)));
    let far = responses
        .iter()
        .map(|response| response.predictions.iter().flatten().filter(|response| response.far).count())
        .max()
        .unwrap_or(0);
    if far > 0 {
        note(format_args!(
            "warning: {far} of the new rows are outside the space or far from every run, and are marked as far"
        ));
    }
    Ok(picture.iter_mut().try_for_each(|picture| crate::plot::save_sheets(&analyses, picture))?)
}
