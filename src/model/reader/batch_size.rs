//! The ways in which a file may write the size of a batch.

use super::distribution::{self, DIST};
use super::fields::{Fields, number};
use super::tree::{Fault, Node, Value};
use crate::error::Error;
use crate::model::BatchSize;
use crate::model::keyword::{Spellings, recognise};

const KEY: &str = "batch_size";
const FAMILIES: &[Spellings] = &[&["geometric"], &["discrete"], &["deterministic", "det", "constant"]];

/// A whole number, or a table with a `dist`.
pub(super) fn read(node: &Node) -> Result<BatchSize, Fault> {
    let here = |error: Error| Fault { error, span: node.span.clone() };
    if matches!(node.value, Value::List(_)) {
        return Err(node.fault(format!(
            "expected a number or a distribution in `{KEY}`, not a list; for measured sizes write \
             `{{ dist = \"discrete\", values = [...] }}`"
        )));
    }
    if node.text().is_some() {
        return BatchSize::fixed(number(node, KEY)?).map_err(here);
    }
    if let Some(dist) = node.lookup(DIST) {
        let family: &str = recognise(dist.text().unwrap_or_default(), FAMILIES, "distribution of sizes")
            .map_err(|message| dist.fault(format!("{KEY}: {message}")))?;
        if family == "geometric" {
            return geometric(node).map_err(|fault| fault.within(KEY));
        }
    }
    BatchSize::of_values(&distribution::read(node, KEY)?).map_err(here)
}

fn geometric(node: &Node) -> Result<BatchSize, Fault> {
    let fields = Fields::of(node, &[DIST, &["mean"]], "geometric parameter")?;
    BatchSize::geometric(fields.number("mean")?).map_err(|error| fields.blame(error))
}
