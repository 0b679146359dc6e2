//! A row in a table of factors whose header says what each column is: a type or a distribution, and its parameters.

use crate::io::roles::folded;
use crate::io::values::is_among;
use crate::space::text::words::{brief, quoted};

type Names = &'static [&'static str];

/// Each distribution, what else people call it, and the lists of columns that can give its parameters.
const DISTRIBUTIONS: [(&str, Names, &[Names]); 12] = [
    (
        "normal",
        &["norm", "gaussian", "gauss", "truncnorm"],
        &[&["mean", "sd"], &["mean", "cov"], &["mu", "sigma"], &["mean", "sigma"], &["location", "scale"]],
    ),
    ("lognormal", &["lognorm", "log_normal"], &[&["mean", "sd"], &["mean", "cov"], &["mu", "sigma"]]),
    ("gumbel", &["gumbel_r"], &[&["mean", "sd"], &["mean", "cov"], &["location", "scale"]]),
    ("gamma", &[], &[&["mean", "sd"], &["mean", "cov"], &["shape", "scale"]]),
    ("weibull", &["weibull_min"], &[&["mean", "sd"], &["mean", "cov"], &["shape", "scale"]]),
    ("exponential", &["expon"], &[&["mean"], &["scale"]]),
    ("triangular", &["triang", "triangle"], &[&["low", "mode", "high"]]),
    ("pert", &[], &[&["low", "mode", "high"]]),
    ("beta", &[], &[&["a", "b", "low", "high"], &["a", "b"]]),
    ("student", &["t"], &[&["df", "location", "scale"], &["df", "mean", "scale"]]),
    ("poisson", &[], &[&["mean"]]),
    ("binomial", &["binom"], &[&["a", "b"]]),
];

/// Words for a type or a scale, by what they say.
const PLAIN: &str = "float real double continuous number numeric range linear uniform unif na";
const LOGARITHMIC: &str = "log logunif loguniform log_uniform";
const WHOLE: &str = "int integer whole";
const LISTED: &str = "categorical category choice discrete enum ordinal string constant fixed";
const TRUTH: &str = "bool boolean";

/// Whether a word names a type, a scale or a distribution.
pub(super) fn is_known(word: &str) -> bool {
    let word = folded(word);
    [PLAIN, LOGARITHMIC, WHOLE, LISTED, TRUTH].iter().any(|words| is_among(&word, words))
        || DISTRIBUTIONS.iter().any(|distribution| distribution.0 == word || distribution.1.contains(&&*word))
}

/// The cells of a row that are not blank: the role and the text of each, and any number that it is. Each is taken out
/// as it is used.
pub(super) struct Row(pub(super) Vec<(&'static str, String, Option<f64>)>);

impl Row {
    fn has(&self, role: &str) -> bool {
        self.0.iter().any(|cell| cell.0 == role)
    }

    fn take(&mut self, role: &str) -> Option<String> {
        Some(self.0.remove(self.0.iter().position(|cell| cell.0 == role)?).1)
    }

    fn number(&mut self, role: &str) -> Result<String, String> {
        let value = self.0.iter().find(|cell| cell.0 == role).and_then(|cell| cell.2);
        let text = self.take(role).ok_or_else(|| format!("it needs a value under {role}"))?;
        value
            .map(|value| format!("{value:?}"))
            .ok_or_else(|| format!("{:?} under {role} is no plain number", brief(&text)))
    }

    fn distribution(&mut self, name: &str, ways: &[&[&str]]) -> Result<String, String> {
        let way = ways.iter().find(|way| way.iter().all(|role| self.has(role)));
        let way = way.ok_or_else(|| {
            format!(
                "{name} needs the columns {}",
                Vec::from_iter(ways.iter().map(|way| way.join(" and "))).join(", or ")
            )
        })?;
        let is_named = ["sd", "cov"].contains(&way[way.len() - 1]);
        let argument =
            |role: &&str| self.number(role).map(|value| if is_named { format!("{role}={value}") } else { value });
        let arguments = way.iter().map(argument).collect::<Result<Vec<_>, _>>()?.join(", ");
        let [low, high] = ["low", "high"].map(|end| if self.has(end) { self.number(end) } else { Ok(String::new()) });
        let cut = Some(format!(":{}:{}", low?, high?)).filter(|cut| cut != "::");
        Ok(format!("{name}({arguments}){}", cut.unwrap_or_default()))
    }

    fn choices(&mut self) -> Result<String, String> {
        let list = self.take("choices").or_else(|| self.take("value")).ok_or("it needs its choices, or its value")?;
        let mark = ['|', ';'].into_iter().find(|&mark| list.contains(mark)).unwrap_or(',');
        let levels = list
            .trim_matches(['[', ']', '{', '}'])
            .split(mark)
            .map(|level| quoted(level.trim().trim_matches(['\'', '"'])));
        Ok(format!("levels({})", Vec::from_iter(levels).join(",")))
    }

    /// The SPEC that it stands for.
    pub(super) fn spec(mut self) -> Result<String, String> {
        let is_word = self.0.iter().any(|cell| cell.0 == "scale" && cell.2.is_none());
        let roles = ["type", "distribution"].into_iter().chain(is_word.then_some("scale"));
        let mut words = Vec::from_iter(roles.filter_map(|role| self.take(role)).map(|word| folded(&word)));
        match self.take("log").map(|word| folded(&word)).as_deref() {
            Some("true" | "yes" | "y" | "1" | "x" | "log") => words.push("log".into()),
            None | Some("false" | "no" | "n" | "0") => {}
            Some(other) => return Err(format!("{:?} under log is neither true nor false", brief(other))),
        }
        let mut says = |names: &str| words.extract_if(.., |word| is_among(word, names)).count() > 0;
        let [is_plain, is_log, is_whole, is_listed, is_truth] =
            [PLAIN, LOGARITHMIC, WHOLE, LISTED, TRUTH].map(&mut says);
        let distribution =
            DISTRIBUTIONS.iter().find(|distribution| says(distribution.0) | says(&distribution.1.join(" ")));
        if let Some(word) = words.first() {
            let names = Vec::from_iter(DISTRIBUTIONS.iter().map(|distribution| distribution.0)).join(", ");
            return Err(format!(
                "{:?} is none of float, int, log, categorical, bool, constant, uniform, {names}",
                brief(word)
            ));
        }
        let spec = match distribution {
            Some(distribution) if is_log || is_whole => {
                return Err(format!("{} cannot be logarithmic or whole", distribution.0));
            }
            Some(distribution) => self.distribution(distribution.0, distribution.2)?,
            None if self.has("choices")
                || (self.has("value") && !self.has("low"))
                || (is_listed && !self.has("low")) =>
            {
                self.choices()?
            }
            None if is_truth => "false,true".into(),
            None if self.has("mean") && !is_plain => return Err("it has a mean, but names no distribution".into()),
            None => {
                let range =
                    format!("{}:{}{}", self.number("low")?, self.number("high")?, if is_log { ":log" } else { "" });
                if self.has("step") {
                    format!("{range}:step={}", self.number("step")?)
                } else if is_whole || is_listed {
                    range + ":int"
                } else {
                    range
                }
            }
        };
        match self.0.first() {
            Some((role, field, _)) => {
                Err(format!("{:?} under {role} has no meaning beside {}: leave it blank", brief(field), brief(&spec)))
            }
            None => Ok(spec),
        }
    }
}
