//! What to write in place of a key that other tools have, such as `service_rate`.
//!
//! Each suggestion gives the model that the key meant. None is a mere change of spelling where the
//! value would then mean something else.

use num_traits::Signed;

use super::keyword::normalise;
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

/// A message for the unknown station key `word`, if it plainly names one of our rates or times.
pub(super) fn for_key(word: &str, place: Place) -> Option<String> {
    let typed: String = normalise(word);
    let has = |words: &[&str]| typed.split('_').any(|part| words.contains(&part));
    let (key, words) = *SUBJECTS.iter().find(|subject| has(subject.1))?;
    if !typed
        .split('_')
        .all(|part| [words, RATE_WORDS, TIME_WORDS, &["over"]].iter().any(|known| known.contains(&part)))
    {
        return None;
    }
    let given = if let Place::File(Some(text)) = place {
        Quantity::from(text).finite(key).ok().filter(Signed::is_positive)
    } else {
        None
    };
    let value = |unknown: &str| given.as_ref().map_or(unknown.to_owned(), super::writer::number);
    let exponential = |parameter: &str| {
        format!("`{key} = {{ dist = \"exponential\", {parameter} = {} }}`", value(&parameter.to_uppercase()))
    };
    let not_a_time =
        format!("a rate is not a time, and `{key}` is a {}", if key.ends_with("rate") { "rate" } else { "time" });
    let advice: String = match (key.ends_with("rate"), has(RATE_WORDS), has(TIME_WORDS), place) {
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
    };
    Some(format!("unknown key {}; {advice}", quote(word.trim())))
}
