//! Model files: bytes to text, text to a tree with positions, and the tree to a model.

mod batch_size;
mod decimal_mark;
mod decode;
mod distribution;
mod fields;
mod format;
mod json;
mod lines;
mod quotes;
mod stations;
mod table;
mod toml;
mod tree;
mod visits;

use std::str::FromStr;

pub use lines::ModelLines;
use tree::{Fault, Node};

use crate::error::{Error, Location, Result};
use crate::limits::MAX_FILE_BYTES;
use crate::model::Model;
use crate::model::keyword::VISITS;
use crate::{Distribution, Warning};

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
        Self::parse_with_times(text, &[])
    }

    /// For the Python package, whose own text has no limit. `{"$time": k}` in it stands for `times[k]`, so that a million
    /// samples are read once.
    #[doc(hidden)]
    pub fn parse_with_times(text: &str, times: &[Distribution]) -> Result<Self> {
        let text: String = decode::plain_line_ends(text.trim_start_matches('\u{feff}'));
        let mut warnings: Vec<Warning> = Vec::new();
        let located = |fault: Fault| locate(fault, &text);
        let mut tree: Node = format::parse(&text, &mut warnings).map_err(located)?;
        tree.put_times(times);
        let mut model: Self = Self::from_checked(stations::read(&tree).map_err(located)?)?;
        model.history.notes = warnings;
        match tree.lookup(VISITS) {
            Some(list) => visits::read(list, &model).map_err(located),
            None => Ok(model),
        }
    }

    /// For the Python package: this model with the visits of a list in JSON, whose `times` are as above.
    #[doc(hidden)]
    pub fn with_visits_in(&self, text: &str, times: &[Distribution]) -> Result<Self> {
        let mut list: Node = json::parse(text).map_err(|fault| fault.error)?;
        list.nest_paths();
        list.put_times(times);
        visits::read(&list, self).map_err(|fault| fault.error)
    }

    /// For the Python package: whether a table's column of this `heading` is, or is meant as, a parameter.
    #[doc(hidden)]
    pub fn is_heading(heading: &str) -> bool {
        table::is_about_a_station(heading)
    }

    /// A warning if this model was read from `bytes` in a code page that is only a guess, and a name may show it.
    pub fn encoding_warning(&self, bytes: &[u8]) -> Option<Warning> {
        // A model that was read has zero bytes only if it is UTF-16.
        let is_guessed: bool = str::from_utf8(bytes).is_err() && !bytes.contains(&0);
        (is_guessed && self.station_names().iter().any(|name| !name.is_ascii())).then_some(Warning::GuessedEncoding)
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
