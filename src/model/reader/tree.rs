//! What TOML, JSON and CSV all become.

use std::ops::Range;

use crate::Distribution;
use crate::error::Error;
use crate::limits::MAX_NESTING;
use crate::model::keyword::{Spellings, find, normalise};

/// A value, and the bytes of the file that it came from.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub value: Value,
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    /// Any scalar, as it was typed, so that no digit is lost.
    Text(String),
    /// JSON's `null`, or an empty cell: the key is left out.
    Null,
    List(Vec<Node>),
    Table(Vec<Entry>),
    /// A time that was read before.
    Time(Box<Distribution>),
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub key: String,
    pub key_span: Range<usize>,
    pub node: Node,
}

/// An error, and the bytes of the file to blame.
pub(super) struct Fault {
    pub error: Error,
    pub span: Range<usize>,
}

impl Fault {
    /// This fault in a parameter of the distribution called `key`.
    pub fn within(self, key: &str) -> Self {
        Self { error: self.error.within(key), ..self }
    }

    pub fn new(message: impl Into<String>, span: Range<usize>) -> Self {
        Self { error: Error::model(message), span }
    }

    /// A syntax error. Beside a comma between digits, that comma is the likely cause.
    pub fn syntax(message: &str, span: Range<usize>, text: &str) -> Self {
        let bytes: &[u8] = text.as_bytes();
        let at: usize = span.start.min(bytes.len());
        let in_number = |byte: &&u8| byte.is_ascii_digit() || b",. ".contains(byte);
        let start = at - bytes[..at].iter().rev().take_while(in_number).count();
        let end = at + bytes[at..].iter().take_while(in_number).count();
        match (start..end).find(|&index| is_comma_between_digits(bytes, index)) {
            Some(comma) => Self::decimal_comma(comma),
            None => Self::new(message, span),
        }
    }

    fn decimal_comma(at: usize) -> Self {
        Self::new(
            "this comma could be a decimal comma; write decimals \
             with a point, and a space after a comma between values",
            at..at + 1,
        )
    }
}

fn is_comma_between_digits(bytes: &[u8], at: usize) -> bool {
    matches!(bytes.get(at.wrapping_sub(1)..at + 2), Some([before, b',', after]) if before.is_ascii_digit() && after.is_ascii_digit())
}

pub(super) fn check_depth(depth: usize, span: &Range<usize>) -> Result<(), Fault> {
    if depth > MAX_NESTING {
        return Err(Fault::new(format!("values are nested deeper than the limit of {MAX_NESTING}"), span.clone()));
    }
    Ok(())
}

impl Node {
    /// A list. `[1,5, 2,5]` is valid, but its spacing says that two numbers were meant.
    pub fn list(items: Vec<Self>, span: Range<usize>, text: &str) -> Result<Self, Fault> {
        let tight: Vec<bool> =
            items.iter().map(|item| is_comma_between_digits(text.as_bytes(), item.span.end)).collect();
        let has_points = items.iter().any(|item| item.text().is_some_and(|text| text.contains('.')));
        if let Some(first) = tight.iter().position(|&tight| tight)
            && items.len() > 2
            && !has_points
            && text
                .get(span.clone())
                .is_some_and(|list| list.split(',').skip(1).any(|item| item.starts_with(char::is_whitespace)))
            && !tight.windows(2).any(|pair| pair[0] && pair[1])
        {
            return Err(Fault::decimal_comma(items[first].span.end));
        }
        Ok(Self { value: Value::List(items), span })
    }

    /// Turns keys that are paths, such as `service.mean`, into tables, here and below.
    pub fn nest_paths(&mut self) {
        match &mut self.value {
            Value::List(items) => items.iter_mut().for_each(Self::nest_paths),
            Value::Table(entries) => {
                let (paths, mut nested): (Vec<Entry>, Vec<Entry>) =
                    std::mem::take(entries).into_iter().partition(|entry| entry.key.contains('.'));
                nested.iter_mut().for_each(|entry| entry.node.nest_paths());
                let plain = nested.len();
                for Entry { key, key_span, node } in
                    paths.into_iter().filter(|entry| !matches!(entry.node.value, Value::Null))
                {
                    let (head, tail) = key.split_once('.').unwrap_or_default();
                    let place: usize = (plain..nested.len())
                        .find(|&at| normalise(&nested[at].key) == normalise(head))
                        .unwrap_or(nested.len());
                    if place == nested.len() {
                        let table = Self { value: Value::Table(Vec::new()), span: node.span.clone() };
                        nested.push(Entry { key: head.to_owned(), key_span: key_span.clone(), node: table });
                    }
                    if let Value::Table(inner) = &mut nested[place].node.value {
                        inner.push(Entry { key: tail.to_owned(), key_span, node });
                    }
                }
                *entries = nested;
            }
            Value::Text(_) | Value::Null | Value::Time(_) => {}
        }
    }

    /// Puts `times[k]` in place of each `{"$time": k}`, here and below.
    pub fn put_times(&mut self, times: &[Distribution]) {
        let place: Option<usize> = self.lookup(&["$time"]).and_then(|place| place.text()?.parse().ok());
        match (&mut self.value, place.and_then(|place| times.get(place))) {
            (value, Some(time)) => *value = Value::Time(Box::new(time.clone())),
            (Value::List(items), None) => items.iter_mut().for_each(|item| item.put_times(times)),
            (Value::Table(entries), None) => entries.iter_mut().for_each(|entry| entry.node.put_times(times)),
            _ => {}
        }
    }

    /// The value under `key` of a table, whatever else is wrong with it.
    pub fn lookup(&self, key: Spellings) -> Option<&Self> {
        let Value::Table(entries) = &self.value else { return None };
        let given = |entry: &&Entry| find(&entry.key, &[key]).is_some() && !matches!(entry.node.value, Value::Null);
        entries.iter().find(given).map(|entry| &entry.node)
    }

    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    pub fn items(&self) -> Option<&[Self]> {
        if let Value::List(items) = &self.value { Some(items) } else { None }
    }

    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(message, self.span.clone())
    }
}
