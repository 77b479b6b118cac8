//! TOML to a tree.

use std::ops::Range;

use ::toml::Spanned;
use ::toml::de::{DeTable, DeValue};

use super::tree::{Entry, Fault, Node, Value, check_depth};

/// TOML has no bare `1/3`, `.5` or `exp`, but their meaning is plain. So the parser's complaints
/// about unquoted values are dropped, and whoever reads the value judges its text.
pub(super) fn parse(text: &str) -> Result<Node, Fault> {
    let (table, errors) = DeTable::parse_recoverable(text);
    let mut converter = Converter { text, bare: Vec::new() };
    let tree: Result<Node, Fault> = converter.node(&Spanned::new(0..0, DeValue::Table(table.into_inner())), 0);
    converter.bare.sort_by_key(|span| span.start);
    let is_in_bare_value = |span: &Range<usize>| {
        let after: usize = converter.bare.partition_point(|bare| bare.start <= span.start);
        after > 0 && span.end <= converter.bare[after - 1].end
    };
    let faults = errors.iter().map(|error| (error.span().unwrap_or(0..0), error.message()));
    match faults.filter(|(span, _)| !is_in_bare_value(span)).min_by_key(|(span, _)| span.start) {
        Some((span, message)) => Err(Fault::syntax(&format!("invalid TOML: {message}"), span, text)),
        None => tree,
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
                let is_number: bool = matches!(other, DeValue::Integer(_) | DeValue::Float(_));
                Value::Text(if is_number { typed.replace('_', "") } else { typed.to_owned() })
            }
        };
        Ok(Node { value, span })
    }
}
