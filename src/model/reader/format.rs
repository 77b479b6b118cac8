//! Telling a file's format from its text, also where it is one that is not read.

use super::tree::{Fault, Node, Value};
use super::{json, quotes, table, toml};
use crate::error::{Remedy, Warning};
use crate::model::keys::STATION_KEYS;
use crate::model::keyword::{STATION, TOP_KEYS, find};

pub(super) fn parse(text: &str, warnings: &mut Vec<Warning>) -> Result<Node, Fault> {
    let mut tree: Node = if is_json(text) {
        parse_json(text)?
    } else {
        toml::parse(text).or_else(|fault| parse_other(text, fault, warnings))?
    };
    tree.nest_paths();
    Ok(tree)
}

/// A bracket starts TOML too, but then a key follows it.
fn is_json(text: &str) -> bool {
    let start: &str = text.trim_start();
    start.starts_with(['{', '/'])
        || start.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', ']', '/']))
}

fn parse_json(text: &str) -> Result<Node, Fault> {
    let tree: Node = json::parse(text).map_err(|fault| {
        let lines = text
            .lines()
            .filter(|line| is_json(line) && json::parse(line).is_ok_and(|line| line.lookup(STATION).is_some()));
        match lines.take(2).count() {
            2 => Fault::new(format!("this is JSON Lines, with several models; {}", Remedy::Batch), fault.span),
            _ => fault,
        }
    })?;
    if holds_models(&tree) {
        return Err(Fault::new(
            format!(
                "this is a batch of models in a JSON array, not one model; put each on a line of its own, and {}",
                Remedy::Batch
            ),
            tree.span.start..tree.span.start + 1,
        ));
    }
    Ok(tree)
}

/// Whether `text` is a JSON array of whole models, and not one of a model's stations.
pub(super) fn is_array_of_models(text: &str) -> bool {
    json::parse(text).is_ok_and(|tree| holds_models(&tree))
}

fn holds_models(tree: &Node) -> bool {
    matches!(&tree.value, Value::List(items) if items.iter().any(is_whole_model))
}

fn is_whole_model(item: &Node) -> bool {
    matches!(item.value, Value::List(_)) || item.lookup(STATION).is_some_and(|stations| stations.text().is_none())
}

/// Text that is neither JSON nor valid TOML.
fn parse_other(text: &str, as_toml: Fault, warnings: &mut Vec<Warning>) -> Result<Node, Fault> {
    let header: Option<table::Header> = table::find_header(text);
    // A note in a table may quote any other format.
    let unquoted: String = header.map_or_else(|| text.to_owned(), |header| quotes::blanked(text, header.delimiter));
    let line_where = |test: &dyn Fn(&str) -> bool| {
        let mut lines = unquoted
            .split_inclusive('\n')
            .scan(0, |start, line| Some((std::mem::replace(start, *start + line.len()), line)));
        lines.find(|line| test(line.1.trim())).map(|(start, line)| start..start + line.len())
    };
    let starts_with_key = |line: &str, mark: char| {
        line.split_once(mark).is_some_and(|(key, _)| find(key, STATION_KEYS).or(find(key, TOP_KEYS)).is_some())
    };
    if let Some(span) = line_where(&|line| line.starts_with("```") || line.starts_with("~~~")) {
        return Err(Fault::new("this is a Markdown code fence; keep only the lines between the fences", span));
    }
    if line_where(&|line| starts_with_key(line, '=') || starts_with_key(line.trim_start_matches('['), ']')).is_some() {
        return Err(as_toml);
    }
    if let Some(header) = header {
        return table::parse(text, header, warnings);
    }
    if let Some(span) = line_where(&|line| starts_with_key(line.trim_start_matches(['-', ' ', '{']), ':')) {
        return Err(Fault::new("this is YAML, which is not read; write the model in TOML, JSON or CSV", span));
    }
    match text.lines().position(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#')) {
        Some(first) if text.lines().nth(first).is_some_and(is_json) => {
            // JSON Lines may open with comments, which become blank.
            let start: usize = text.split_inclusive('\n').take(first).map(str::len).sum();
            parse_json(&(" ".repeat(start) + &text[start..]))
        }
        Some(first) if text.lines().nth(first).is_some_and(|line| !line.contains(['=', '['])) => Err(Fault::new(
            "this is neither TOML nor JSON, nor a CSV table with a header of keys such as arrival_rate, service, switchover",
            as_toml.span,
        )),
        _ => Err(as_toml),
    }
}
