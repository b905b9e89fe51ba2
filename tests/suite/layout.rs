//! `src/` stays a short list of stages, each of which uses only those before it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const SRC: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src");
/// In the order in which data flows. `bin` is a crate of its own, and sees only what is public.
const STAGES: [&str; 9] =
    ["base", "campaign", "design", "plan", "results", "engine", "fpga", "job", "analysis"];

fn may_import(user: &str, used: &str) -> bool {
    let rank = |folder| STAGES.iter().position(|&stage| stage == folder).expect(folder);
    rank(used) <= rank(user) && (user, used) != ("fpga", "engine")
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

/// The words and marks of Rust source, without its comment lines and its unit tests.
fn tokens(source: &str) -> Vec<&str> {
    let (mut tokens, mut is_in_tests) = (Vec::new(), false);
    for line in source.lines().filter(|line| !line.trim_start().starts_with("//")) {
        is_in_tests |= line == "mod tests {";
        let is_mark = |character: char| !character.is_alphanumeric() && character != '_';
        for piece in line.split_inclusive(is_mark).filter(|_| !is_in_tests) {
            let (word, mark) = piece.split_at(piece.trim_end_matches(is_mark).len());
            tokens.extend([word, mark].into_iter().filter(|token| !token.trim().is_empty()));
        }
        is_in_tests &= line != "}";
    }
    tokens
}

/// What `source`, a module `depth` levels below the crate's root, names in that root.
fn names_from_root(source: &str, depth: usize) -> Vec<&str> {
    let (tokens, climb) = (tokens(source), ["super", ":", ":"].repeat(depth));
    let mut names = Vec::new();
    for start in 0..tokens.len() {
        let rest = &tokens[start..];
        match rest.strip_prefix(&["crate", ":", ":"]).or_else(|| rest.strip_prefix(&climb[..])) {
            Some(group @ ["{", ..]) => {
                let mut nesting = 0;
                for pair in group.windows(2) {
                    nesting += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
                    match (nesting, pair[0], pair[1]) {
                        (0, ..) => break,
                        (1, "{" | ",", name) if name != "}" => names.push(name),
                        _ => {}
                    }
                }
            }
            Some([name, ..]) => names.push(*name),
            _ => {}
        }
    }
    names
}

#[test]
fn imports_are_found_in_each_of_their_forms() {
    let source = "use crate::plan::Plan;\nuse crate::{base::{bits, lfsr}, Job,\n};\n// crate::fpga\n\
                  mod tests {\n    use crate::job;\n}\nfn f() -> super::super::engine::E { super::g() }";
    assert_eq!(names_from_root(source, 2), ["plan", "base", "Job", "engine"]);
    assert!(may_import("job", "fpga") && !may_import("plan", "results"));
    assert!(!may_import("engine", "fpga") && !may_import("fpga", "engine"));
}

#[test]
fn src_has_the_stages_and_at_most_twelve_entries() {
    let entries = fs::read_dir(SRC).unwrap().map(|entry| entry.unwrap().file_name());
    let entries: Vec<_> = entries.map(|name| name.into_string().unwrap()).collect();
    let is_known = |name: &String| STAGES.contains(&&**name) || name == "bin" || name == "lib.rs";
    assert!(entries.len() <= 12 && entries.iter().all(is_known), "{entries:?}");
}

#[test]
fn a_folder_imports_only_from_those_before_it() {
    // What `lib.rs` exports counts as the folder's that it comes from.
    let root = fs::read_to_string(Path::new(SRC).join("lib.rs")).unwrap();
    let mut homes = BTreeMap::new();
    for statement in tokens(&root).split(|&token| token == ";") {
        let mut words = statement.iter().copied().skip_while(|&word| word != "use").skip(1);
        if let Some(home) = words.find(|word| STAGES.contains(word)) {
            homes.extend(words.map(|name| (name, home)));
        }
    }
    homes.extend(STAGES.map(|stage| (stage, stage)));

    let mut backwards = Vec::new();
    for stage in STAGES {
        for file in files_below(&Path::new(SRC).join(stage)) {
            if file.extension().is_none_or(|end| end != "rs") || file.ends_with("tests.rs") {
                continue;
            }
            let within = file.strip_prefix(SRC).unwrap();
            let depth = within.components().count() - usize::from(file.ends_with("mod.rs"));
            for name in names_from_root(&fs::read_to_string(&file).unwrap(), depth) {
                if !homes.get(name).is_some_and(|home| may_import(stage, home)) {
                    backwards.push(format!("{} uses {name}", within.display()));
                }
            }
        }
    }
    assert_eq!(backwards, [""; 0]);
}
