//! What to write in place of a key that other tools have, such as `service_rate`.
//!
//! Each suggestion gives the model that the key meant. None is a mere change of spelling where the
//! value would then mean something else.

use num_rational::BigRational;
use num_traits::{One, Signed};

use super::keyword::normalise;
use crate::arithmetic::{Field, Rationals};
use crate::number::quantity::{Quantity, quote};

/// Where a key was written.
#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    /// In a model file, with this value if it is a plain one.
    File(Option<&'a str>),
    Path,
}

/// Our key for each thing, and the words for it.
const SUBJECTS: &[(&str, &[&str])] = &[
    ("arrival_rate", &["arrival", "arrivals", "interarrival", "interarrivals", "iat"]),
    ("retrial_rate", &["retrial", "retrials", "retry", "retries", "interretrial"]),
    ("service", &["service", "services", "processing", "mu", "μ"]),
    ("switchover", &["switchover", "switch", "switching", "changeover", "walk", "walking"]),
    ("glue", &["glue", "reservation", "gamma", "γ"]),
];
const RATE_WORDS: &[&str] = &["rate", "rates", "intensity", "frequency", "mu", "μ", "gamma", "γ"];
const TIME_WORDS: &[&str] = &[
    "time",
    "times",
    "mean",
    "average",
    "avg",
    "interval",
    "period",
    "length",
    "duration",
    "delay",
    "inter",
    "interarrival",
    "interarrivals",
    "iat",
    "interretrial",
];

/// The standard deviation, the variance, and the coefficient of variation.
const DEVIATION_WORDS: &[&str] = &["sd", "std", "stdev", "stddev", "std_dev", "standard_deviation"];
const VARIANCE_WORDS: &[&str] = &["var", "variance"];
const VARIATION_WORDS: &[&str] = &["cv", "cov"];

fn positive(text: Option<&str>) -> Option<BigRational> {
    Quantity::from(text?).finite("").ok().filter(Signed::is_positive)
}

/// A message for a time's parameter `word`, if it is another measure of spread than `scv`.
pub(super) fn for_spread(word: &str, value: Option<&str>, family: &str, mean: Option<&str>) -> Option<String> {
    let typed: String = normalise(word);
    let square = |value: Option<BigRational>| value.map(|value| Rationals.power(&value, 2));
    let over_squared_mean = |variance: Option<BigRational>| Some(Rationals.div(&variance?, &square(positive(mean))?));
    let scv: Option<BigRational> = match typed.as_str() {
        typed if DEVIATION_WORDS.contains(&typed) => over_squared_mean(square(positive(value))),
        typed if VARIANCE_WORDS.contains(&typed) => over_squared_mean(positive(value)),
        typed if VARIATION_WORDS.contains(&typed) => square(positive(value)),
        _ => return None,
    };
    let is_hyperexponential: bool =
        family == "hyperexponential" && scv.as_ref().is_none_or(|scv| *scv >= BigRational::one());
    let dist: &str = if family == "lognormal" || is_hyperexponential { family } else { "gamma" };
    let shown =
        |value: Option<BigRational>, unknown: &str| value.as_ref().map_or(unknown.to_owned(), super::writer::number);
    let line =
        format!("`{{ dist = \"{dist}\", mean = {}, scv = {} }}`", shown(positive(mean), "MEAN"), shown(scv, "SCV"));
    let of_logs: &str = if family == "lognormal" { "; the deviation of the logarithm is `log_sd`" } else { "" };
    Some(format!(
        "unknown {family} parameter {}; `scv` is the variance over the squared mean, so write {line}{of_logs}",
        quote(word.trim())
    ))
}

/// A message for the unknown station key `word`, if it plainly names something that a model can have.
pub(super) fn for_key(word: &str, place: Place) -> Option<String> {
    let advice: String =
        for_idle_time(word, place).or_else(|| for_traffic(word)).or_else(|| for_rate_or_time(word, place))?;
    Some(format!("unknown key {}; {advice}", quote(word.trim())))
}

/// Other words for losses, bursts and restrictions.
fn for_traffic(word: &str) -> Option<String> {
    let advice: &str = match normalise(word).as_str() {
        "drop" | "drop_prob" | "loss_probability" | "loss_prob" => {
            "`drop_probability` is the chance that a customer who misses a glue period is lost"
        }
        "batch" | "burst" | "burst_size" | "bulk_size" | "group_size" => {
            "`batch_size` is the number of customers who arrive together, and `arrival_rate` then counts batches"
        }
        "buffer" | "buffer_size" | "queue_size" | "queue_capacity" => {
            "`capacity` is the most customers at a station, with the one in service"
        }
        "k" | "k_limit" | "quantum" | "budget" | "max_served" => {
            "`limit` is the most customers that a visit serves, and `time_limit` the time in which their services may start"
        }
        _ => return None,
    };
    Some(advice.to_owned())
}

/// Set-up times and vacations are written with our own keys.
fn for_idle_time(word: &str, place: Place) -> Option<String> {
    let typed: String = normalise(word).replace("set_up", "setup");
    let mut parts = typed.split('_').filter(|part| !TIME_WORDS.contains(part));
    let subject: &str = parts.next()?;
    let time: String = match (parts.next(), place) {
        (Some(_), _) => return None,
        (None, Place::File(text)) if !typed.contains("mean") => {
            positive(text).as_ref().map_or("TIME".to_owned(), super::writer::number)
        }
        (None, _) => "TIME".to_owned(),
    };
    match subject {
        "setup" | "setups" => {
            Some(format!("for a set-up time before each visit write `glue = {time}` and `retrial_rate = inf`"))
        }
        "vacation" | "vacations" => Some(format!(
            "a vacation is the switchover of a lone station: write `switchover = {time}`, and `discipline = \"exhaustive\"` \
             if the server leaves only when nobody waits"
        )),
        _ => None,
    }
}

fn for_rate_or_time(word: &str, place: Place) -> Option<String> {
    let typed: String = normalise(word);
    let has = |words: &[&str]| typed.split('_').any(|part| words.contains(&part));
    let (key, words) = *SUBJECTS.iter().find(|subject| has(subject.1))?;
    if !typed
        .split('_')
        .all(|part| [words, RATE_WORDS, TIME_WORDS, &["over"]].iter().any(|known| known.contains(&part)))
    {
        return None;
    }
    let given: Option<BigRational> = if let Place::File(text) = place { positive(text) } else { None };
    let value = |unknown: &str| given.as_ref().map_or(unknown.to_owned(), super::writer::number);
    let exponential = |parameter: &str| {
        format!("`{key} = {{ dist = \"exponential\", {parameter} = {} }}`", value(&parameter.to_uppercase()))
    };
    let not_a_time =
        format!("a rate is not a time, and `{key}` is a {}", if key.ends_with("rate") { "rate" } else { "time" });
    Some(match (key.ends_with("rate"), has(RATE_WORDS), has(TIME_WORDS), place) {
        (true, true, ..) => format!("did you mean `{key}`?"),
        (true, false, true, Place::Path) => format!("{not_a_time}: set it to 1 over the mean time"),
        (true, false, true, Place::File(_)) => {
            let rate: String =
                given.as_ref().map_or("\"1/MEAN\"".to_owned(), |mean| super::writer::number(&mean.recip()));
            format!("{not_a_time}: write `{key} = {rate}`")
        }
        (true, false, false, _) => format!("`{key}` takes the number per unit of time"),
        (false, true, _, Place::Path) => format!("{not_a_time}: set `{key}.rate`, or `{key}.mean` to 1 over the rate"),
        (false, true, _, Place::File(_)) => {
            format!("{not_a_time}: for exponential times of that rate write {}", exponential("rate"))
        }
        (false, false, _, Place::Path) => format!("did you mean `{key}.mean`?"),
        (false, false, _, Place::File(_)) => {
            format!(
                "write {} for exponential times, or `{key} = {}` for a constant",
                exponential("mean"),
                value("TIME")
            )
        }
    })
}
