//! The name of one parameter.

use std::fmt;
use std::str::FromStr;

use strum::VariantArray;

use super::keys::{Key, Part, Value};
use super::keyword::{STATION, SWITCHOVER, Spellings, VISITS, choose, find, unknown};
use super::suggestion::{self, Place};
use super::{Model, TimeKey};
use crate::error::{Error, Result};
use crate::number::quantity::quote;

/// The name of a parameter, such as `glue.mean`, `station.2.retrial_rate` or `load`.
///
/// | Path | Effect |
/// |---|---|
/// | `arrival_rate`, `retrial_rate`, `weight` | Sets it |
/// | `service.mean`, `switchover.mean`, `glue.mean` | Stretches the distribution to that mean |
/// | `….rate`, `….scale` | Sets it for an exponential or gamma time, keeping the shape |
/// | `….shape` | Sets it for an exponential or gamma time, keeping the mean |
/// | `….scv` | The same, also for a lognormal or hyperexponential given by its `scv` |
/// | `….shift` | Sets the constant that is added to the time. The paths above describe the time without it |
/// | `service`, `switchover`, `glue` | Makes the time deterministic; `glue` also takes `none` |
/// | `drop_probability` | Sets it where customers retry. A setting that ends the retrials ends the drops too |
/// | `batch_size` | Makes the batches of that fixed size |
/// | `batch_size.mean` | Sets it for geometric batches; where the path finds none, it makes single arrivals so |
/// | `interarrival`, `interarrival.…` | As for the other times. Poisson arrivals count as exponential |
/// | `limit`, `time_limit`, `capacity` | Sets it; `inf` lifts it |
/// | `discipline` | Sets it to `gated` or `exhaustive` |
/// | `load` | Scales every arrival rate |
/// | `visits` | Replaces the table of visits by stations between commas, such as `1,2,1,3` |
/// | `visits.N.switchover`, `visits.N.switchover.…` | Changes the switchover after the Nth visit alone, which then has its own |
///
/// After `station.I.` a path applies to station I, and otherwise to every station that has it.
/// Where the model is known, I may be a name. Only `visits.N.…` changes a switchover that a visit has of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path {
    /// From 1.
    pub(super) station: Option<usize>,
    /// From 1, if the path is of one visit's switchover.
    pub(super) visit: Option<usize>,
    pub(crate) key: Key,
    pub(super) part: Option<Part>,
}

impl Path {
    /// Reads a path that may give its station by a name in `model`.
    pub fn parse_for(text: &str, model: &Model) -> Result<Self> {
        let (path, name) = Self::parse_with_name(text)?;
        name.map_or(Ok(path), |name| path.at(name, model))
    }

    /// Refuses text that is no path in any model.
    pub fn check(text: &str) -> Result<()> {
        Self::parse_with_name(text).map(drop)
    }

    /// What it sets, if that is no number.
    pub(crate) fn non_number(self) -> Option<&'static str> {
        match self.key.definition().value {
            Value::Name(what) => Some(what),
            Value::Number { .. } | Value::Time { .. } | Value::BatchSize | Value::Whole => None,
        }
    }

    /// The time that it sets, or sets a part of.
    pub(super) fn time_key(self) -> Option<TimeKey> {
        self.key.definition().value.time_key()
    }

    /// Whether it is for the station at `index`, alone or among all.
    pub(super) fn names_station(self, index: usize) -> bool {
        self.station.is_none_or(|number| number == index + 1)
    }

    pub(crate) fn station(self) -> Option<usize> {
        self.station
    }

    /// Whether both name one number, as `glue` and `glue.mean` do.
    pub(crate) fn names_same(self, other: Self) -> bool {
        let with_mean = |path: Self| Self { part: path.part.or(Some(Part::Mean)), ..path };
        with_mean(self) == with_mean(other)
    }

    /// This path at every station.
    pub(crate) fn everywhere(self) -> Self {
        Self { station: None, ..self }
    }

    /// This path at the station that `name` names or numbers.
    pub(crate) fn at(self, name: &str, model: &Model) -> Result<Self> {
        Ok(Self { station: Some(model.station_number(name)?), ..self })
    }

    /// The path for every station, and the text that gives its own.
    pub(crate) fn parse_with_name(text: &str) -> Result<(Self, Option<&str>)> {
        let invalid = |reason: String| Error::Request(format!("{} is not a parameter: {reason}", quote(text)));
        let (mut rest, mut name) = (text, None);
        let (first, after) = text.split_once('.').unwrap_or((text, ""));
        if find(first, &[STATION]).is_some() {
            // A name may hold dots, so the key is sought from the end.
            let mut cuts = after.rmatch_indices('.').map(|dot| (&after[..dot.0], &after[dot.0 + 1..]));
            let starts_with_key = |cut: &(&str, &str)| find_key(first_word(cut.1), &Key::OF_STATION).is_some();
            let cut = cuts.find(starts_with_key).or_else(|| after.split_once('.'));
            (name, rest) = cut.map(|cut| (Some(cut.0.trim()), cut.1)).ok_or_else(|| invalid(FORM.to_owned()))?;
        }
        let mut visit: Option<usize> = None;
        if find(first, &[VISITS]).is_some() && !after.is_empty() {
            let (place, key) = after.split_once('.').unwrap_or((after, ""));
            let (Ok(number @ 1..), Some(_)) = (place.trim().parse(), find(first_word(key), &[SWITCHOVER])) else {
                return Err(invalid("write visits.NUMBER.switchover, counting visits from 1".to_owned()));
            };
            (visit, rest) = (Some(number), key);
        }
        let mut words = rest.split('.');
        let key: Key = read_key(words.next().unwrap_or_default(), name.is_some()).map_err(invalid)?;
        let parts: &[Part] = key.definition().value.parts();
        let word: Option<&str> = if parts.is_empty() { None } else { words.next() };
        let part = word.map(|word| choose(word, parts, Part::spellings, "parameter")).transpose().map_err(invalid)?;
        match words.next() {
            Some(extra) => Err(invalid(format!("nothing is called {} there", quote(extra)))),
            None if name == Some("0") => Err(invalid(FORM.to_owned())),
            None => Ok((Self { station: None, visit, key, part }, name)),
        }
    }
}

fn find_key(word: &str, keys: &[Key]) -> Option<Key> {
    keys.iter().copied().find(|key| find(word, &[key.definition().spellings]).is_some())
}

/// The key that `word` spells at the start of a path, or after a station.
fn read_key(word: &str, is_of_station: bool) -> Result<Key, String> {
    let keys: Vec<Key> =
        Key::VARIANTS.iter().copied().filter(|key| !is_of_station || Key::OF_STATION.contains(key)).collect();
    find_key(word, &keys).ok_or_else(|| {
        let mut choices: Vec<Spellings> = keys.iter().map(|key| key.definition().spellings).collect();
        choices.extend((!is_of_station).then_some(STATION));
        suggestion::for_key(word, Place::Path).unwrap_or_else(|| unknown(word, &choices, "key"))
    })
}

fn first_word(path: &str) -> &str {
    path.split('.').next().unwrap_or_default()
}

const FORM: &str = "write station.NUMBER.KEY, counting stations from 1";

impl FromStr for Path {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (path, name) = Self::parse_with_name(text)?;
        let number = |name: &str| {
            name.parse()
                .ok()
                .filter(|&number: &usize| number > 0)
                .ok_or_else(|| Error::Request(format!("{} is not a parameter: {FORM}", quote(text))))
        };
        Ok(Self { station: name.map(number).transpose()?, ..path })
    }
}

impl fmt::Display for Path {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.station.map_or(Ok(()), |number| write!(formatter, "station.{number}."))?;
        self.visit.map_or(Ok(()), |number| write!(formatter, "visits.{number}."))?;
        formatter.write_str(self.key.name())?;
        self.part.map_or(Ok(()), |part| write!(formatter, ".{}", part.name()))
    }
}
