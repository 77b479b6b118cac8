//! A table that is written row by row, in constant memory.

use std::io::{self, Write};

use serde_json::{Map, Value};

use super::cell::Cell;
use super::layout::{self, LatexTable};
use super::{Format, json};

/// A streamed text table cannot measure its columns first. This fits seven digits with an exponent.
const COLUMN_WIDTH: usize = 13;

pub enum RowWriter<W: Write> {
    Csv {
        writer: Box<csv::Writer<W>>,
        field: String,
    },
    Text {
        output: W,
        widths: Vec<usize>,
        to_right: Vec<bool>,
    },
    Latex(W, LatexTable),
    Html(W),
    /// An array with an object for each row, one to a line.
    Json {
        output: W,
        keys: Vec<String>,
        is_first: bool,
    },
}

/// Keeps the kind of an I/O error, by which a closed pipe is known.
fn io_error(error: csv::Error) -> io::Error {
    let kind: csv::ErrorKind = error.into_kind();
    if let csv::ErrorKind::Io(error) = kind { error } else { io::Error::other(format!("{kind:?}")) }
}

impl<W: Write> RowWriter<W> {
    /// Writes the header. The last column is for text.
    pub fn new(format: Format, header: &[Cell], mut output: W) -> io::Result<Self> {
        let keys: Vec<String> = header.iter().map(Cell::to_text).collect();
        let to_right: Vec<bool> = (1..=header.len()).map(|column| column < header.len()).collect();
        let mut writer: Self = match format {
            Format::Csv => Self::Csv { writer: Box::new(csv::Writer::from_writer(output)), field: String::new() },
            Format::Table => {
                Self::Text { output, widths: keys.iter().map(|key| key.len().max(COLUMN_WIDTH)).collect(), to_right }
            }
            Format::Latex => {
                let table = LatexTable::new(header, &to_right);
                return table.open(&mut output).map(|()| Self::Latex(output, table));
            }
            Format::Html => {
                return output.write_all(layout::html_opening(header).as_bytes()).map(|()| Self::Html(output));
            }
            Format::Json => return output.write_all(b"[").map(|()| Self::Json { output, keys, is_first: true }),
        };
        writer.write(header)?;
        Ok(writer)
    }

    pub fn write(&mut self, row: &[Cell]) -> io::Result<()> {
        match self {
            Self::Csv { writer, field } => {
                for cell in row {
                    field.clear();
                    cell.write_field(field);
                    writer.write_field(&field).map_err(io_error)?;
                }
                writer.write_record(None::<&[u8]>).map_err(io_error)
            }
            Self::Text { output, widths, to_right } => {
                layout::write_text_row(&Vec::from_iter(row.iter().map(Cell::to_text)), widths, to_right, output)
            }
            Self::Latex(output, table) => table.write(row, output),
            Self::Html(output) => output.write_all(layout::html_row(row).as_bytes()),
            Self::Json { output, keys, is_first } => {
                let values = row.iter().map(|cell| match cell {
                    Cell::Empty => Value::Null,
                    Cell::Number(value, _) => json::number(value),
                    Cell::Text(text) | Cell::Formula(text, _) | Cell::Remarked(text, _) => text.as_str().into(),
                });
                let object: Map<String, Value> = keys.iter().cloned().zip(values).collect();
                write!(output, "{}\n{}", if std::mem::take(is_first) { "" } else { "," }, Value::Object(object))
            }
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Csv { writer, .. } => writer.flush(),
            Self::Text { output, .. } | Self::Latex(output, _) | Self::Html(output) | Self::Json { output, .. } => {
                output.flush()
            }
        }
    }

    pub fn finish(self) -> io::Result<W> {
        let (mut output, ending): (W, String) = match self {
            Self::Csv { writer, .. } => (writer.into_inner().map_err(|error| error.into_error())?, String::new()),
            Self::Text { output, .. } => (output, String::new()),
            Self::Latex(output, _) => (output, LatexTable::CLOSING.to_owned()),
            Self::Html(output) => (output, layout::HTML_CLOSING.to_owned()),
            Self::Json { output, .. } => (output, "\n]\n".to_owned()),
        };
        output.write_all(ending.as_bytes())?;
        Ok(output)
    }
}
