//! Model files: bytes to text, text to a tree with positions, and the tree to a model.

mod decode;
mod distribution;
mod fields;
mod json;
mod lines;
mod toml;
mod tree;

use std::str::FromStr;

use fields::Fields;
pub use lines::ModelLines;
use tree::{Fault, Node, Value};

use crate::error::{Error, Location, Result, StationLabel};
use crate::limits::MAX_FILE_BYTES;
use crate::model::keyword::{ARRIVAL_RATE, RETRIAL_RATE, STATION, SWITCHOVER, Spellings, normalise};
use crate::model::times::Distribution;
use crate::model::{CheckedStation, Model, Station};
use crate::number::quantity::Quantity;

/// The newest version of the file format.
const FORMAT_VERSION: &str = "1";

const TOP_KEYS: &[Spellings] = &[STATION, &["defaults", "default"], &["version"]];
const STATION_KEYS: &[Spellings] =
    &[&["name"], ARRIVAL_RATE, &["service"], SWITCHOVER, &["glue"], RETRIAL_RATE, &["weight"]];

impl Model {
    /// Reads a model from TOML, or from JSON of the same shape.
    ///
    /// ```
    /// let model = gluepoll::Model::parse(r#"
    ///     [[station]]
    ///     arrival_rate = "1/3"
    ///     service = { dist = "exponential", mean = 1.5 }
    ///     switchover = 1
    /// "#)?;
    /// assert_eq!(model.load(), 0.5);
    /// # Ok::<(), gluepoll::Error>(())
    /// ```
    pub fn parse(text: &str) -> Result<Self> {
        check_size(text.len())?;
        let text: String = decode::plain_line_ends(text.trim_start_matches('\u{feff}'));
        let is_json = text.trim_start().starts_with(['{', '/']);
        let tree: Result<Node, Fault> = if is_json { json::parse(&text) } else { toml::parse(&text) };
        let stations: Vec<CheckedStation> =
            tree.and_then(|tree| read_stations(&tree)).map_err(|fault| locate(fault, &text))?;
        Self::from_checked(stations)
    }

    /// Reads a model file's bytes, in UTF-8, UTF-16 or Windows-1252.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        check_size(bytes.len())?;
        Self::parse(&decode::decode(bytes)?)
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text)
    }
}

fn check_size(bytes: usize) -> Result<()> {
    if bytes > MAX_FILE_BYTES {
        return Err(Error::Limit(format!("the model is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(())
}

fn locate(Fault { error, span }: Fault, text: &str) -> Error {
    let start: usize = text.floor_char_boundary(span.start);
    let line_start: usize = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
    let line_end: usize = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
    let location = Location {
        line: 1 + text[..start].matches('\n').count(),
        text: text[line_start..line_end].to_owned(),
        span: start - line_start..text.ceil_char_boundary(span.end.clamp(start, line_end)) - line_start,
    };
    error.amend(|error| error.location = Some(location))
}

fn read_stations(root: &Node) -> Result<Vec<CheckedStation>, Fault> {
    let top = Fields::of(root, TOP_KEYS, "top-level key")?;
    if let Some(version) = top.get("version").filter(|version| version.text().map(str::trim) != Some(FORMAT_VERSION)) {
        return Err(version.fault(format!("this release reads model files of `version` {FORMAT_VERSION} only")));
    }
    let defaults: Description = match top.get("defaults") {
        Some(node) => Description::read(Fields::of(node, &STATION_KEYS[1..], "key in [defaults]")?)?,
        None => Description::read(Fields::none(root))?,
    };
    defaults.check_alone()?;
    let nodes: &[Node] = match top.get("station") {
        Some(Node { value: Value::List(nodes), .. }) => nodes,
        Some(only) => std::slice::from_ref(only),
        None => &[],
    };
    let read = |(node, number): (&Node, usize)| {
        let station =
            Fields::of(node, STATION_KEYS, "key").and_then(Description::read).and_then(|own| own.complete(&defaults));
        station.map_err(|fault| Fault {
            error: fault.error.at_station(StationLabel { number, name: name_of(node) }),
            ..fault
        })
    };
    nodes.iter().zip(1..).map(read).collect()
}

/// A station's name, also when the rest of it is malformed.
fn name_of(station: &Node) -> Option<String> {
    let Value::Table(entries) = &station.value else { return None };
    let name: &str = entries.iter().find(|entry| normalise(&entry.key) == "name")?.node.text()?.trim();
    (!name.is_empty()).then(|| name.to_owned())
}

/// What a station's table, or the defaults, say.
struct Description<'a> {
    fields: Fields<'a>,
    service: Option<Distribution>,
    switchover: Option<Distribution>,
    /// `Some(None)` is `glue = "none"`.
    glue: Option<Option<Distribution>>,
}

impl<'a> Description<'a> {
    fn read(fields: Fields<'a>) -> Result<Self, Fault> {
        let time = |key: &'static str| fields.get(key).map(|node| distribution::read(node, key)).transpose();
        let declines_glue = fields.get("glue").and_then(Node::text).is_some_and(|text| normalise(text) == "none");
        if let Some(name) = fields.get("name").filter(|name| name.text().is_none()) {
            return Err(name.fault("`name` must be text"));
        }
        Ok(Self {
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
        Ok(())
    }

    fn complete(self, defaults: &Self) -> Result<CheckedStation, Fault> {
        let fields: Fields = self.fields.over(&defaults.fields);
        let time = |key: &'static str, own: Option<Distribution>, default: &Option<Distribution>| {
            own.or_else(|| default.clone()).ok_or_else(|| fields.missing(key))
        };
        let mut station = Station::new(
            fields.number("arrival_rate")?,
            time("service", self.service, &defaults.service)?,
            time("switchover", self.switchover, &defaults.switchover)?,
        );
        let retrial_rate: Option<Quantity> = match self.glue {
            Some(None) => self.fields.optional_number("retrial_rate")?,
            _ => fields.optional_number("retrial_rate")?,
        };
        match (self.glue.or_else(|| defaults.glue.clone()).flatten(), retrial_rate) {
            (Some(glue), Some(rate)) => station = station.glue(glue, rate),
            (None, None) => {}
            (Some(_), None) => {
                let complaint =
                    "needs a `retrial_rate`; for a set-up time, in which everybody sticks, write `retrial_rate = inf`";
                return Err(fields.blame(Error::value("glue", complaint)));
            }
            (None, Some(_)) => {
                let complaint = "needs a `glue`; for an ordinary gated station give \
                 neither, or override the defaults with `glue = \"none\"`";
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
