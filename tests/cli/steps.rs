//! Program parts, `--steps` and clingo's incremental loop. The Python tests hold them against clingo itself.

use crate::snapshot::snapshot;
use crate::support::{Folder, answer_sets, run};

const WALK: &str = "#include <incmode>.
at(0,0).
#program step(t).
{ at(X+1,t); at(X,t) } = 1 :- at(X,t-1).
#program check(t).
:- query(t), not at(3,t).";
const ENDLESS: &str = "#include <incmode>.\n#program check(t).\n:- query(t).";

#[test]
fn other_parts_are_ignored_with_a_note() {
    let program = "a.\n#program acid(k). b(k).\n#program base(). c.\n#program step(t). :- a.";
    assert_eq!(answer_sets(program), ["a c"]);
    snapshot!([run("count", program).exits(0)]);
    assert!(run("explain --json", program).json()["consistent"].as_bool().unwrap());
}

#[test]
fn an_included_file_starts_in_the_part_of_its_include_and_the_base_part_follows() {
    let top = "#program step(t). #include \"x.lp\". y(t). #program step(t). #include \"x.lp\". z(t).";
    let folder = Folder::with(&[("top.lp", top), ("x.lp", "x(t)."), ("next.lp", "w(t).")]);
    let outcome = folder.run("aspkern solve --outf=2 --steps 1 top.lp next.lp");
    assert_eq!(outcome.answer_sets(), ["query(1) w(t) x(1) y(t) z(1)"]);
}

#[test]
fn a_file_that_is_included_twice_is_read_where_clingo_first_meets_it() {
    let folder = Folder::with(&[
        ("m.lp", "#include \"a.lp\".\n#program step(t).\n#include \"b.lp\"."),
        ("a.lp", "#include \"b.lp\". a."),
        ("late.lp", "#program step(t). #include \"b.lp\"."),
        ("b.lp", "b."),
    ]);
    for (files, shown) in [("m.lp", "a b"), ("late.lp a.lp", "a b"), ("a.lp late.lp", "a")] {
        assert_eq!(folder.run(&format!("aspkern solve --outf=2 {files}")).answer_sets(), [shown], "{files}");
    }
}

#[test]
fn the_loop_stops_at_the_first_step_with_an_answer_set() {
    let report = run("solve --outf=2", WALK).exits(10).json();
    assert_eq!(report["Calls"], 4);
    assert_eq!(report["Call"][3]["Witnesses"][0]["Value"].as_array().unwrap().len(), 5);
    assert_eq!(run("solve 0 --outf=2 -c imin=5", WALK).exits(30).json()["Models"]["Number"], 1 + 4);
    run("solve -c imax=3", WALK).exits(20).says("Calls        : 3");
}

#[test]
fn other_commands_need_the_number_of_steps() {
    for command in ["count", "explain", "kernel", "analyze", "graph", "wfs"] {
        run(command, WALK).exits(65).says("p.lp:1: error: ").says("--steps N");
    }
    assert_eq!(run("count --steps 5", WALK).out, "10\n");
    assert_eq!(run("count --steps 5", WALK.trim_start_matches("#include <incmode>.")).out, "10\n");
    run("count --steps 5", "{ a }.").says("--steps has no effect");
}

#[test]
fn the_atoms_of_the_steps_are_not_called_undefined() {
    let program =
        "#program step(t). p(t). q(t) :- p(_). #program check(t). :- query(t), not p(t). #show p/1.";
    assert_eq!(run("count --steps 1", program).exits(0).errors, "");
}

#[test]
fn a_step_sees_no_later_one() {
    let program = "#program step(t). p(t). last(t) :- not p(t+1).\n#program check(t).\n:- query(t), last(1).";
    snapshot!([run("explain --steps 2", program).exits(0)]);
    let outcome = run("solve 0 --outf=2 --steps 2", "#program step(t). r(t) :- not r(t+1).");
    assert_eq!(outcome.answer_sets(), ["query(2) r(1) r(2)"]);
    let program = "#program step(t). r(t) :- not r(t+1). { -r(t) } :- not -r(t+1).";
    assert_eq!(run("count --steps 2", program).out, "1\n");
}

#[test]
fn an_explanation_cites_the_parts_with_their_steps() {
    snapshot!([run("explain --steps 2", WALK).exits(0)]);
}

#[test]
fn a_script_that_only_drives_the_steps_is_not_needed_for_them() {
    let program = format!("{WALK}\n#script (python)\ndef main(control): pass\n#end.");
    run("solve", &program).exits(65).says("add --steps N instead");
    assert_eq!(run("count --steps 4", &program).says("the script is not run").out, "4\n");
}

#[test]
fn an_atom_of_two_steps_is_an_error_of_the_loop() {
    let program = "#include <incmode>. #const imin = 3. #program step(t). { p(t) }. done :- p(t).";
    let outcome =
        run("solve --outf=2", program).exits(65).says("p.lp:1: error: done is derived in two steps");
    assert_eq!(outcome.json()["Result"], "UNKNOWN");
}

#[test]
fn an_atom_of_two_steps_is_refused_however_the_steps_are_grounded() {
    let steps = [
        "p(t); q(t). a :- p(t).",
        "{ p(t) }. a :- p(t), query(t).",
        "{ p(t) }. { a } :- p(t).",
        "{ p(t) }. a :- p(1), t = 1. a :- t = 2.",
    ];
    for (rules, command) in
        steps.into_iter().flat_map(|it| [(it, "solve --engine kernel"), (it, "count --steps 2")])
    {
        let program = format!("#include <incmode>. #const imin = 3.\n#program step(t). {rules}");
        run(command, &program).exits(65).says("p.lp:2: error: a is derived in two steps");
    }
    run("count --steps 1", "{ p(1) }. #program step(t). { p(t) }.").exits(65).says("p(1) is derived in two");

    let facts_first = "a. #external e. #program step(t). { p(t) }. a :- p(t). n(1..t). e :- p(t), t = 2.";
    assert_eq!(run("count --steps 2", facts_first).out, "4\n");
}

#[test]
fn an_external_that_depends_on_the_earlier_calls_is_refused_at_a_horizon() {
    let program = |rules: &str| format!("d(1). #program check(t). {{ x(t) }}. y(t) :- query(t).\n{rules}");
    for condition in ["query(t)", "query(t-1)", "y(t)", "x(t-1)"] {
        let outcome = run("count --steps 2", &program(&format!("#external e(t) : {condition}. [true]")));
        outcome.exits(65).says("p.lp:2: error: the condition of this #external");
    }
    assert_eq!(run("count --steps 2", &program("#external e(t) : d(1). [free]")).out, "64\n");
    assert_eq!(run("count --steps 2", &program("#external e(t) : query(t).")).out, "8\n");
}

#[test]
fn an_endless_loop_says_how_far_it_got() {
    for flags in ["", "--engine kernel"] {
        let outcome = run(&format!("solve --outf=2 --time-limit 1 {flags}"), ENDLESS).exits(1);
        let last = outcome.json()["Calls"].as_u64().unwrap() - 1;
        outcome.says(&format!("at step {last}; steps 0 to {} have no answer set", last - 1));
    }
    let folder = Folder::with(&[("p.lp", ENDLESS)]);
    folder.run("timeout --preserve-status -s INT 1 aspkern solve p.lp").exits(1).says("interrupted at step");
}

#[test]
fn a_loop_that_cannot_end_is_pointed_out() {
    let program = "#include <incmode>. #program step(t). :- t = 2. #program check(t). :- query(t).";
    run("solve -c imax=5", program).exits(20).says("`aspkern explain --steps 2` says why");
}

#[test]
fn an_explanation_says_what_the_steps_have_to_do_with_it() {
    let program = "goal :- at(2). :- not goal. #program step(t). at(t).";
    snapshot!([run("explain --steps 3", program), run("explain --steps 3 --expect 'not query(3)'", WALK)]);
}

#[test]
fn a_goal_that_needs_the_query_is_not_derived_in_two_steps() {
    let program = "#include <incmode>. #program step(t). m(t); n(t).
        #program check(t). goal :- query(t), m(t). :- query(t), not goal. :- query(t), t < 3.";
    run("solve", program).exits(10).says("m(3)");
    assert_eq!(run("count --steps 3", program).exits(0).out, "4\n");
}
