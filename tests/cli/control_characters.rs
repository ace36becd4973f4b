//! Control characters in strings and file names.

use crate::support::Folder;

const NAME: &str = "n\x1b[2J\n.lp";
const ATOM: &str = "p(\"\x1b[1m\x07\u{9b}\x7f\r\")";

fn folder() -> Folder {
    Folder::with(&[
        (NAME, &format!("{{ {ATOM} }}.\n:- p(X). :- not p(_).\nb(X) :- pp(X).\n")),
        ("some.lp", &format!("{{ {ATOM} }}.\n")),
        ("odds.lp", &format!("0.5::{ATOM}. query(p(X)).\n")),
    ])
}

fn has_control(text: &str) -> bool {
    text.contains(|character: char| character.is_control() && character != '\n') || text.contains("\n.lp")
}

#[test]
fn none_reaches_a_report_or_a_message() {
    let folder = folder();
    let commands = [
        "explain n*.lp",
        "explain n*.lp --json --no-fixes",
        "explain some.lp --why 'p(_)'",
        "analyze n*.lp",
        "analyze some.lp --html -",
        "graph n*.lp --by atom",
        "graph n*.lp --by atom --to svg",
        "lint n*.lp",
        "lint n*.lp --short",
        "equiv some.lp n*.lp --no-fixes",
        "check --form kernel some.lp",
        "kernel some.lp --trace -o /dev/null",
        "wfs some.lp",
        "count some.lp --marginals",
        "prob odds.lp",
        "prob odds.lp --mpe",
        "count $'gone\\e[2J.lp'",
        "count $'--\\e[2J\\a'",
        "count some.lp --assume $'\\e[2J'",
    ];
    for command in commands {
        let outcome = folder.run(&format!("aspkern {command} 2>&1"));
        assert!(!outcome.out.is_empty() && !has_control(&outcome.out), "{command}: {:?}", outcome.out);
    }
    for command in ["explain n*.lp --no-fixes -Wnone", "lint n*.lp"] {
        let shown = folder.on_terminal(command);
        assert!(shown.contains("␛[2J") && !shown.contains("\x1b[2J") && !shown.contains('\x07'), "{shown:?}");
    }
}

#[test]
fn what_other_programs_read_is_exact_except_on_a_terminal() {
    let folder = folder();
    for command in ["solve 0 some.lp", "kernel some.lp"] {
        folder.run(&format!("aspkern {command}")).says(ATOM);
        let shown = folder.on_terminal(command);
        assert!(shown.contains("p(\"␛[1m␇") && !shown.contains('\x07'), "{shown:?}");
    }
    assert_eq!(folder.run("aspkern wfs some.lp --json").json()["undefined"][0], ATOM);
}

#[test]
fn the_json_of_solve_escapes_those_that_json_would_allow() {
    let atom = "p(\"\u{9b}2J\x7f\")";
    let outcome = Folder::with(&[("p.lp", &format!("{atom}."))]).run("aspkern solve p.lp --outf=2");
    assert!(!has_control(&outcome.out));
    assert_eq!(outcome.answer_sets(), [atom]);
}

#[test]
fn the_json_of_expand_escapes_them_too() {
    let atom = "p(\"\u{9b}2J\x7f\")";
    let folder = Folder::with(&[("p.lp", &format!("{atom}."))]);
    folder.run("aspkern kernel p.lp -o core.lp --expansion rest.lp").exits(0);
    let outcome = folder.run("aspkern solve core.lp | aspkern expand --expansion rest.lp --outf=2");
    assert!(!has_control(&outcome.out));
    assert_eq!(outcome.answer_sets(), [atom]);
}
