//! The size of a specialised solver.

use std::fmt;
use std::str::FromStr;

/// A number of stations and a highest order, written `7x4`.
///
/// ```
/// let size: gluepoll_codegen::Size = "7x4".parse()?;
/// assert_eq!((size.stations(), size.order()), (7, 4));
/// # Ok::<(), gluepoll_codegen::SizeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Size {
    stations: usize,
    order: usize,
}

/// Text that is not a [`Size`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a size: write STATIONSxORDER with two whole numbers from 1 up, such as 7x4")]
pub struct SizeError(String);

impl Size {
    /// A size; both numbers must be positive.
    pub fn new(stations: usize, order: usize) -> Result<Self, SizeError> {
        if stations == 0 || order == 0 {
            return Err(SizeError(format!("{stations}x{order}")));
        }
        Ok(Self { stations, order })
    }

    /// Reads sizes separated by commas, such as `7x4,3x12`. Blank entries are skipped.
    pub fn parse_list(text: &str) -> Result<Vec<Self>, SizeError> {
        text.split(',').filter(|entry| !entry.trim().is_empty()).map(str::parse).collect()
    }

    /// The number of stations.
    pub fn stations(self) -> usize {
        self.stations
    }

    /// The highest order of moment.
    pub fn order(self) -> usize {
        self.order
    }
}

impl FromStr for Size {
    type Err = SizeError;

    fn from_str(text: &str) -> Result<Self, SizeError> {
        let malformed = || SizeError(text.trim().to_owned());
        let number = |part: &str| part.trim().parse::<usize>().map_err(|_| malformed());
        let (stations, order) = text.split_once(['x', 'X', '×']).ok_or_else(malformed)?;
        Self::new(number(stations)?, number(order)?)
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}x{}", self.stations, self.order)
    }
}
