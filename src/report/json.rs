//! Numbers in JSON.

use serde_json::Value;

use crate::Number;

/// A finite `f64` is a JSON number. Anything that a JSON reader would round is a string.
pub fn number(value: &Number) -> Value {
    match value {
        Number::Float(value) if value.is_finite() => (*value).into(),
        Number::Float(_) | Number::Decimal(_) | Number::Exact(_) => value.to_string().into(),
    }
}

pub fn numbers(values: &[Number]) -> Value {
    values.iter().map(number).collect()
}

pub fn optional(value: Option<&Number>) -> Value {
    value.map_or(Value::Null, number)
}

pub fn texts(items: &[impl ToString]) -> Value {
    items.iter().map(ToString::to_string).collect()
}
