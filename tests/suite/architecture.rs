//! The source against docs/architecture.md: its folders, their order, and no import cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Module = Vec<String>;

/// Each module under `folder` with its code, without comments and tests.
fn modules(folder: &Path, parent: &Module, found: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let module =
            if ["mod", "lib"].contains(&name) { parent.clone() } else { [&parent[..], &[name.into()]].concat() };
        if path.is_dir() {
            modules(&path, &module, found);
        } else if !["tests", "main"].contains(&name) {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            found.insert(
                module,
                lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
            );
        }
    }
}

/// The paths of a `use` tree.
fn flatten(tree: &str) -> Vec<Module> {
    let words = |path: &str| -> Module {
        path.split("::").map(str::trim).filter(|word| !word.is_empty()).map(Into::into).collect()
    };
    match tree.split_once('{') {
        None => vec![words(tree)],
        Some((stem, rest)) => {
            rest.trim_end_matches('}').split(',').map(|leaf| [words(stem), words(leaf)].concat()).collect()
        }
    }
}

/// Each import as a whole path, and whether it is a re-export.
fn imports(module: &Module, all: &BTreeMap<Module, String>) -> Vec<(Module, bool)> {
    let mut found = Vec::new();
    for statement in all[module].split(';').map(str::trim) {
        let Some((visibility, tree)) = statement
            .split_once("use ")
            .filter(|parts| parts.0.is_empty() || parts.0.starts_with("pub") && parts.0.len() < 12)
        else {
            continue;
        };
        for path in flatten(tree) {
            let (base, rest) = match path[0].as_str() {
                "crate" => (&module[..0], &path[1..]),
                "super" => (&module[..module.len() - 1], &path[1..]),
                "self" => (&module[..], &path[1..]),
                child if all.contains_key(&[&module[..], &[child.into()]].concat()) => (&module[..], &path[..]),
                _ => continue,
            };
            found.push(([base, rest].concat(), !visibility.is_empty()));
        }
    }
    found
}

/// The module that defines `path`, through re-exports.
fn home(path: &Module, all: &BTreeMap<Module, String>) -> Module {
    let owner = (0..=path.len()).rev().map(|len| path[..len].to_vec()).find(|module| all.contains_key(module)).unwrap();
    let source = imports(&owner, all)
        .into_iter()
        .find(|(source, public)| *public && source != path && source.last() == path.get(owner.len()));
    source.map_or(owner, |source| home(&source.0, all))
}

/// Which sibling modules use which, at every depth.
fn uses() -> BTreeSet<(Module, Module)> {
    let mut all = BTreeMap::new();
    modules(Path::new("src"), &Vec::new(), &mut all);
    let mut edges = BTreeSet::new();
    for module in all.keys() {
        for (path, _) in imports(module, &all) {
            let target = home(&path, &all);
            if let Some(fork) = module.iter().zip(&target).position(|(here, there)| here != there) {
                edges.insert((module[..=fork].to_vec(), target[..=fork].to_vec()));
            }
        }
    }
    edges
}

#[test]
fn no_modules_import_each_other() {
    let mut edges = uses();
    assert!(edges.len() > 100, "{}", edges.len());
    // Peeling off what leads nowhere leaves only cycles.
    while let Some(leaf) = edges
        .iter()
        .find(|edge| edges.iter().all(|next| next.0 != edge.1) || edges.iter().all(|before| before.1 != edge.0))
        .cloned()
    {
        edges.remove(&leaf);
    }
    assert_eq!(edges, BTreeSet::new());
}

#[test]
fn the_manual_lists_every_module_below_those_that_it_uses() {
    let page = fs::read_to_string("docs/architecture.md").unwrap();
    let rows = page.split("## The library\n\n").nth(1).unwrap().lines().skip(2).take_while(|line| !line.is_empty());
    let listed: Vec<&str> = rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2)).collect();
    assert!(
        listed.iter().all(|name| ["", ".rs"].iter().any(|ending| Path::new(&format!("src/{name}{ending}")).exists()))
    );
    let place = |module: &Module| listed.iter().position(|name| *name == module.join("/"));
    for (user, used) in uses() {
        let is_folder = |module: &Module| Path::new("src").join(module.join("/")).is_dir();
        for module in
            [&user, &used].into_iter().filter(|module| module.len() == 1 || module[0] == "engine" && is_folder(module))
        {
            assert!(place(module).is_some(), "{module:?} is not listed");
        }
        assert!(place(&user).zip(place(&used)).is_none_or(|(user, used)| user > used), "{user:?} uses {used:?}");
    }
}
