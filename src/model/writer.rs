//! A model as the text of a model file.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use super::keys::Key;
use super::times::{Distribution, ParameterValue};
use super::view::StationView;
use super::{CheckedVisit, Model};

/// What tells the two formats' inline tables apart.
struct Syntax {
    key: fn(&str) -> String,
    braces: [&'static str; 2],
}

const TOML: Syntax = Syntax { key: |key| format!("{key} = "), braces: ["{ ", " }"] };
const JSON: Syntax = Syntax { key: |key| format!("\"{key}\": "), braces: ["{", "}"] };

impl Model {
    /// A model file in TOML. Every number is exact, so [`Model::parse`] gives an equal model from it, as
    /// long as the text is within the [limits](crate::limits) of a file.
    ///
    /// ```
    /// let model = gluepoll::example("switch")?.set("load", 0.9)?;
    /// assert_eq!(model.to_toml().parse::<gluepoll::Model>()?, model);
    /// # Ok::<(), gluepoll::Error>(())
    /// ```
    pub fn to_toml(&self) -> String {
        let tables = self.stations().map(|station| format!("[[station]]\n{}\n", TOML.station(station).join("\n")));
        let visits = TOML.visits(self).map(|entry| entry + "\n");
        Vec::from_iter(visits.into_iter().chain(tables)).join("\n")
    }

    /// As [`Model::to_toml`], in JSON on one line, which suits a batch too.
    pub fn to_json(&self) -> String {
        let objects = self.stations().map(|station| JSON.table(&JSON.station(station)));
        let stations: String = (JSON.key)("station") + &list(objects);
        JSON.table(&Vec::from_iter(JSON.visits(self).into_iter().chain([stations])))
    }
}

impl Syntax {
    fn table(&self, entries: &[String]) -> String {
        [self.braces[0], &entries.join(", "), self.braces[1]].concat()
    }

    /// The entry `visits`, unless the cycle is the plain one.
    fn visits(&self, model: &Model) -> Option<String> {
        let entry = |visit: &CheckedVisit| {
            let number: String = (visit.station + 1).to_string();
            match &visit.switchover {
                Some(time) => {
                    self.table(&[(self.key)("station") + &number, (self.key)("switchover") + &self.time(time)])
                }
                None => number,
            }
        };
        (!model.itinerary.is_plain()).then(|| (self.key)("visits") + &list(model.visits.iter().map(entry)))
    }

    fn station(&self, station: StationView) -> Vec<String> {
        let retrial_rate = || station.retrial_rate().map_or_else(|| string("inf"), number);
        let whole = |count: u64| number(&BigRational::from_integer(count.into()));
        let entries: [(&str, Option<String>); 1 + Key::OF_STATION.len()] = [
            ("name", station.name().map(string)),
            ("arrival_rate", station.interarrival().is_none().then(|| number(station.arrival_rate()))),
            ("interarrival", station.interarrival().map(|time| self.time(time))),
            ("batch_size", station.batch_size().map(|size| self.distribution(size.family(), &size.parameters()))),
            ("service", Some(self.time(station.service()))),
            ("switchover", Some(self.time(station.switchover()))),
            ("glue", station.glue().map(|glue| self.time(glue))),
            ("retrial_rate", station.glue().map(|_| retrial_rate())),
            ("drop_probability", station.drop_probability().map(number)),
            (
                "discipline",
                Some(station.discipline()).filter(|&own| own != Default::default()).map(|own| string(&own.to_string())),
            ),
            ("limit", station.limit().map(whole)),
            ("time_limit", station.time_limit().map(number)),
            ("capacity", station.capacity().map(whole)),
            ("weight", Some(station.weight()).filter(|weight| !weight.is_one()).map(number)),
        ];
        entries.into_iter().filter_map(|(key, value)| Some((self.key)(key) + &value?)).collect()
    }

    fn time(&self, time: &Distribution) -> String {
        self.distribution(time.family(), &time.parameters())
    }

    fn distribution(&self, family: &str, parameters: &[(&'static str, ParameterValue)]) -> String {
        let mut values: Vec<(&str, String)> =
            parameters.iter().map(|(key, parameter)| (*key, value(parameter))).collect();
        if family == "deterministic" && values.len() == 1 {
            return values.remove(0).1;
        }
        values.insert(0, ("dist", string(family)));
        self.table(&Vec::from_iter(values.into_iter().map(|(key, value)| (self.key)(key) + &value)))
    }
}

fn value(parameter: &ParameterValue) -> String {
    match parameter {
        ParameterValue::Number(only) => number(only),
        ParameterValue::List(items) => list(items.iter().map(number)),
        ParameterValue::Matrix(rows) => list(rows.iter().map(|row| list(row.iter().map(number)))),
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(", "))
}

/// In the escapes that TOML and JSON share.
fn string(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        _ if character.is_control() => format!("\\u{:04x}", u32::from(character)),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// A decimal where one is exact, else a fraction. Quotes go round what other readers of TOML or JSON
/// would refuse or round.
pub(super) fn number(value: &BigRational) -> String {
    /// Any `f64` written out between 10⁻⁶ and 10¹⁸ has no more places, and an `i64` holds that many digits.
    const BARE: (usize, usize) = (24, 18);
    // A denominator that divides a power of ten within that range fits 128 bits.
    let denominator: Option<u128> = value.denom().to_u128();
    let divides = |places: &usize| denominator.is_some_and(|own| 10_u128.pow(*places as u32).is_multiple_of(own));
    let Some(places) = (0..=BARE.0).find(divides) else { return string(&value.to_string()) };
    let scaled: BigInt = value.numer().abs() * 10_u128.pow(places as u32) / value.denom();
    let digits = format!("{:0>1$}", scaled.to_string(), places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let text =
        [if value.is_negative() { "-" } else { "" }, whole, if places > 0 { "." } else { "" }, fraction].concat();
    if digits.trim_start_matches('0').len() > BARE.1 { string(&text) } else { text }
}
