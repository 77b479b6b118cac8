//! The keys of a model that a [`Path`](crate::Path) can name. Settings, sweeps, searches and sensitivities know a key only by its
//! [`Definition`].

mod definitions;
mod part;

use std::ops::RangeInclusive;

use num_rational::BigRational;
pub(crate) use part::Part;
pub(super) use part::{Aspect, Unit, changed_time};
use strum::VariantArray;

use super::keyword::Spellings;
use super::{CheckedStation, Model, Rates, TimeKey};
use crate::Quantity;
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub(crate) enum Key {
    ArrivalRate,
    RetrialRate,
    Weight,
    Service,
    Switchover,
    Glue,
    Discipline,
    DropProbability,
    BatchSize,
    Interarrival,
    Limit,
    TimeLimit,
    Capacity,
    Load,
    Visits,
}

/// The keys that do not belong to a station: `load` and `visits`.
const WHOLE_MODEL_KEYS: usize = 2;

impl Key {
    /// Those of a station's table in a model file. Each has its lines in `reader/stations.rs` and in `writer.rs`.
    pub const OF_STATION: [Self; Self::VARIANTS.len() - WHOLE_MODEL_KEYS] = [
        Self::ArrivalRate,
        Self::Service,
        Self::Switchover,
        Self::Glue,
        Self::RetrialRate,
        Self::Weight,
        Self::Discipline,
        Self::DropProbability,
        Self::BatchSize,
        Self::Interarrival,
        Self::Limit,
        Self::TimeLimit,
        Self::Capacity,
    ];

    pub const fn name(self) -> &'static str {
        self.definition().spellings[0]
    }
}

/// All keys of a station's table. The first two belong to one station, and have no default.
pub(crate) const STATION_KEYS: &[Spellings] = &{
    let mut all: [Spellings; 2 + Key::OF_STATION.len()] = [&["name"]; _];
    all[1] = &["count"];
    let mut place: usize = 0;
    while place < Key::OF_STATION.len() {
        all[2 + place] = Key::OF_STATION[place].definition().spellings;
        place += 1;
    }
    all
};

/// Everything that is particular to one key. It has no defaults, so that a new key must answer every question.
pub(super) struct Definition {
    pub spellings: Spellings,
    pub value: Value,
    pub effect: Effect,
    pub formulas: Formulas,
}

/// What a key takes.
pub(super) enum Value {
    /// A continuous number.
    Number {
        unit: Unit,
        range: RangeInclusive<f64>,
        /// Its value at a station that has it.
        read: fn(&CheckedStation) -> Option<BigRational>,
        size_at_zero: SizeAtZero,
    },
    /// A distribution, which has every [`Part`].
    Time {
        key: TimeKey,
        size_at_zero: SizeAtZero,
    },
    /// A whole number, or by the part `mean` a geometric distribution.
    BatchSize,
    Whole,
    /// No number. The text completes "it is".
    Name(&'static str),
}

/// A size that matters for a parameter in a model, where its own value is 0.
type SizeAtZero = fn(&Model) -> f64;

/// What setting a key does.
pub(super) enum Effect {
    AtStations(StationEffect),
    ScalesArrivals,
    ReplacesVisits,
}

pub(super) struct StationEffect {
    pub fit: fn(&CheckedStation, Option<Part>) -> Fit,
    /// Why no station may fit.
    pub lack: &'static str,
    pub set: fn(&mut CheckedStation, Option<Part>, Quantity) -> Result<()>,
    /// The same for a positive number, or a time's mean, on rounded rates. `None` where it changes more than those.
    pub set_rounded: Option<fn(&mut Rates<f64>, f64)>,
}

/// Whether a path applies to a station. Of the stations that it names, it changes those that fit best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    No,
    IfNoOther,
    Yes,
}

/// Whether a model still has an exact solution once a key is set.
#[derive(Clone, Copy)]
pub(super) enum Formulas {
    Kept,
    KeptIfStretched,
    Lost,
}

impl Value {
    /// The parts that may follow its key in a path.
    pub fn parts(&self) -> &'static [Part] {
        match self {
            Self::Time { .. } => Part::VARIANTS,
            Self::BatchSize => &[Part::Mean],
            Self::Number { .. } | Self::Whole | Self::Name(_) => &[],
        }
    }

    pub fn time_key(&self) -> Option<TimeKey> {
        if let Self::Time { key, .. } = self { Some(*key) } else { None }
    }
}
