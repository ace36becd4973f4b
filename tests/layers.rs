//! Keeps the layers of `src`: no module imports one above it, and no folders import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The lowest first. docs/architecture.md has the same order.
const LAYERS: [&str; 13] = [
    "base", "syntax", "source", "program", "ground", "kernel", "count", "solve", "diagnose", "equiv", "prob",
    "report", "cli",
];

type ModulePath = Vec<String>;

/// The code of each module, without its comments and its tests.
fn modules(folder: &Path, path: &[String], found: &mut BTreeMap<ModulePath, String>) {
    for entry in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap();
        let own = if name == "mod" { path.to_vec() } else { [path, &[name.to_owned()]].concat() };
        if name == "tests" || path.is_empty() && entry.is_file() {
            continue;
        }
        if entry.is_dir() {
            modules(&entry, &own, found);
        } else if entry.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&entry).unwrap();
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            found.insert(own, product.lines().filter(|line| !line.trim_start().starts_with("//")).collect());
        }
    }
}

/// The paths of a text that starts with `a::b` or with `a::{b, c::d}`.
fn paths_at(text: &str) -> Vec<ModulePath> {
    let (mut paths, mut prefixes, mut path) = (Vec::new(), Vec::new(), Vec::new());
    let mut rest = text;
    loop {
        let end = rest.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(rest.len());
        path.extend((end > 0).then(|| rest[..end].to_owned()));
        rest = &rest[end..];
        if let Some(after) = rest.strip_prefix("::{") {
            prefixes.push(path.clone());
            rest = after.trim_start();
        } else if let Some(after) = rest.strip_prefix("::") {
            rest = after;
        } else {
            paths.push(path);
            while !prefixes.is_empty() {
                let end = rest.find([',', '}']).unwrap();
                let is_comma = rest[end..].starts_with(',');
                rest = rest[end + 1..].trim_start();
                if is_comma {
                    break;
                }
                prefixes.pop();
            }
            let Some(prefix) = prefixes.last() else { return paths };
            path = prefix.clone();
        }
    }
}

/// Each path from the crate's root that a module names.
fn imports(module: &[String], code: &str) -> Vec<ModulePath> {
    let starts = ["crate::", "super::"].into_iter().flat_map(|word| code.match_indices(word));
    let paths =
        starts.filter(|(at, _)| !code[..*at].ends_with("::")).flat_map(|(at, _)| paths_at(&code[at..]));
    let absolute = |path: ModulePath| match path.iter().take_while(|name| *name == "super").count() {
        0 => path[1..].to_vec(),
        ups => [&module[..module.len() - ups], &path[ups..]].concat(),
    };
    paths.map(absolute).collect()
}

/// Who imports what. An item that a folder exports for one of its modules counts as that module's.
fn all_imports() -> (Vec<(ModulePath, ModulePath)>, BTreeSet<ModulePath>) {
    let mut code = BTreeMap::new();
    modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut code);
    let mut home_from_export = BTreeMap::new();
    for (module, code) in &code {
        for path in code.match_indices(" use ").flat_map(|(at, word)| paths_at(&code[at + word.len()..])) {
            let [first, .., item] = &path[..] else { continue };
            let inner = |name: &String| [&module[..], std::slice::from_ref(name)].concat();
            if code.contains(&format!("mod {first};")) {
                home_from_export.insert(inner(item), inner(first));
            }
        }
    }
    let home = |path: ModulePath| {
        (1..=path.len()).find_map(|len| home_from_export.get(&path[..len]).cloned()).unwrap_or(path)
    };
    let own = |(module, code): (&ModulePath, &String)| {
        Vec::from_iter(imports(module, code).into_iter().map(|path| (module.clone(), home(path))))
    };
    let folders = code.keys().map(|module| module[..module.len() - 1].to_vec()).collect();
    (code.iter().flat_map(own).collect(), folders)
}

#[test]
fn no_module_imports_a_layer_above_it() {
    let (imports, _) = all_imports();
    assert!(imports.len() > 1000, "the imports were not read");
    // What is no layer is an export of lib.rs, which is above them all.
    let layer = |path: &ModulePath| LAYERS.iter().position(|layer| *layer == path[0]).unwrap_or(usize::MAX);
    let upward = imports.iter().filter(|(from, to)| layer(from) == usize::MAX || layer(to) > layer(from));
    let upward: BTreeSet<_> =
        upward.map(|(from, to)| format!("{} imports {}", from.join("::"), to.join("::"))).collect();
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn no_folders_import_each_other_in_a_circle() {
    let (imports, folders) = all_imports();
    let mut edges = BTreeMap::new();
    for (from, to) in &imports {
        let len = from.iter().zip(to).take_while(|(own, other)| own == other).count() + 1;
        if let Some(siblings) = from.get(..len).zip(to.get(..len))
            && folders.contains(siblings.0)
            && folders.contains(siblings.1)
        {
            edges.insert(siblings, format!("{} imports {}", from.join("::"), to.join("::")));
        }
    }
    assert!(edges.len() > 50, "the imports were not read");

    // What is left when all ends of paths have been taken away lies on circles.
    loop {
        let (sources, targets): (BTreeSet<_>, BTreeSet<_>) = edges.keys().copied().unzip();
        let before = edges.len();
        edges.retain(|(from, to), _| targets.contains(from) && sources.contains(to));
        if edges.len() == before {
            break;
        }
    }
    assert!(edges.is_empty(), "{:#?}", edges.values());
}

#[test]
fn the_manual_lists_the_layers_in_their_order() {
    let rows = include_str!("../docs/architecture.md").lines().filter_map(|line| line.strip_prefix("| `"));
    let listed: Vec<_> =
        rows.filter_map(|row| Some(row.split_once("/` |")?.0)).filter(|it| !it.contains('/')).collect();
    assert_eq!(listed, LAYERS);
}
