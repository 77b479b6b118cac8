//! Naming stations in messages.

use std::fmt;

/// The station that a message is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StationLabel {
    /// Its place in the cycle, from 1.
    pub number: usize,
    /// Its name, if it was given one.
    pub name: Option<String>,
}

impl fmt::Display for StationLabel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "station {}", self.number)?;
        self.name.as_ref().map_or(Ok(()), |name| write!(formatter, " ({name:?})"))
    }
}

/// The first of `stations`, and how many more there are.
pub(crate) fn some_of(stations: &[impl fmt::Display]) -> String {
    /// More labels than this would bury the message.
    const NAMED: usize = 3;
    let named: Vec<String> = stations.iter().take(NAMED).map(ToString::to_string).collect();
    match stations.len().saturating_sub(NAMED) {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}
