//! The parser takes what gringo takes, and gringo reads what it prints as it read the original.
//!
//! `ASPKERN_SEEDS` makes the random runs longer, and `ASPKERN_PROGRAMS` names a folder with more programs.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::{generator, gringo};
use crate::base::Budget;
use crate::ground::gringo::{ground, without_octals};
use crate::program::Grounding;
use crate::program::format::{Export, aspif};
use crate::source::{Rewrite, Sources};
use crate::syntax::{Directive, Edits, mistake, statements};
use crate::testing::for_each_seed;

/// Included files are not there to be read.
fn without_includes(text: &str) -> String {
    let mut edits = Edits::new(text);
    for statement in statements(text) {
        if let Some(Directive::IncludeFile(_) | Directive::IncludeBuiltIn(_)) = statement.directive() {
            edits.replace_in_lines(statement.span, String::new());
        }
    }
    without_octals(&edits.apply()).into_owned()
}

/// Nothing if the text has a mistake.
fn printed(text: &str) -> Option<String> {
    statements(text)
        .map(|statement| mistake(&statement).is_none().then(|| format!("{statement}\n")))
        .collect()
}

/// Returns whether the text is valid.
fn assert_agreement(text: &str, name: &str) -> bool {
    let (ours, theirs) = (printed(text), gringo::statements(text));
    assert_eq!(ours.is_some(), theirs.is_some(), "whether we and gringo take {name}");
    if let Some(ours) = ours {
        assert!(gringo::statements(&ours) == theirs, "{name} is printed as {ours:.2000}");
    }
    theirs.is_some()
}

/// In aspif, or nothing if gringo rejects the text or takes long.
fn ground_program(text: &str) -> Option<Vec<u8>> {
    let budget = Budget::default().with_time_limit(Duration::from_secs(5));
    let mut sources = Sources::default();
    sources.add(String::new(), text.to_owned());
    let settings = Grounding { limit: 100_000, ..Grounding::default() };
    let program = ground(Rewrite::new(&sources), &settings, &budget).ok()?;

    let export = Export {
        parts: vec![&program.rules],
        edges: &program.edges,
        inputs: &program.externals,
        atoms: program.rules.atoms().collect(),
        names: &program.names,
        texts: &program.texts,
        directives: Some(&program),
    };
    let mut written = Vec::new();
    aspif::write(&export, &mut written).unwrap();
    Some(written)
}

/// Returns whether the text could be grounded.
fn assert_same_ground_program(text: &str, name: &str) -> bool {
    let Some((original, printed)) = ground_program(text).zip(printed(text)) else { return false };
    assert!(ground_program(&printed) == Some(original), "{name} grounds differently as {printed:.2000}");
    true
}

#[test]
fn on_generated_texts_and_slips_in_them() {
    let (valid, invalid) = (AtomicUsize::new(0), AtomicUsize::new(0));
    for_each_seed(5000, |rng| {
        let mut tokens = generator::tokens(rng);
        if rng.bool() {
            generator::slip(&mut tokens, rng);
        }
        let text = without_includes(&generator::text(&tokens, rng));
        let tally = if assert_agreement(&text, &format!("{text:?}")) { &valid } else { &invalid };
        tally.fetch_add(1, Ordering::Relaxed);
    });

    let (valid, invalid) = (valid.into_inner(), invalid.into_inner());
    println!("{valid} texts are valid, and {invalid} are not");
    assert!(valid.min(invalid) * 4 > valid.max(invalid));
}

#[test]
fn on_the_ground_programs_of_generated_texts() {
    let grounded = AtomicUsize::new(0);
    for_each_seed(300, |rng| {
        let text = format!("{{ a; b; p(0..2); q(a) }}. {}", generator::text(&generator::tokens(rng), rng));
        grounded.fetch_add(assert_same_ground_program(&text, &format!("{text:?}")).into(), Ordering::Relaxed);
    });

    let grounded = grounded.into_inner();
    println!("{grounded} texts were grounded");
    assert!(grounded > 30);
}

fn add_programs(folder: &Path, programs: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            add_programs(&path, programs);
        } else if path.extension().is_some_and(|extension| extension == "lp") {
            programs.push(path);
        }
    }
}

#[test]
fn on_files() {
    let mut programs = Vec::new();
    add_programs(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"), &mut programs);
    if let Some(folder) = std::env::var_os("ASPKERN_PROGRAMS") {
        add_programs(Path::new(&folder), &mut programs);
    }

    let (mut valid, mut grounded) = (0, 0);
    for path in &programs {
        let text = without_includes(&String::from_utf8_lossy(&std::fs::read(path).unwrap()));
        let name = path.display().to_string();
        valid += usize::from(assert_agreement(&text, &name));
        grounded += usize::from(assert_same_ground_program(&text, &name));
    }
    println!("of {} files, {valid} are valid and {grounded} were grounded", programs.len());
    assert!(grounded > 0);
}
