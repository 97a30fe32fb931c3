//! The shape of the source that `docs/architecture.md` promises.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// A module uses only those before it.
const LAYERS: &str = "error watch numerics astro formula dynamics mission formulation input problem trajectory \
                      scvx averaged indirect shape solve study output internal";

type Module = Vec<String>;

fn sources(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        match path.is_dir() {
            true => sources(&path, found),
            false => found.extend(path.extension().is_some_and(|extension| extension == "rs").then_some(path)),
        }
    }
}

/// The paths of a `use` tree, with its braces multiplied out.
fn paths(tree: &str) -> Vec<String> {
    let Some((stem, rest)) = tree.split_once('{') else { return vec![tree.trim().to_owned()] };
    let mut depth = 0;
    let branches = rest[..rest.rfind('}').unwrap()].split(|letter| {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        letter == ',' && depth == 0
    });
    Vec::from_iter(branches).into_iter().flat_map(paths).map(|path| format!("{}{path}", stem.trim())).collect()
}

/// Each file of the library, and the files that its code imports from. Tests are left out.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let (root, mut files) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new());
    sources(&root, &mut files);
    let module = |file: &PathBuf| -> Module {
        let stem = file.strip_prefix(&root).unwrap().with_extension("");
        stem.iter().map(|part| part.to_string_lossy().into_owned()).filter(|part| part != "mod").collect()
    };
    let is_library = |own: &Module| !["bin", "lib"].contains(&&own[0][..]) && !own[own.len() - 1].ends_with("tests");
    let modules: BTreeSet<_> = files.iter().map(module).filter(is_library).collect();
    let used = |file: &PathBuf| {
        let (own, text) = (module(file), std::fs::read_to_string(file).unwrap());
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let trees = ["\nuse ", "\npub use "].into_iter().flat_map(|start| code.split(start).skip(1));
        let resolved = trees.flat_map(|tree| paths(tree.split(';').next().unwrap())).filter_map(|path| {
            let mut target = own.clone();
            for part in path.split("::") {
                match part {
                    "crate" => target.clear(),
                    "super" => drop(target.pop()),
                    name => target.push(name.to_owned()),
                }
            }
            (1..=target.len()).rev().map(|length| target[..length].to_vec()).find(|start| modules.contains(start))
        });
        (own.clone(), resolved.filter(|other| *other != own).collect())
    };
    files.iter().filter(|file| is_library(&module(file))).map(used).collect()
}

#[test]
fn no_two_files_import_each_other() {
    let imports = imports();
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > imports.len());
    let pairs = imports.iter().flat_map(|(file, others)| others.iter().map(move |other| (file, other)));
    let mutual: Vec<_> = pairs.filter(|(file, other)| file < other && imports[*other].contains(*file)).collect();
    assert!(mutual.is_empty(), "{mutual:?}");
}

#[test]
fn a_module_uses_only_those_before_it() {
    let rank = |file: &Module| LAYERS.split_whitespace().position(|layer| layer == file[0]).expect(&file[0]);
    let imports = imports();
    let pairs = imports.iter().flat_map(|(file, others)| others.iter().map(move |other| (file, other)));
    let upward: Vec<_> = pairs.filter(|(file, other)| rank(other) > rank(file)).collect();
    assert!(upward.is_empty(), "{upward:?}");
}
