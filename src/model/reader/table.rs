//! A CSV table to a tree: one station to a row, under a header of keys or paths.

use std::ops::Range;

use super::decimal_mark::Marks;
use super::json;
use super::tree::{Entry, Fault, Node, Value};
use crate::model::keyword::{STATION, STATION_KEYS, find};
use crate::model::suggestion::{self, Place};

const DELIMITERS: &[u8] = b",;\t|";
/// The header is sought among this many rows, since a title may stand above it.
const TITLE_ROWS: usize = 30;
/// How R, pandas and databases write a missing value.
const MISSING: &[&str] = &["", "NA", "null", "NULL"];

/// Headings of columns for people. Any other unknown one may hold a parameter, and is refused.
const REMARKS: &[&str] = &["notes", "note", "comments", "comment", "remarks", "remark", "description"];

struct Cell {
    text: String,
    span: Range<usize>,
}

/// Where a table's header is.
#[derive(Clone, Copy)]
pub(super) struct Header {
    delimiter: u8,
    row: usize,
}

/// The rows that are not empty.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Vec<Cell>> {
    let reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    // A flexible reader of valid UTF-8 in memory has no error to give.
    let rows = reader.into_records().flatten().map(move |record| {
        let mut at: usize = record.position().map_or(0, |position| position.byte() as usize);
        at = text.len() - text[at..].trim_start_matches('\n').len();
        let cell = |field: &str| {
            // A cell with doubled quotes is placed by its start.
            let (field, known) = (field.trim(), field.trim().split('"').next().unwrap_or_default());
            let start: usize = text[at..].find(known).map_or(at, |offset| at + offset);
            at = start + known.len();
            // The reader takes a quote after a space as text.
            let text: &str = field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field);
            Cell { text: text.trim().to_owned(), span: start..at }
        };
        record.iter().map(cell).collect::<Vec<Cell>>()
    });
    rows.filter(|row| row.iter().any(|cell| !cell.text.is_empty()))
}

/// NumPy puts a `#` before its header.
fn heading(cell: &Cell) -> &str {
    cell.text.trim_start_matches(['#', ' ', '\u{feff}'])
}

/// The row with the most station keys, if it has two.
pub(super) fn find_header(text: &str) -> Option<Header> {
    let is_key = |cell: &&Cell| {
        let key: &str = heading(cell).split('.').next().unwrap_or_default();
        find(key, STATION_KEYS).is_some() || suggestion::for_key(key, Place::Path).is_some()
    };
    let candidates = DELIMITERS.iter().flat_map(|&delimiter| {
        rows(text, delimiter)
            .take(TITLE_ROWS)
            .enumerate()
            .map(move |(row, cells)| (cells.iter().filter(is_key).count(), Header { delimiter, row }))
    });
    candidates
        .filter(|candidate| candidate.0 >= 2)
        .min_by_key(|candidate| std::cmp::Reverse(candidate.0))
        .map(|candidate| candidate.1)
}

/// A list with a table for each row.
pub(super) fn parse(text: &str, Header { delimiter, row }: Header) -> Result<Node, Fault> {
    let mut rows = rows(text, delimiter).skip(row);
    let header: Vec<Cell> = rows.next().unwrap_or_default();
    let is_comment = |row: &Vec<Cell>| row[0].text.starts_with('#') && row[1..].iter().all(|cell| cell.text.is_empty());
    let rows: Vec<Vec<Cell>> = rows.filter(|row| !is_comment(row)).collect();
    if rows.is_empty() {
        return Err(Fault::new("the table has no station below its header", header[0].span.clone()));
    }
    let keys: Vec<Option<&str>> = (0..header.len()).map(|column| key_of(&header, column, &rows)).collect();
    let is_name = |key: &str| find(key, &[&["name"]]).is_some();
    let numbers =
        rows.iter().flat_map(|row| row.iter().zip(&keys)).filter(|entry| entry.1.is_some_and(|key| !is_name(key)));
    let marks = Marks::of(numbers.map(|entry| entry.0.text.as_str()), delimiter);

    let station = |row: &Vec<Cell>| {
        let mut entries: Vec<Entry> = Vec::new();
        for (column, cell) in row.iter().enumerate() {
            let value: Value = match keys.get(column) {
                Some(None) => continue,
                None | Some(Some("")) if cell.text.is_empty() => continue,
                None | Some(Some("")) => return Err(headless(cell, delimiter)),
                Some(Some(key)) if is_name(key) && !cell.text.is_empty() => Value::Text(cell.text.clone()),
                Some(Some(_)) => value_of(cell, marks)?,
            };
            let (key, key_span) = (keys[column].unwrap_or_default().to_owned(), header[column].span.clone());
            entries.push(Entry { key, key_span, node: Node { value, span: cell.span.clone() } });
        }
        Ok(Node { value: Value::Table(entries), span: row[0].span.start..row[row.len() - 1].span.end })
    };
    Ok(Node { value: Value::List(rows.iter().map(station).collect::<Result<_, _>>()?), span: 0..0 })
}

/// A column's key. One that labels the rows, as pandas and R write it, is their name, or `None` if it
/// only numbers them. Remarks have none either.
fn key_of<'a>(header: &'a [Cell], column: usize, rows: &[Vec<Cell>]) -> Option<&'a str> {
    let key: &str = heading(&header[column]);
    let labels = || rows.iter().map(|row| row.get(column).map_or("", |cell| cell.text.as_str()));
    if column == 0 && ["", "Unnamed: 0"].contains(&key) {
        return labels().any(|label| !label.bytes().all(|byte| byte.is_ascii_digit())).then_some("name");
    }
    if find(key, &[REMARKS]).is_some() {
        return None;
    }
    if find(key, &[STATION]).is_some() {
        return labels().zip(1_usize..).any(|(label, number)| label != number.to_string()).then_some("name");
    }
    Some(key)
}

fn headless(cell: &Cell, delimiter: u8) -> Fault {
    let cause: &str = if delimiter == b',' { "; a decimal comma or a list needs quotes around its cell" } else { "" };
    Fault::new(format!("this cell has no heading{cause}"), cell.span.clone())
}

fn value_of(cell: &Cell, marks: Marks) -> Result<Value, Fault> {
    let here = |fault: Fault| Fault { span: cell.span.clone(), ..fault };
    if cell.text.starts_with(['[', '{']) {
        let mut node: Node = json::parse(&cell.text).map_err(here)?;
        place(&mut node, &cell.span);
        return Ok(node.value);
    }
    if MISSING.contains(&cell.text.as_str()) {
        return Ok(Value::Null);
    }
    marks.plain(&cell.text).map(Value::Text).map_err(|reason| Fault::new(reason, cell.span.clone()))
}

/// Blames all of a cell's JSON on the cell.
fn place(node: &mut Node, span: &Range<usize>) {
    node.span = span.clone();
    match &mut node.value {
        Value::List(items) => items.iter_mut().for_each(|item| place(item, span)),
        Value::Table(entries) => entries.iter_mut().for_each(|entry| {
            entry.key_span = span.clone();
            place(&mut entry.node, span);
        }),
        _ => {}
    }
}
