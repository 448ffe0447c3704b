//! No source file imports one that imports it, directly or in a longer circle.
//!
//! A file imports the files that define what it names, however many re-exports lie between.
//! Calls of methods are not followed, since that would take the compiler's types.

mod modules;

use crate::support::root;
use modules::{Modules, Segments};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

/// Ends the search through modules that import each other whole.
const MOST_REEXPORTS: usize = 6;

/// What a path leads to.
enum Target {
    Module(Segments),
    /// An item, by the module that defines it.
    ItemIn(Segments),
}

/// Follows a path from a module. It gives nothing for a local name, or one of another crate.
fn resolve(modules: &Modules, from: &[String], path: &[String], depth: usize) -> Option<Target> {
    let mut here = from.to_vec();
    for (position, name) in path.iter().enumerate() {
        match name.as_str() {
            "crate" => here.clear(),
            "super" => drop(here.pop()),
            "self" => {}
            _ => match look_up(modules, &here, name, position + 1 == path.len(), depth)? {
                Target::Module(module) => here = module,
                item => return Some(item),
            },
        }
    }
    Some(Target::Module(here))
}

/// A module and a function may share a name; only the end of a path can be the function.
fn look_up(
    modules: &Modules,
    here: &[String],
    name: &str,
    is_end: bool,
    depth: usize,
) -> Option<Target> {
    let (module, child) = (&modules[here], [here, &[name.to_owned()]].concat());
    let is_taken = module.items.contains(name) || module.imports.contains_key(name);
    if modules.contains_key(&child) && !(is_end && is_taken) {
        return Some(Target::Module(child));
    }
    if module.items.contains(name) {
        return Some(Target::ItemIn(here.to_vec()));
    }
    let depth = depth.checked_sub(1)?;
    if let Some(path) = module.imports.get(name) {
        return resolve(modules, here, path, depth);
    }
    module
        .globs
        .iter()
        .find_map(|glob| match resolve(modules, here, glob, depth)? {
            Target::Module(other) => look_up(modules, &other, name, is_end, depth),
            Target::ItemIn(_) => None,
        })
}

/// For each file the files that it imports, each with one name that it takes from there.
type Graph = BTreeMap<PathBuf, BTreeMap<PathBuf, String>>;

fn graph(modules: &Modules) -> Graph {
    let mut graph = Graph::new();
    for (here, module) in modules {
        let imported = graph.entry(module.file.clone()).or_default();
        for path in &module.mentions {
            if let Some(Target::ItemIn(other)) = resolve(modules, here, path, MOST_REEXPORTS) {
                imported.insert(modules[&other].file.clone(), path.join("::"));
            }
        }
        imported.remove(&module.file);
    }
    graph
}

/// The shortest circle through a file, which it starts and ends with.
fn circle_through<'a>(graph: &'a Graph, start: &'a PathBuf) -> Option<Vec<&'a PathBuf>> {
    let (mut routes, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(route) = routes.pop_front() {
        for next in graph[route[route.len() - 1]].keys() {
            let longer = [&route[..], &[next]].concat();
            if next == start {
                return Some(longer);
            }
            routes.extend(seen.insert(next).then_some(longer));
        }
    }
    None
}

/// Circles that between them pass through every file that is in one.
fn circles(crate_root: &Path) -> Vec<String> {
    let graph = graph(&modules::read_crate(crate_root));
    let folder = crate_root.parent().unwrap();
    let short = |file: &Path| {
        file.strip_prefix(folder)
            .unwrap()
            .to_str()
            .unwrap()
            .replace('\\', "/")
    };
    let (mut described, mut shown) = (Vec::new(), BTreeSet::new());
    for file in graph.keys() {
        if let Some(circle) = circle_through(&graph, file).filter(|_| !shown.contains(file)) {
            let mut text = short(file);
            for step in circle.windows(2) {
                text += &format!(" -> {} ({})", short(step[1]), graph[step[0]][step[1]]);
            }
            described.push(text);
            shown.extend(circle);
        }
    }
    described
}

#[test]
fn no_source_file_is_in_a_circle_of_imports() {
    let mut roots = vec![
        PathBuf::from("tests/main.rs"),
        "bindings/r/src/rust/src/lib.rs".into(),
    ];
    for member in root().join("crates").read_dir().unwrap() {
        let source = Path::new("crates")
            .join(member.unwrap().file_name())
            .join("src");
        roots.extend([source.join("lib.rs"), source.join("main.rs")]);
    }
    roots.retain(|file| root().join(file).exists());
    assert!(roots.len() > 10, "{roots:?}");
    let mut found = Vec::new();
    for file in roots {
        let circles = circles(&root().join(&file));
        found.extend(
            circles
                .iter()
                .map(|circle| format!("{}: {circle}", file.display())),
        );
    }
    assert!(found.is_empty(), "{found:#?}");
}

/// The circles of a crate with these files, the first of which is its root.
fn circles_of(files: &[(&str, &str)]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    circles(&folder.path().join(files[0].0))
}

#[test]
fn a_circle_is_found_through_reexports_globs_and_macros() {
    let mut files = [
        (
            "lib.rs",
            "mod a; mod b; mod c; pub use a::A as First; pub use b::*;",
        ),
        ("a.rs", "use crate::B; pub struct A(B);"),
        (
            "b.rs",
            "use super::c; pub struct B; fn f() { println!(\"{}\", c::text()); }",
        ),
        ("c.rs", "pub fn text() -> crate::First { todo!() }"),
    ];
    let circle = "a.rs -> b.rs (crate::B) -> c.rs (c::text) -> a.rs (crate::First)";
    assert_eq!(circles_of(&files), [circle]);
    files[3].1 = "pub fn text() {} #[cfg(test)] mod tests { use crate::First; }";
    assert_eq!(circles_of(&files), [""; 0]);
}

#[test]
fn a_parent_may_reexport_a_child_that_needs_it_but_not_call_it() {
    let child = ("fit.rs", "use super::Data; pub fn fit(_: Data) {}");
    let parent = "mod fit; pub use fit::fit; pub struct Data;";
    assert_eq!(circles_of(&[("lib.rs", parent), child]), [""; 0]);
    let calling = format!("{parent} fn run() {{ fit(Data) }}");
    assert_eq!(circles_of(&[("lib.rs", &calling), child]).len(), 1);
}
