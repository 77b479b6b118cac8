//! The bundled models.

use crate::Model;
use crate::error::{Error, Result};
use crate::model::keyword::normalise;
use crate::number::quantity::quote;

/// A bundled model file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// The name that [`example`] takes.
    pub name: &'static str,
    /// The file, in TOML.
    pub source: &'static str,
}

macro_rules! bundle {
    ($($name:literal),+) => {
        &[$(Example { name: $name, source: include_str!(concat!("../../examples/", $name, ".toml")) }),+]
    };
}

/// The paper's examples, a switch that shows more of the file format, two exhaustive systems, a table of visits,
/// a switch that loses packets, and two that can only be simulated.
pub const EXAMPLES: &[Example] = bundle![
    "example1",
    "table1",
    "table2",
    "table3-i",
    "table3-ii",
    "table3-iii",
    "table3-iv",
    "table4",
    "table5",
    "table6",
    "table7",
    "switch",
    "pon",
    "vacation",
    "revisit",
    "lossy-switch",
    "max-grant",
    "traffic-light"
];

impl Example {
    /// The example called `name`.
    pub fn named(name: &str) -> Result<Self> {
        EXAMPLES.iter().find(|example| normalise(example.name) == normalise(name)).copied().ok_or_else(|| {
            let names: Vec<&str> = EXAMPLES.iter().map(|example| example.name).collect();
            Error::Request(format!("there is no example {}; the examples are {}", quote(name), names.join(", ")))
        })
    }

    /// The first line of its opening comment.
    pub fn summary(&self) -> &'static str {
        self.source.lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}

/// The model of the example called `name`; see [`EXAMPLES`].
pub fn example(name: &str) -> Result<Model> {
    Model::parse(Example::named(name)?.source)
}
