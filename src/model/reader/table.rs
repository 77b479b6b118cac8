//! A CSV table to a tree: one station to a row, under a header of keys or paths.

use std::ops::Range;

use super::decimal_mark::{Marks, is_numeric};
use super::tree::{Entry, Fault, Node, Value};
use super::{json, quotes};
use crate::Warning;
use crate::model::keys::STATION_KEYS;
use crate::model::keyword::{ARRIVAL_RATE, DISCIPLINE, INTERARRIVAL, STATION, find};
use crate::model::suggestion::{self, Place};

const DELIMITERS: &[u8] = b",;\t|";
/// The header is sought among this many rows, since a title may stand above it.
const TITLE_ROWS: usize = 30;
/// How R, pandas, databases and people write a missing value.
const MISSING: &[&str] = &["", "NA", "null", "NULL", "n/a", "N/A", "n.a.", "-", "–", "—"];

/// Headings of columns for people. Any other unknown one may hold a parameter, and is refused.
const REMARKS: &[&str] = &["notes", "note", "comments", "comment", "remarks", "remark", "description"];

/// What spreadsheets call a row that sums up the others.
const SUMMARIES: &[&str] = &["total", "totals", "grand_total", "subtotal", "sum", "average", "mean"];

struct Cell {
    text: String,
    span: Range<usize>,
}

/// Where a table's header is.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub delimiter: u8,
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
            let mut start: usize = at;
            // Where a quote stood within it, the cell's text is nowhere in the file.
            if let Some(offset) = text[at..].find(known) {
                start += offset;
                at = start + known.len();
            }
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

/// Whether `heading` is a key of a station or a path from one, or plainly means one.
pub(super) fn is_about_a_station(heading: &str) -> bool {
    let key: &str = heading.split('.').next().unwrap_or_default();
    find(key, STATION_KEYS).is_some() || suggestion::for_key(key, Place::Path).is_some()
}

fn is_number(cell: &Cell) -> bool {
    is_numeric(&cell.text) && cell.text.contains(|character: char| character.is_ascii_digit())
}

/// Whether `row` reads as a station under `header`, wherever it was found.
fn is_station(row: &[Cell], header: &[Cell]) -> bool {
    let is_arrivals = |cell: &Cell| {
        find(heading(cell).split('.').next().unwrap_or_default(), &[ARRIVAL_RATE, INTERARRIVAL]).is_some()
    };
    let has_rate: bool = header.iter().zip(row).any(|(heading, cell)| is_arrivals(heading) && is_number(cell));
    has_rate && (row.len() == header.len() || row.iter().filter(|cell| is_number(cell)).count() >= 3)
}

/// The row with the most station keys, if it has two.
pub(super) fn find_header(text: &str) -> Option<Header> {
    let is_key = |cell: &&Cell| is_about_a_station(heading(cell));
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
pub(super) fn parse(text: &str, Header { delimiter, row }: Header, warnings: &mut Vec<Warning>) -> Result<Node, Fault> {
    let mut title: Vec<Vec<Cell>> = rows(text, delimiter).collect();
    let below: Vec<Vec<Cell>> = title.split_off(row + 1);
    let header: Vec<Cell> = title.pop().unwrap_or_default();
    quotes::check(text, delimiter, |line| rows(line, delimiter).any(|row| is_station(&row, &header)))?;
    check_header(&header, &title)?;
    let is_comment = |row: &Vec<Cell>| row[0].text.starts_with('#') && row[1..].iter().all(|cell| cell.text.is_empty());
    let rows: Vec<Vec<Cell>> = below.into_iter().filter(|row| !is_comment(row)).collect();
    if rows.is_empty() {
        return Err(Fault::new("the table has no station below its header", header[0].span.clone()));
    }
    let keys: Vec<Option<&str>> = (0..header.len()).map(|column| key_of(&header, column, &rows)).collect();
    let is_name = |key: &str| find(key, &[&["name"]]).is_some();
    check_for_units(&rows[0], &keys)?;
    warnings.extend(broken_row(text, &rows, header.len()));
    warnings.extend(summary_row(text, &rows));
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

/// Two short rows that together fill the `columns` may be one, with a line end in it. Short rows are allowed, so it is no error.
fn broken_row(text: &str, rows: &[Vec<Cell>], columns: usize) -> Option<Warning> {
    // The line end may have replaced a delimiter, or split a cell.
    let are_halves = |pair: &&[Vec<Cell>]| (columns..=columns + 1).contains(&(pair[0].len() + pair[1].len()));
    Some(Warning::BrokenRow { line: line_of(text, &rows.windows(2).find(are_halves)?[0][0]) })
}

/// A row below the first whose label is one of [`SUMMARIES`]. A station may be called so, so it is no error.
fn summary_row(text: &str, rows: &[Vec<Cell>]) -> Option<Warning> {
    let is_label = |cell: &&Cell| find(cell.text.trim_end_matches(':'), &[SUMMARIES]).is_some();
    Some(Warning::SummaryRow { line: line_of(text, rows[1..].iter().flatten().find(is_label)?) })
}

fn line_of(text: &str, cell: &Cell) -> usize {
    1 + text[..cell.span.start].matches('\n').count()
}

/// Refuses a station that would be lost in the `header`, or in the `title` above it.
fn check_header(header: &[Cell], title: &[Vec<Cell>]) -> Result<(), Fault> {
    if let Some(number) = header.iter().find(|cell| is_number(cell)) {
        let message = "this heading is a number; the header and each station need a line of their own";
        return Err(Fault::new(message, number.span.clone()));
    }
    let is_lost = |row: &&Vec<Cell>| is_station(row, header) && row.iter().filter(|cell| is_number(cell)).count() >= 3;
    // Spreadsheets number or letter their columns in a row of their own.
    let is_ruler =
        |row: &[Cell]| [0, 1].iter().any(|&first| row.iter().zip(first..).all(|(cell, n)| cell.text == n.to_string()));
    match title.iter().filter(|row| !row[0].text.starts_with('#') && !is_ruler(row)).find(is_lost) {
        Some(row) => {
            Err(Fault::new("this station stands above the header; move the header to the top", row[0].span.clone()))
        }
        None => Ok(()),
    }
}

/// Refuses a first `row` that has words in all its columns of numbers.
fn check_for_units(row: &[Cell], keys: &[Option<&str>]) -> Result<(), Fault> {
    let takes_words = |key: &str| find(key, &[&["name"], DISCIPLINE]).is_some() || key.to_lowercase().contains(".dist");
    let cells = row.iter().zip(keys).filter(|(_, key)| key.is_some_and(|key| !takes_words(key)));
    let given: Vec<&Cell> = cells.map(|(cell, _)| cell).filter(|cell| !MISSING.contains(&cell.text.as_str())).collect();
    let is_unit = |cell: &&Cell| {
        let unit: &str = cell.text.trim_start_matches(['[', '(']).trim_start_matches("1/");
        unit.starts_with(char::is_alphabetic)
    };
    if given.len() < 2 || !given.iter().all(is_unit) {
        return Ok(());
    }
    let message =
        "this is a row of units, not a station; delete it, and give all times in one unit and all rates per that unit";
    Err(Fault::new(message, given[0].span.start..given[given.len() - 1].span.end))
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
        Value::Text(_) | Value::Null | Value::Time(_) => {}
    }
}
