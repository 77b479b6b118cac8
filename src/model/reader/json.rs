//! JSON to a tree.

use std::ops::Range;

use jsonc_parser::common::Ranged;
use jsonc_parser::{CollectOptions, ParseOptions, ast};

use super::tree::{Entry, Fault, Node, Value, check_depth};

/// Comments, trailing commas and `Infinity`, which Python writes, are accepted.
pub(super) fn parse(text: &str) -> Result<Node, Fault> {
    let options = ParseOptions {
        // Either would let `1 500` or `0,5` pass as something else.
        allow_missing_commas: false,
        allow_loose_object_property_names: false,
        allow_non_finite_numbers: true,
        ..ParseOptions::default()
    };
    let parsed = jsonc_parser::parse_to_ast(text, &CollectOptions::default(), &options).map_err(|error| {
        Fault::syntax(&format!("invalid JSON: {}", error.kind()), error.range().start..error.range().end, text)
    })?;
    node(&parsed.value.ok_or_else(|| Fault::new("the file holds no model", 0..0))?, text, 0)
}

fn span_of(item: &impl Ranged) -> Range<usize> {
    item.start()..item.end()
}

fn node(source: &ast::Value, text: &str, depth: usize) -> Result<Node, Fault> {
    let span: Range<usize> = span_of(source);
    check_depth(depth, &span)?;
    let value: Value = match source {
        ast::Value::Object(object) => {
            let entries = object.properties.iter().map(|property| {
                let key: String = property.name.as_str().to_owned();
                Ok(Entry { key, key_span: span_of(&property.name), node: node(&property.value, text, depth + 1)? })
            });
            Value::Table(entries.collect::<Result<_, Fault>>()?)
        }
        ast::Value::Array(array) => {
            let items = array.elements.iter().map(|item| node(item, text, depth + 1));
            return Node::list(items.collect::<Result<_, _>>()?, span, text);
        }
        ast::Value::StringLit(string) => Value::Text(string.value.to_string()),
        ast::Value::NumberLit(number) => Value::Text(number.value.to_owned()),
        ast::Value::BooleanLit(boolean) => Value::Text(boolean.value.to_string()),
        ast::Value::NullKeyword(_) => Value::Null,
    };
    Ok(Node { value, span })
}
