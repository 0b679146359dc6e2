//! The rules of `docs/architecture.md` that the compiler does not keep.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the bottom up. A module may import only from earlier ones.
const LAYERS: &str =
    "base clauses space problem measure incumbent place prove search solve catalogue io study plot command";

/// The text of each module, by its path such as `io::text`.
type Sources = BTreeMap<String, String>;

fn sources(folder: &Path, module: &str, found: &mut Sources) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let inner = if name == "mod" { module.into() } else { format!("{module}::{name}") };
        if path.is_file() {
            found.insert(inner.trim_start_matches(':').into(), std::fs::read_to_string(&path).unwrap());
        } else if name != "bin" {
            sources(&path, &inner, found);
        }
    }
}

fn library() -> Sources {
    let mut found = Sources::new();
    sources(Path::new("src"), "", &mut found);
    found
}

/// Without comments and tests.
fn code(module: &str, text: &str) -> String {
    let is_test = ["lib", "testing"].contains(&module) || module.ends_with("tests");
    let text = if is_test { "" } else { text.split("#[cfg(test)]\nmod tests {").next().unwrap() };
    text.lines().map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n")
}

/// The paths of the use tree at the start of `text`.
fn expand(text: &mut &str) -> Vec<String> {
    let end = text.find(|mark: char| !mark.is_alphanumeric() && !"_:".contains(mark)).unwrap_or(text.len());
    let (prefix, rest) = text.split_at(end);
    *text = rest;
    let mut paths = Vec::new();
    while prefix.ends_with(':') && text.starts_with(if paths.is_empty() { '{' } else { ',' }) {
        *text = text[1..].trim_start();
        paths.extend(expand(text).into_iter().map(|path| format!("{prefix}{path}")));
        *text = &text[text.find([',', '}']).unwrap()..];
    }
    if paths.is_empty() {
        return vec![prefix.into()];
    }
    *text = &text[1..];
    paths
}

/// Every path in `module` that starts with `crate`, `super` or `self`, from the root.
fn paths(module: &str, sources: &Sources) -> Vec<Vec<String>> {
    let code = code(module, &sources[module]);
    let starts = ["crate::", "super::", "self::"].into_iter().flat_map(|root| code.match_indices(root));
    let absolute = |path: String| {
        let mut whole: Vec<String> = module.split("::").map(Into::into).collect();
        for segment in path.split("::") {
            match segment {
                "crate" => whole.clear(),
                "super" => _ = whole.pop(),
                "self" | "" => {}
                _ => whole.push(segment.into()),
            }
        }
        whole
    };
    starts
        .filter(|(at, _)| !code[..*at].ends_with(':'))
        .flat_map(|(at, _)| expand(&mut &code[at..]))
        .map(absolute)
        .collect()
}

/// The module that defines what `path` names, through any re-exports. What is in no module is the library's root.
fn home(path: &[String], sources: &Sources) -> String {
    let Some(depth) = (1..=path.len()).rfind(|&depth| sources.contains_key(&path[..depth].join("::"))) else {
        return "lib".into();
    };
    let module = path[..depth].join("::");
    let is_export = |other: &Vec<String>| {
        other.len() > depth + 1 && other.starts_with(&path[..depth]) && other.last() == path.get(depth)
    };
    paths(&module, sources).into_iter().find(is_export).map_or(module, |export| home(&export, sources))
}

fn faults(sources: &Sources) -> Vec<String> {
    let top = |module: &str| module.split("::").next().unwrap().to_owned();
    let level = |module: &str| LAYERS.split_whitespace().position(|layer| layer == top(module)).unwrap_or(usize::MAX);
    let (mut faults, mut imports) = (Vec::new(), BTreeMap::<&str, BTreeSet<String>>::new());
    for module in sources.keys() {
        if code(module, &sources[module]).contains("dyn Any") {
            faults.push(format!("{module} has a dyn Any, which can carry anything past the layers"));
        }
        // The command stands on the public API, as any other program would.
        let is_internal = |used: &String| (top(module), &**used) != ("command".into(), "lib");
        for used in paths(module, sources).iter().map(|path| home(path, sources)).filter(is_internal) {
            if level(&used) > level(module) || level(module) == usize::MAX {
                faults.push(format!("{module} imports {used}, which is not below it"));
            } else if *module != used && !module.starts_with(&format!("{used}::")) {
                // A folder's `mod.rs` may define what its files share.
                imports.entry(module).or_default().insert(used);
            }
        }
    }
    // What imports nothing that is left, or is imported by nothing, cannot be on a circle.
    while let Some(&free) = imports.keys().find(|&&module| {
        imports[module].iter().all(|used| !imports.contains_key(&**used))
            || imports.values().all(|used| !used.contains(module))
    }) {
        imports.remove(free);
    }
    let left: BTreeSet<_> = imports.keys().copied().collect();
    imports.values_mut().for_each(|used| used.retain(|used| left.contains(&**used)));
    faults.extend((!imports.is_empty()).then(|| format!("there is a circle among {imports:?}")));
    faults
}

#[test]
fn imports_point_down_the_layers() {
    assert_eq!(faults(&library()), [""; 0]);
}

#[test]
fn a_wrong_import_is_caught() {
    for (module, import, fault) in [
        (
            "place::linear",
            "use crate::{base::error::Error, solve::{Outcome, Settings}};",
            "imports solve::outcome, which is not",
        ),
        ("measure::boxes::shift", "fn f() { crate::evaluate(); }", "imports lib"),
        ("io::values", "use super::Runs;", "a circle"),
        ("io::json", "use crate::study::design::Designer;", "imports study::design, which is not"),
        ("space::table", "use crate::command::output;", "imports command::output, which is not"),
        ("base::sum", "use std::any::Any; fn f(_: &dyn Any) {}", "dyn Any"),
    ] {
        let mut sources = library();
        sources.get_mut(module).unwrap().insert_str(0, import);
        assert!(faults(&sources).iter().any(|found| found.contains(fault)), "{import}: {:?}", faults(&sources));
    }
}

/// The functions of `vectorised!`, and the files that use `in_lanes!`, which no test names as its plain twin.
/// A comment counts only if it stands on a test that asserts something.
fn without_twin(sources: &Sources) -> Vec<String> {
    let mut named = String::new();
    for (text, at) in
        sources.values().flat_map(|text| text.match_indices("plain twin of").map(move |found| (text, found.0)))
    {
        let (comment, mut item) = text[at..].split_once('\n').unwrap();
        while item.trim_start().starts_with("///") {
            item = item.split_once('\n').unwrap().1;
        }
        let test = item.trim_start().strip_prefix("#[test]").map(|rest| rest.split("#[test]").next().unwrap());
        named += if test.is_some_and(|test| test.contains("assert")) { comment } else { "" };
    }
    let mut wanted = Vec::new();
    for (module, text) in sources.iter().filter(|source| source.0 != "base::lanes") {
        let code = code(module, text);
        let functions = code
            .split("\nvectorised! {")
            .skip(1)
            .map(|block| block.split_once("fn ").unwrap().1.split(['(', '<']).next().unwrap());
        wanted.extend(
            functions.map(String::from).chain(code.contains("in_lanes!(").then(|| module.replace("::", "/") + ".rs")),
        );
    }
    assert!(wanted.len() >= 15);
    wanted.into_iter().filter(|name| !named.contains(&format!("`{name}`"))).collect()
}

#[test]
fn all_vector_code_has_a_plain_twin() {
    assert_eq!(without_twin(&library()), [""; 0]);
    for (from, to) in [("plain twin of", "friend of"), ("#[test]", ""), ("assert", "drop")] {
        let mut sources = library();
        sources.entry("measure::boxes::chains".into()).and_modify(|text| *text = text.replace(from, to));
        assert_eq!(without_twin(&sources), ["measure/boxes/chains.rs"]);
    }
}
