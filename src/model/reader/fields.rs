//! A table whose keys are all known.

use super::tree::{Fault, Node, Value};
use crate::error::Error;
use crate::model::keyword::{Spellings, VISITS, find, normalise, recognise};
use crate::model::suggestion::{self, Place};
use crate::number::quantity::Quantity;

/// In TOML a key below a station's table belongs to that station.
const VISITS_ARE_SHARED: &str =
    "`visits` is a key of the whole model, not of a station; in TOML it stands above the first table";

/// The entries of a table under their usual spellings. No key is unknown, and none is repeated.
pub(super) struct Fields<'a> {
    pub table: &'a Node,
    entries: Vec<(&'static str, &'a Node)>,
}

impl<'a> Fields<'a> {
    pub fn none(table: &'a Node) -> Self {
        Self { table, entries: Vec::new() }
    }

    /// `kind` says what the keys are, for messages.
    pub fn of(table: &'a Node, keys: &[Spellings], kind: &str) -> Result<Self, Fault> {
        let Value::Table(entries) = &table.value else {
            return Err(table.fault("expected a table of keys and values here"));
        };
        let mut fields = Self::none(table);
        for entry in entries {
            let fault = |message: String| Fault::new(message, entry.key_span.clone());
            let is_null = matches!(entry.node.value, Value::Null);
            let advise = |unknown: String| match find("arrival_rate", keys) {
                Some(_) if find(&entry.key, &[VISITS]).is_some() => VISITS_ARE_SHARED.to_owned(),
                Some(_) => suggestion::for_key(&entry.key, Place::File(entry.node.text())).unwrap_or(unknown),
                None => unknown,
            };
            let key: &'static str = recognise(&entry.key, keys, kind).map_err(advise).map_err(fault)?;
            if is_null {
                continue;
            }
            if fields.get(key).is_some() {
                return Err(fault(format!("`{key}` is given twice; give it once, in one spelling")));
            }
            fields.entries.push((key, &entry.node));
        }
        Ok(fields)
    }

    /// These fields, with `defaults` for the keys that they lack.
    pub fn over(&self, defaults: &Self) -> Self {
        Self { table: self.table, entries: [self.entries.as_slice(), &defaults.entries].concat() }
    }

    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    /// Whether the file has a key in this very spelling.
    pub fn is_spelt(&self, spelling: &str) -> bool {
        matches!(&self.table.value, Value::Table(entries) if entries.iter().any(|entry| normalise(&entry.key) == spelling))
    }

    pub fn missing(&self, key: &str) -> Fault {
        self.table.fault(format!("`{key}` is missing"))
    }

    /// Places `error` at the value that it names, or else at the table.
    pub fn blame(&self, error: impl Into<Error>) -> Fault {
        let error: Error = error.into();
        let node: Option<&Node> = if let Error::Model(error) = &error {
            let list: Option<&Node> = error.key.and_then(|key| self.get(key));
            list.map(|list| {
                error
                    .entry
                    .iter()
                    .fold(list, |node, place| node.items().and_then(|items| items.get(place - 1)).unwrap_or(node))
            })
        } else {
            None
        };
        Fault { error, span: node.unwrap_or(self.table).span.clone() }
    }

    /// The one of `keys` that is given.
    pub fn one_of(&self, keys: &[&'static str]) -> Result<&'static str, Fault> {
        let mut given = self.entries.iter().filter(|entry| keys.contains(&entry.0));
        match (given.next(), given.next()) {
            (Some(only), None) => Ok(only.0),
            (Some(first), Some(second)) => Err(second
                .1
                .fault(format!("both `{}` and `{}` are given, and they could disagree; keep one", first.0, second.0))),
            (None, _) => Err(self.missing(&keys.join("` or `"))),
        }
    }

    pub fn optional_number(&self, key: &'static str) -> Result<Option<Quantity>, Fault> {
        self.get(key).map(|node| number(node, key)).transpose()
    }

    pub fn number(&self, key: &'static str) -> Result<Quantity, Fault> {
        self.optional_number(key)?.ok_or_else(|| self.missing(key))
    }

    pub fn numbers(&self, key: &'static str) -> Result<Vec<Quantity>, Fault> {
        numbers(self.get(key).ok_or_else(|| self.missing(key))?, key)
    }

    pub fn matrix(&self, key: &'static str) -> Result<Vec<Vec<Quantity>>, Fault> {
        items(self.get(key).ok_or_else(|| self.missing(key))?, key)?.iter().map(|row| numbers(row, key)).collect()
    }
}

pub(super) fn number(node: &Node, key: &str) -> Result<Quantity, Fault> {
    node.text().map(Quantity::from).ok_or_else(|| node.fault(format!("expected a number in `{key}` here")))
}

fn numbers(node: &Node, key: &str) -> Result<Vec<Quantity>, Fault> {
    let number = |(item, place): (&Node, usize)| {
        item.text().map(Quantity::from).ok_or_else(|| item.fault(format!("expected a number in `{key}` entry {place}")))
    };
    items(node, key)?.iter().zip(1..).map(number).collect()
}

fn items<'a>(node: &'a Node, key: &str) -> Result<&'a [Node], Fault> {
    node.items().ok_or_else(|| node.fault(format!("expected a list in `{key}` here, such as [1, 2]")))
}
