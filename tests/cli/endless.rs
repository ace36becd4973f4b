//! The refusal of a grounding that never ends. The proofs themselves are tested in the library.

use crate::snapshot::snapshot;
use crate::support::{Folder, run};

const TWO_RULES: &str = "awake(0).\nasleep(night,T+1) :- awake(T).\nawake(T) :- asleep(_,T).";

#[test]
fn every_command_that_grounds_refuses_with_the_lines_of_the_recursion() {
    let mut reports = Vec::new();
    for command in ["solve", "count", "kernel", "wfs", "explain", "analyze", "graph", "prob", "equiv p.lp"] {
        reports.push(run(command, TWO_RULES).exits(75));
    }
    reports.push(run("solve", "#include <incmode>. p(a). p(f(X,X)) :- p(X).").exits(75));
    snapshot!(reports);
}

#[test]
fn no_limit_is_high_enough() {
    let mut reports = Vec::new();
    for limit in [0, 10, 1_000_000_000_000_u64] {
        reports.push(run(&format!("count --ground-limit {limit}"), TWO_RULES).exits(75));
    }
    snapshot!(reports);
}

#[test]
fn a_bound_that_nothing_sets_is_named() {
    let program = "t(0). t(T+1) :- t(T), T < n.";
    snapshot!([run("count", program).exits(75)]);
    run("count -c n=5", program).exits(0);
}

#[test]
fn an_error_comes_first_as_it_does_in_gringo() {
    snapshot!([run("count", "p(0). p(X+1) :- p(X). q(Y).").exits(65)]);
}

#[test]
fn a_fact_in_another_file_can_end_the_recursion() {
    let folder = Folder::with(&[("e.lp", "p(0). p(X+1) :- p(X), not last(X)."), ("i.lp", "last(5000).")]);
    snapshot!([folder.run("aspkern count e.lp").exits(75)]);
    folder.run("aspkern count e.lp i.lp").exits(0);
}
