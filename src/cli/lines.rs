//! A JSON Lines stream, read as it arrives.

use std::io::{self, BufRead, BufReader, Read};

use gluepoll::limits::MAX_FILE_BYTES;

/// The most lines, and about the most bytes, that are solved together.
const GROUP_LINES: usize = 512;
const GROUP_BYTES: usize = 1 << 19;

/// The lines of the input that are neither blank nor comments, in groups.
pub struct Lines {
    reader: BufReader<Box<dyn Read>>,
    number: usize,
}

impl Lines {
    /// UTF-16 is turned into UTF-8 first, since its line feeds are not single bytes.
    pub fn new(source: Box<dyn Read>) -> io::Result<Self> {
        let mut source: BufReader<Box<dyn Read>> = BufReader::with_capacity(GROUP_BYTES, source);
        let encoding: Option<&'static encoding_rs::Encoding> = match source.fill_buf()? {
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(encoding_rs::UTF_16BE),
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(encoding_rs::UTF_16LE),
            _ => None,
        };
        if encoding.is_some() {
            source = BufReader::with_capacity(
                GROUP_BYTES,
                Box::new(encoding_rs_io::DecodeReaderBytesBuilder::new().encoding(encoding).build(source)),
            );
        }
        Ok(Self { reader: source, number: 0 })
    }

    /// Waits for one line, then takes those that have already arrived. Empty at the end.
    pub fn next_group(&mut self) -> io::Result<Vec<(usize, Vec<u8>)>> {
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
            let is_remark: bool = matches!(line.trim_ascii(), [] | [b'#', ..] | [b'/', b'/', ..]);
            group.extend((!is_remark).then_some((self.number, line)));
        }
        Ok(group)
    }
}
