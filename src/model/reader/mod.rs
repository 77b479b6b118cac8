//! Model files: bytes to text, text to a tree with positions, and the tree to a model.

mod decimal_mark;
mod decode;
mod distribution;
mod fields;
mod format;
mod json;
mod lines;
mod stations;
mod table;
mod toml;
mod tree;

use std::str::FromStr;

pub use lines::ModelLines;
use tree::Fault;

use crate::error::{Error, Location, Result};
use crate::limits::MAX_FILE_BYTES;
use crate::model::{CheckedStation, Model};

impl Model {
    /// Reads a model from TOML, from JSON of the same shape, or from a CSV table of stations.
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
        let stations: Vec<CheckedStation> =
            format::parse(&text).and_then(|tree| stations::read(&tree)).map_err(|fault| locate(fault, &text))?;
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
