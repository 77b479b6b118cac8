//! A tree to stations.

use num_traits::ToPrimitive;

use super::fields::Fields;
use super::tree::{Fault, Node, Value};
use super::{batch_size, distribution};
use crate::error::{Error, StationLabel};
use crate::limits::MAX_STATIONS;
use crate::model::keys::STATION_KEYS;
use crate::model::keyword::{TOP_KEYS, find, normalise};
use crate::model::times::Distribution;
use crate::model::{BatchSize, CheckedStation, Discipline, Dropping, Restriction, Restrictions, Station};
use crate::number::quantity::{Quantity, show};
use strum::VariantArray;

/// The newest version of the file format.
const FORMAT_VERSION: &str = "1";

/// `root` is a whole model, or a list of its stations.
pub(super) fn read(root: &Node) -> Result<Vec<CheckedStation>, Fault> {
    let top: Fields = match &root.value {
        Value::Table(entries)
            if let Some(stray) = entries.iter().find(|entry| find(&entry.key, STATION_KEYS).is_some()) =>
        {
            let message = format!(
                "`{}` is a key of a station; put it in a [[station]] table, or in JSON under \"station\"",
                normalise(&stray.key)
            );
            return Err(Fault::new(message, stray.key_span.clone()));
        }
        Value::List(_) => Fields::none(root),
        Value::Text(_) | Value::Null | Value::Table(_) | Value::Time(_) => Fields::of(root, TOP_KEYS, "top-level key")?,
    };
    if let Some(version) = top.get("version").filter(|version| version.text().map(str::trim) != Some(FORMAT_VERSION)) {
        return Err(version.fault(format!("this release reads model files of `version` {FORMAT_VERSION} only")));
    }
    let defaults: Description = match top.get("defaults") {
        Some(node) => Description::read(Fields::of(node, &STATION_KEYS[2..], "key in [defaults]")?)?,
        None => Description::read(Fields::none(root))?,
    };
    defaults.check_alone()?;
    let nodes: &[Node] = match top.get("station").or(matches!(root.value, Value::List(_)).then_some(root)) {
        Some(Node { value: Value::List(nodes), .. }) => nodes,
        Some(only) => std::slice::from_ref(only),
        None => &[],
    };
    let mut stations: Vec<CheckedStation> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let label = StationLabel { number: stations.len() + 1, name: name_of(node) };
        add(node, &defaults, &mut stations).map_err(|fault| Fault { error: fault.error.at_station(label), ..fault })?;
    }
    defaults.check_used(&stations)?;
    Ok(stations)
}

/// Adds the station of one table, or its `count` copies, whose names are numbered.
fn add(node: &Node, defaults: &Description, stations: &mut Vec<CheckedStation>) -> Result<(), Fault> {
    let own = Description::read(Fields::of(node, STATION_KEYS, "key")?)?;
    let count: Option<usize> = own
        .fields
        .optional_number("count")?
        .map(|count| check_count(count, stations.len()))
        .transpose()
        .map_err(|error| own.fields.blame(error))?;
    let station: CheckedStation = own.complete(defaults)?;
    match count {
        Some(count @ 2..) => stations.extend((1..=count).map(|number| CheckedStation {
            name: station.name.as_ref().map(|name| format!("{name} {number}")),
            ..station.clone()
        })),
        _ => stations.push(station),
    }
    Ok(())
}

fn check_count(count: Quantity, before: usize) -> Result<usize, Error> {
    let count = count.positive("count")?;
    if !count.is_integer() {
        return Err(Error::value("count", format!("must be whole, but is {}", show(&count))));
    }
    let allowed = count.to_integer().to_usize().filter(|&count| count <= MAX_STATIONS.saturating_sub(before));
    allowed.ok_or_else(|| Error::value("count", format!("takes the model past the limit of {MAX_STATIONS} stations")))
}

/// A station's name, also when the rest of it is malformed.
fn name_of(station: &Node) -> Option<String> {
    let name: &str = station.lookup(&["name"])?.text()?.trim();
    (!name.is_empty()).then(|| name.to_owned())
}

/// Those that `fields` gives, each with its key.
fn restrictions(fields: &Fields) -> Result<Vec<(Restriction, Quantity)>, Fault> {
    let given = Restriction::VARIANTS.iter().copied().filter(|key| fields.get(key.name()).is_some());
    given.map(|key| Ok((key, fields.number(key.name())?))).collect()
}

/// What a station's table, or the defaults, say.
struct Description<'a> {
    fields: Fields<'a>,
    service: Option<Distribution>,
    switchover: Option<Distribution>,
    /// `Some(None)` is `glue = "none"`.
    glue: Option<Option<Distribution>>,
    discipline: Option<Discipline>,
    batch: Option<BatchSize>,
    interarrival: Option<Distribution>,
}

impl<'a> Description<'a> {
    fn read(fields: Fields<'a>) -> Result<Self, Fault> {
        let time = |key: &'static str| fields.get(key).map(|node| distribution::read(node, key)).transpose();
        let declines_glue = fields.get("glue").and_then(Node::text).is_some_and(|text| normalise(text) == "none");
        if let Some(name) = fields.get("name").filter(|name| name.text().is_none()) {
            return Err(name.fault("`name` must be text"));
        }
        let discipline = fields
            .get("discipline")
            .map(|node| node.text().unwrap_or_default().parse().map_err(|error: Error| fields.blame(error)));
        if fields.get("interarrival").is_some() {
            fields.one_of(&["arrival_rate", "interarrival"])?;
        }
        Ok(Self {
            interarrival: time("interarrival")?,
            discipline: discipline.transpose()?,
            batch: fields.get("batch_size").map(batch_size::read).transpose()?,
            service: time("service")?,
            switchover: time("switchover")?,
            glue: if declines_glue { Some(None) } else { time("glue")?.map(Some) },
            fields,
        })
    }

    /// A default is checked even if every station overrides it.
    fn check_alone(&self) -> Result<(), Fault> {
        for key in ["arrival_rate", "retrial_rate", "weight"] {
            if let Some(value) =
                self.fields.optional_number(key)?.filter(|value| key != "retrial_rate" || !value.is_infinite())
            {
                value.nonnegative(key).map_err(|error| self.fields.blame(error))?;
            }
        }
        for (key, value) in restrictions(&self.fields)? {
            Restrictions::default().set(key, value).map_err(|error| self.fields.blame(error))?;
        }
        self.drop().map(drop)
    }

    fn drop(&self) -> Result<Option<Dropping>, Fault> {
        let chance: Quantity = self.fields.optional_number("drop_probability")?.unwrap_or(0.into());
        Dropping::new(chance).map_err(|error| self.fields.blame(error))
    }

    /// A default drop is for the stations with retrials, so there must be one.
    fn check_used(&self, stations: &[CheckedStation]) -> Result<(), Fault> {
        if self.drop()?.is_some() && stations.iter().all(|station| station.retrial_rate().is_none()) {
            let complaint = "needs retrials, which no station has: only those who miss a glue period are dropped";
            return Err(self.fields.blame(Error::value("drop_probability", complaint)));
        }
        Ok(())
    }

    fn complete(self, defaults: &Self) -> Result<CheckedStation, Fault> {
        let fields: Fields = self.fields.over(&defaults.fields);
        let time = |key: &'static str, own: Option<Distribution>, default: &Option<Distribution>| {
            own.or_else(|| default.clone()).ok_or_else(|| fields.missing(key))
        };
        // A station's own arrivals replace those of the defaults, in whichever form.
        let interarrival: Option<Distribution> = match self.fields.get("arrival_rate") {
            Some(_) => None,
            None => self.interarrival.or_else(|| defaults.interarrival.clone()),
        };
        let arrival_rate: Quantity = if interarrival.is_some() { 0.into() } else { fields.number("arrival_rate")? };
        let service: Distribution = time("service", self.service, &defaults.service)?;
        let switchover: Distribution = time("switchover", self.switchover, &defaults.switchover)?;
        let mut station: Station = match interarrival {
            Some(time) => Station::with_interarrival(time, service, switchover),
            None => Station::new(arrival_rate, service, switchover),
        };
        station = station.discipline(self.discipline.or(defaults.discipline).unwrap_or_default());
        for (key, value) in restrictions(&fields)? {
            station = station.restricted(key, value);
        }
        let retrial_rate: Option<Quantity> = match self.glue {
            Some(None) => self.fields.optional_number("retrial_rate")?,
            _ => fields.optional_number("retrial_rate")?,
        };
        let has_retrials: bool = retrial_rate.as_ref().is_some_and(|rate| !rate.is_infinite());
        let drop_fields: &Fields = if has_retrials { &fields } else { &self.fields };
        if let Some(chance) = drop_fields.optional_number("drop_probability")? {
            station = station.drop_probability(chance);
        }
        if let Some(size) = self.batch.or_else(|| defaults.batch.clone()) {
            station = station.batch_size(size);
        }
        match (self.glue.or_else(|| defaults.glue.clone()).flatten(), retrial_rate) {
            (Some(glue), Some(rate)) => station = station.glue(glue, rate),
            (None, None) => {}
            (Some(_), None) => {
                let complaint =
                    "needs a `retrial_rate`; for a set-up time, in which everybody sticks, write `retrial_rate = inf`";
                return Err(fields.blame(Error::value("glue", complaint)));
            }
            (None, Some(_)) => {
                let complaint = "needs a `glue`; for an ordinary gated station write `glue = \"none\"`, \
                    with no `retrial_rate` beside it";
                return Err(fields.blame(Error::value("retrial_rate", complaint)));
            }
        }
        if let Some(weight) = fields.optional_number("weight")? {
            station = station.weight(weight);
        }
        if let Some(name) = name_of(fields.table) {
            station = station.name(name);
        }
        station.check().map_err(|error| fields.blame(error))
    }
}
