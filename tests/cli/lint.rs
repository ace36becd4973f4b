//! `lint` as a command. The checks themselves are tested in the library.

use serde_json::json;

use crate::snapshot::snapshot;
use crate::support::{Folder, run};

const TYPO: &str = "leg(1,2).\n{ seen(\"é\",Y) } :- leg(_,Y), lge(1,Y).";

#[test]
fn a_warning_has_a_caret_a_reason_and_a_suggestion() {
    snapshot!([run("lint", TYPO).exits(1)]);
    assert_eq!(
        run("lint --short", TYPO).exits(1).out,
        "p.lp:2:30: warning: nothing defines lge/2; did you mean leg/2? [undefined-predicate]\n"
    );
    let found = run("lint --json", TYPO).exits(1).json()["diagnostics"][0].clone();
    let fields = ["file", "line", "column", "end_column", "severity", "code"].map(|name| found[name].clone());
    assert_eq!(json!(fields), json!(["p.lp", 2, 30, 38, "warning", "undefined-predicate"]));
}

#[test]
fn hints_and_allowed_warnings_leave_the_exit_code_at_zero() {
    snapshot!([
        run("lint", "{ in(X) } :- node(X). :- in(X), in(Y), edge(X,Y).").exits(0),
        run("lint --allow undefined-predicate,never-applies", TYPO).exits(0),
        run("lint --allow undefined-predicat", TYPO).exits(2),
        run("lint", "a.\n% aspkern: allow(odd-lop)\nb.").exits(1)
    ]);
}

#[test]
fn only_a_program_with_its_input_is_grounded() {
    let folder = Folder::with(&[("e.lp", "{ in(X) } :- n(X).\n:- in(X), X > 9."), ("i.lp", "n(1..3).")]);
    let is_grounded =
        |words: &str| folder.run(&format!("aspkern lint --json {words}")).json()["grounded"] == true;
    assert_eq!(["e.lp", "e.lp i.lp", "e.lp i.lp --no-grounding"].map(is_grounded), [false, true, false]);
    snapshot!([
        folder.run("aspkern lint e.lp i.lp").exits(0),
        folder.run("aspkern lint e.lp i.lp --ground-limit 2").exits(0)
    ]);
}

#[test]
fn files_can_be_checked_one_by_one() {
    let folder = Folder::with(&[("a.lp", "edge(1,2)."), ("b.lp", "n(X) :- edge(X)."), ("c.lp", "p(")]);
    folder.run("aspkern lint a.lp b.lp").exits(1);
    folder.run("aspkern lint --separately a.lp b.lp").exits(0);
    snapshot!([
        folder.run("aspkern lint --separately --short a.lp c.lp").exits(1),
        folder.run("aspkern lint --separately --short none.lp c.lp").exits(65)
    ]);
}

#[test]
fn a_numeric_format_is_refused() {
    snapshot!([run("lint", "asp 1 0 0\n0\n").exits(65)]);
}
