//! TOML to a tree.
//!
//! TOML has no bare `1/3`, `.5` or `exp`, but their meaning is plain. So each unquoted value is masked
//! by a 0, the masked text must be valid TOML, and whoever reads a value judges the text that was typed.

use std::collections::BTreeMap;
use std::ops::Range;

use ::toml::Spanned;
use ::toml::de::{DeTable, DeValue};
use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use super::tree::{Entry, Fault, Node, Value, check_depth};
use crate::number::quantity::without_separators;

pub(super) fn parse(text: &str) -> Result<Node, Fault> {
    let (bare, mut masked) = (bare_values(text), text.as_bytes().to_vec());
    for (&start, &end) in &bare {
        masked[start..end].fill(b' ');
        masked[start] = b'0';
    }
    let masked = String::from_utf8_lossy(&masked);
    let table = DeTable::parse(&masked).map_err(|error| {
        Fault::syntax(&format!("invalid TOML: {}", error.message()), error.span().unwrap_or(0..0), text)
    })?;
    Converter { text, bare }.node(&Spanned::new(0..0, DeValue::Table(table.into_inner())), 0)
}

/// The start and the end of each value without quotes or brackets.
fn bare_values(text: &str) -> BTreeMap<usize, usize> {
    let mut values: BTreeMap<usize, usize> = BTreeMap::new();
    // For each open bracket of a value, whether it is a list's.
    let mut open: Vec<bool> = Vec::new();
    let (mut expects_value, mut start): (bool, Option<usize>) = (false, None);
    for token in Source::new(text).lex() {
        let (kind, span) = (token.kind(), token.span());
        let in_list = open.last() == Some(&true);
        #[expect(clippy::wildcard_enum_match_arm, reason = "no other token of TOML is followed by a value")]
        match kind {
            TokenKind::Whitespace => continue,
            TokenKind::Atom | TokenKind::Dot if expects_value => {
                values.insert(*start.get_or_insert(span.start()), span.end());
                continue;
            }
            TokenKind::Equals => expects_value = true,
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket if expects_value => {
                expects_value = kind == TokenKind::LeftSquareBracket;
                open.push(expects_value);
            }
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                open.pop();
                expects_value = false;
            }
            TokenKind::Comma => expects_value = in_list,
            TokenKind::Comment | TokenKind::Newline => expects_value &= in_list,
            _ => expects_value = false,
        }
        start = None;
    }
    // A stray quote or control character is left for the parser to refuse.
    values.retain(|&start, end| {
        !text[start..*end]
            .contains(|character: char| "\"'".contains(character) || character.is_control() && character != '\t')
    });
    values
}

struct Converter<'a> {
    text: &'a str,
    bare: BTreeMap<usize, usize>,
}

impl Converter<'_> {
    fn node(&self, source: &Spanned<DeValue>, depth: usize) -> Result<Node, Fault> {
        let mut span: Range<usize> = source.span();
        check_depth(depth, &span)?;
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
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(_) | DeValue::Float(_) | DeValue::Boolean(_) | DeValue::Datetime(_) => {
                span.end = self.bare.get(&span.start).copied().unwrap_or(span.end);
                Value::Text(without_separators(&self.text[span.clone()]).into_owned())
            }
        };
        Ok(Node { value, span })
    }
}
