//! TOML to a tree.

use std::ops::Range;

use ::toml::Spanned;
use ::toml::de::{DeTable, DeValue};

use super::tree::{Entry, Fault, Node, Value, check_depth};

/// TOML has no bare `1/3`, `.5` or `exp`, but their meaning is plain. So a file with faults gets a
/// second reading with each unquoted value masked by a 0. If that is valid, only the spelling of those
/// values was at fault, and whoever reads each of them judges its text.
pub(super) fn parse(text: &str) -> Result<Node, Fault> {
    let (table, errors) = DeTable::parse_recoverable(text);
    let mut converter = Converter { text, bare: Vec::new() };
    let tree: Result<Node, Fault> = converter.node(&Spanned::new(0..0, DeValue::Table(table.into_inner())), 0);
    if errors.is_empty() {
        return tree;
    }
    let mut masked: Vec<u8> = text.as_bytes().to_vec();
    for span in converter.bare {
        masked[span.clone()].fill(b' ');
        masked[span.start] = b'0';
    }
    match DeTable::parse(&String::from_utf8_lossy(&masked)) {
        Ok(_) => tree,
        Err(error) => {
            Err(Fault::syntax(&format!("invalid TOML: {}", error.message()), error.span().unwrap_or(0..0), text))
        }
    }
}

struct Converter<'a> {
    text: &'a str,
    /// The spans of the values without quotes.
    bare: Vec<Range<usize>>,
}

impl Converter<'_> {
    fn node(&mut self, source: &Spanned<DeValue>, depth: usize) -> Result<Node, Fault> {
        let span: Range<usize> = source.span();
        check_depth(depth, &span)?;
        let typed: &str = self.text.get(span.clone()).unwrap_or_default();
        let value: Value = match source.get_ref() {
            DeValue::Table(table) => {
                let entries = table.iter().map(|(key, value)| {
                    Ok(Entry {
                        key: key.get_ref().to_string(),
                        key_span: key.span(),
                        node: self.node(value, depth + 1)?,
                    })
                });
                let mut entries: Vec<Entry> = entries.collect::<Result<_, Fault>>()?;
                entries.sort_by_key(|entry| entry.key_span.start);
                Value::Table(entries)
            }
            DeValue::Array(items) => {
                let items: Vec<Node> = items.iter().map(|item| self.node(item, depth + 1)).collect::<Result<_, _>>()?;
                return Node::list(items, span, self.text);
            }
            DeValue::String(text) if typed.contains(['"', '\'']) => Value::Text(text.to_string()),
            other => {
                if !typed.is_empty() {
                    self.bare.push(span.clone());
                }
                let is_number = matches!(other, DeValue::Integer(_) | DeValue::Float(_));
                Value::Text(if is_number { typed.replace('_', "") } else { typed.to_owned() })
            }
        };
        Ok(Node { value, span })
    }
}
