//! A JSON Lines stream of models, read as it arrives.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::decode::detect;
use super::format::is_array_of_models;
use crate::error::{Error, Result};
use crate::limits::MAX_FILE_BYTES;
use crate::model::Model;
use crate::threads;

/// The most lines, and about the most bytes, in a group: enough to fill every thread's lanes.
const GROUP_LINES: usize = 512;
const GROUP_BYTES: usize = 1 << 19;

/// Reads one JSON model from each line that is neither blank nor a comment.
///
/// ```
/// let text = "# one station\n{\"station\": [{\"arrival_rate\": 0.5, \"service\": 1, \"switchover\": 2}]}\n";
/// let group = gluepoll::ModelLines::new(text.as_bytes())?.next_group()?;
/// assert!(matches!(&group[..], [(2, Ok(_))]));
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct ModelLines<'a> {
    reader: BufReader<Box<dyn Read + 'a>>,
    number: usize,
    has_object: bool,
    /// Whether the first line that counts opens a JSON array.
    is_array: Option<bool>,
}

impl<'a> ModelLines<'a> {
    /// Waits for the first bytes, which tell the encoding.
    pub fn new(source: impl Read + 'a) -> io::Result<Self> {
        let mut reader: BufReader<Box<dyn Read>> = BufReader::with_capacity(GROUP_BYTES, Box::new(source));
        let (encoding, mark) = detect(reader.fill_buf()?);
        reader.consume(mark);
        // UTF-16 becomes UTF-8 first, since its line feeds are not single bytes.
        if encoding != UTF_8 {
            let decoder = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(reader);
            reader = BufReader::with_capacity(GROUP_BYTES, Box::new(decoder));
        }
        Ok(Self { reader, number: 0, has_object: false, is_array: None })
    }

    /// Waits for one line, then takes those that have already arrived. Each comes with its number, from
    /// 1. The group is empty at the end of the stream. A JSON array of models is an error of the stream.
    pub fn next_group(&mut self) -> io::Result<Vec<(usize, Result<Model, Error>)>> {
        let mut group: Vec<(usize, Vec<u8>)> = Vec::new();
        while group.is_empty() || group.len() < GROUP_LINES && self.reader.buffer().contains(&b'\n') {
            let mut line: Vec<u8> = Vec::new();
            if (&mut self.reader).take(MAX_FILE_BYTES as u64 + 1).read_until(b'\n', &mut line)? == 0 {
                break;
            }
            if line.len() > MAX_FILE_BYTES && !line.ends_with(b"\n") {
                self.reader.skip_until(b'\n')?;
            }
            self.number += 1;
            if matches!(content(&line), [] | [b'#', ..] | [b'/', b'/', ..]) {
                continue;
            }
            self.has_object |= is_object(&line);
            if *self.is_array.get_or_insert_with(|| opens_array(&line)) {
                let message = "it is a JSON array, and a batch is JSON Lines: one model on each line, with no comma after it and no brackets around them all";
                return Err(io::Error::new(io::ErrorKind::InvalidData, message));
            }
            group.push((self.number, line));
        }
        Ok(threads::map(group, |(number, line)| (number, read(&line))))
    }

    /// Whether some line so far was a whole JSON object, as none is in a file of another kind.
    pub fn has_object(&self) -> bool {
        self.has_object
    }
}

/// Joined files leave a byte-order mark at the start of any line.
fn content(line: &[u8]) -> &[u8] {
    line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii()
}

fn is_object(line: &[u8]) -> bool {
    matches!(content(line), [b'{', _, ..] | [b'[', .., b'}', b']'] | [b'[', b' ' | b'{', ..])
}

/// An array of stations that ends on its line is one model.
fn opens_array(line: &[u8]) -> bool {
    match content(line) {
        [b'['] => true,
        whole @ [b'[', .., b']'] => is_object(line) && is_array_of_models(&String::from_utf8_lossy(whole)),
        rest => rest.starts_with(b"[") && is_object(rest),
    }
}

fn read(line: &[u8]) -> Result<Model> {
    if !is_object(line) {
        return Err(Error::Request("a line must hold one whole model, as a JSON object".to_owned()));
    }
    // The caller has the number of the line in the whole stream.
    Model::from_bytes(line).map_err(|error| error.amend(|error| error.location = None))
}

impl fmt::Debug for ModelLines<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("ModelLines").field("number", &self.number).finish_non_exhaustive()
    }
}
