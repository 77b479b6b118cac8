//! A tree to a table of visits.

use super::distribution;
use super::fields::Fields;
use super::tree::{Fault, Node, Value};
use crate::error::Error;
use crate::model::keyword::{SWITCHOVER, Spellings};
use crate::model::{Model, Visit};

const VISIT_KEYS: &[Spellings] = &[&["station"], SWITCHOVER];

/// `model` with the visits that `list` has.
pub(super) fn read(list: &Node, model: &Model) -> Result<Model, Fault> {
    let Value::List(entries) = &list.value else {
        return Err(list.fault("expected a list of stations in `visits` here, such as [1, 2, 1, 3]"));
    };
    let visits: Vec<Visit> = entries.iter().map(visit).collect::<Result<_, _>>()?;
    model.with_visits(visits).map_err(|error| {
        let place: Option<&usize> = if let Error::Model(fault) = &error { fault.entry.first() } else { None };
        let culprit: &Node = place.and_then(|place| entries.get(place - 1)).unwrap_or(list);
        Fault { span: culprit.span.clone(), error }
    })
}

fn visit(entry: &Node) -> Result<Visit, Fault> {
    let station_in = |node: &Node| {
        node.text().map(Visit::to).ok_or_else(|| node.fault("expected a station's number or name in `visits` here"))
    };
    if !matches!(entry.value, Value::Table(_)) {
        return station_in(entry);
    }
    let fields = Fields::of(entry, VISIT_KEYS, "key of a visit")?;
    let visit: Visit = station_in(fields.get("station").ok_or_else(|| fields.missing("station"))?)?;
    Ok(match fields.get("switchover") {
        Some(time) => visit.switchover(distribution::read(time, "switchover")?),
        None => visit,
    })
}
