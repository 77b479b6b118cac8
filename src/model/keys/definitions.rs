//! The definition of each key.

use num_rational::BigRational;
use num_traits::Zero;

use super::part::{Part, Unit, changed_time};
use super::{Definition, Effect, Fit, Formulas, Key, StationEffect, Value};
use crate::arithmetic::Parameter;
use crate::error::Result;
use crate::model::keyword;
use crate::model::{BatchSize, CheckedStation, Dropping, Glue, Model, Restriction, TimeKey};
use crate::{Distribution, Quantity};

impl Key {
    #[inline]
    pub(in crate::model) const fn definition(self) -> &'static Definition {
        match self {
            Self::ArrivalRate => &ARRIVAL_RATE,
            Self::RetrialRate => &RETRIAL_RATE,
            Self::Weight => &WEIGHT,
            Self::Service => &SERVICE,
            Self::Switchover => &SWITCHOVER,
            Self::Glue => &GLUE,
            Self::Discipline => &DISCIPLINE,
            Self::DropProbability => &DROP_PROBABILITY,
            Self::BatchSize => &BATCH_SIZE,
            Self::Interarrival => &INTERARRIVAL,
            Self::Limit => &LIMIT,
            Self::TimeLimit => &TIME_LIMIT,
            Self::Capacity => &CAPACITY,
            Self::Load => &LOAD,
            Self::Visits => &VISITS,
        }
    }
}

const NO_GLUE: &str = "an ordinary gated station has no glue period, and neither it nor an exhaustive one has retrials";

fn everywhere(_: &CheckedStation, _: Option<Part>) -> Fit {
    Fit::Yes
}

fn fits_if(has_it: bool) -> Fit {
    if has_it { Fit::Yes } else { Fit::No }
}

fn longest_time(model: &Model) -> f64 {
    model.times().map(|(.., time)| time.mean()).fold(0.0, f64::max)
}

const ARRIVAL_RATE: Definition = Definition {
    spellings: keyword::ARRIVAL_RATE,
    value: Value::Number {
        unit: Unit::Rate,
        range: 0.0..=f64::INFINITY,
        read: |station| Some(station.arrival_rate.exact.clone()),
        size_at_zero: |model| longest_time(model).recip(),
    },
    effect: Effect::AtStations(StationEffect {
        fit: everywhere,
        lack: "",
        set: |station, _, value| station.set_arrival_rate(value.nonnegative("arrival_rate")?),
        set_rounded: Some(|rates, value| rates.arrival_rate = value),
    }),
    formulas: Formulas::Kept,
};

const RETRIAL_RATE: Definition = Definition {
    spellings: keyword::RETRIAL_RATE,
    value: Value::Number {
        unit: Unit::Rate,
        range: 0.0..=f64::INFINITY,
        read: |station| Some(station.retrial_rate()?.exact.clone()),
        size_at_zero: |_| 1.0,
    },
    effect: Effect::AtStations(StationEffect {
        fit: |station, _| fits_if(station.glue.is_some() && station.discipline.refusal_of_retrials().is_none()),
        lack: NO_GLUE,
        set: |station, _, value| {
            let rate: Option<Parameter> = Glue::check_rate(value)?;
            station.glue = station.glue.take().map(|glue| Glue { retrial_rate: rate, ..glue });
            Ok(())
        },
        set_rounded: Some(|rates, value| rates.retrial_rate = Some(value)),
    }),
    formulas: Formulas::Kept,
};

const WEIGHT: Definition = Definition {
    spellings: &["weight"],
    value: Value::Number {
        unit: Unit::None,
        range: 0.0..=f64::INFINITY,
        read: |station| Some(station.weight.exact.clone()),
        size_at_zero: |_| 1.0,
    },
    effect: Effect::AtStations(StationEffect {
        fit: everywhere,
        lack: "",
        set: |station, _, value| {
            station.weight = Parameter::new(value.nonnegative("weight")?);
            Ok(())
        },
        set_rounded: Some(|rates, value| rates.weight = value),
    }),
    formulas: Formulas::Kept,
};

const SERVICE: Definition = Definition {
    spellings: &[TimeKey::Service.name()],
    value: Value::Time {
        key: TimeKey::Service,
        size_at_zero: |model| {
            let highest_rate: f64 = model.rates.iter().map(|rates| rates.arrival_rate).fold(0.0, f64::max);
            longest_time(model).min(highest_rate.recip())
        },
    },
    effect: Effect::AtStations(StationEffect {
        fit: everywhere,
        lack: "",
        set: |station, part, value| {
            station.service = changed_time(TimeKey::Service, part, &station.service, value)?;
            Ok(())
        },
        set_rounded: Some(|rates, value| rates.mean_service = value),
    }),
    formulas: Formulas::Kept,
};

const SWITCHOVER: Definition = Definition {
    spellings: keyword::SWITCHOVER,
    value: Value::Time { key: TimeKey::Switchover, size_at_zero: longest_time },
    effect: Effect::AtStations(StationEffect {
        fit: everywhere,
        lack: "",
        set: |station, part, value| {
            station.switchover = changed_time(TimeKey::Switchover, part, &station.switchover, value)?;
            Ok(())
        },
        set_rounded: Some(|rates, value| rates.mean_switchover = value),
    }),
    formulas: Formulas::Kept,
};

const GLUE: Definition = Definition {
    spellings: &[TimeKey::Glue.name()],
    value: Value::Time { key: TimeKey::Glue, size_at_zero: |_| 1.0 },
    effect: Effect::AtStations(StationEffect {
        fit: |station, _| fits_if(station.glue.is_some()),
        lack: NO_GLUE,
        set: |station, part, value| {
            let changed =
                |glue: Glue| Glue::new(changed_time(TimeKey::Glue, part, &glue.length, value)?, glue.retrial_rate);
            station.glue = station.glue.take().map(changed).transpose()?;
            Ok(())
        },
        set_rounded: Some(|rates, value| rates.mean_glue = value),
    }),
    formulas: Formulas::Kept,
};

const DISCIPLINE: Definition = Definition {
    spellings: keyword::DISCIPLINE,
    value: Value::Name("a discipline"),
    effect: Effect::AtStations(StationEffect {
        fit: everywhere,
        lack: "",
        set: |station, _, value| {
            station.discipline = value.text().parse()?;
            Ok(())
        },
        set_rounded: None,
    }),
    formulas: Formulas::Kept,
};

const DROP_PROBABILITY: Definition = Definition {
    spellings: keyword::DROP_PROBABILITY,
    value: Value::Number {
        unit: Unit::None,
        range: 0.0..=1.0,
        read: |station| {
            let chance = || station.drop.as_ref().map_or_else(BigRational::zero, |drop| drop.chance.exact.clone());
            station.retrial_rate().is_some().then(chance)
        },
        // Drops matter once they are as likely as sticking.
        size_at_zero: |model| {
            model.stations.iter().filter_map(CheckedStation::rough_retrials_per_glue).fold(1.0, f64::min)
        },
    },
    effect: Effect::AtStations(StationEffect {
        fit: |station, _| fits_if(station.retrial_rate().is_some()),
        lack: "it needs retrials, since only those who miss a glue period are dropped",
        set: |station, _, value| {
            station.drop = Dropping::new(value)?;
            Ok(())
        },
        set_rounded: None,
    }),
    formulas: Formulas::Kept,
};

const BATCH_SIZE: Definition = Definition {
    spellings: keyword::BATCH_SIZE,
    value: Value::BatchSize,
    effect: Effect::AtStations(StationEffect {
        fit: |station, part| match (&station.batch, part) {
            (_, None) => Fit::Yes,
            (Some(size), Some(_)) => fits_if(size.is_geometric()),
            (None, Some(_)) => Fit::IfNoOther,
        },
        lack: "only a geometric size has a mean to set; `batch_size` sets a fixed one",
        set: |station, part, value| {
            let size: BatchSize = match part {
                Some(_) => BatchSize::geometric(value).map_err(|error| error.within("batch_size"))?,
                None => BatchSize::fixed(value)?,
            };
            station.batch = size.if_several();
            Ok(())
        },
        set_rounded: None,
    }),
    formulas: Formulas::Kept,
};

const INTERARRIVAL: Definition = Definition {
    spellings: keyword::INTERARRIVAL,
    value: Value::Time { key: TimeKey::Interarrival, size_at_zero: |_| 1.0 },
    effect: Effect::AtStations(StationEffect {
        fit: |station, part| fits_if(part.is_none() || !station.arrival_rate.exact.is_zero()),
        lack: "nobody arrives there, so there is no time to change",
        set: |station, part, value| {
            let before: Distribution = station.time_between_arrivals().map_or(Distribution::deterministic(1), Ok)?;
            station.set_interarrival(changed_time(TimeKey::Interarrival, part, &before, value)?)
        },
        set_rounded: None,
    }),
    formulas: Formulas::KeptIfStretched,
};

const fn restricting(set: fn(&mut CheckedStation, Option<Part>, Quantity) -> Result<()>) -> Effect {
    Effect::AtStations(StationEffect { fit: everywhere, lack: "", set, set_rounded: None })
}

const LIMIT: Definition = Definition {
    spellings: &[Restriction::Limit.name()],
    value: Value::Whole,
    effect: restricting(|station, _, value| station.restrictions.set(Restriction::Limit, value)),
    formulas: Formulas::Lost,
};

const TIME_LIMIT: Definition = Definition {
    spellings: &[Restriction::TimeLimit.name()],
    value: Value::Number {
        unit: Unit::Time,
        range: 0.0..=f64::INFINITY,
        read: |station| Some(station.restrictions.time_limit.as_ref()?.exact.clone()),
        size_at_zero: longest_time,
    },
    effect: restricting(|station, _, value| station.restrictions.set(Restriction::TimeLimit, value)),
    formulas: Formulas::Lost,
};

const CAPACITY: Definition = Definition {
    spellings: &[Restriction::Capacity.name()],
    value: Value::Whole,
    effect: restricting(|station, _, value| station.restrictions.set(Restriction::Capacity, value)),
    formulas: Formulas::Lost,
};

const LOAD: Definition = Definition {
    spellings: &["load"],
    value: Value::Number { unit: Unit::None, range: 0.0..=f64::INFINITY, read: |_| None, size_at_zero: |_| 1.0 },
    effect: Effect::ScalesArrivals,
    formulas: Formulas::Kept,
};

const VISITS: Definition = Definition {
    spellings: keyword::VISITS,
    value: Value::Name("a table of visits"),
    effect: Effect::ReplacesVisits,
    formulas: Formulas::Kept,
};
