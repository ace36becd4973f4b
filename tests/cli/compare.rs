//! `equiv`.

use serde_json::json;

use crate::snapshot::snapshot;
use crate::support::{Folder, Outcome};

pub fn equiv(flags: &str, old: &str, new: &str) -> Outcome {
    Folder::with(&[("old.lp", old), ("new.lp", new)]).run(&format!("aspkern equiv old.lp new.lp {flags}"))
}

const RELIABILITY: &str = include_str!("../../examples/reliability.lp");

#[test]
fn different_encodings_are_proved_equivalent_without_listing_their_answer_sets() {
    let (choices, cycles) =
        (include_str!("../../examples/colouring.lp"), include_str!("../../examples/colouring-cycles.lp"));
    equiv("--with examples/grid.lp -c n=12", choices, cycles).exits(0);
    let backward = RELIABILITY
        .replace("#min", "#least")
        .replace("#max", "#min")
        .replace("#least", "#max")
        .replace("reached", "leads");
    equiv("--with examples/grid.lp -c n=5", RELIABILITY, &backward).exits(0);
    let with_links = RELIABILITY.replace(
        "reached(V) :- reached(U), up(U,V).",
        "go(U,V) :- up(U,V). reached(V) :- go(U,V), reached(U).",
    );
    equiv("--with examples/grid.lp -c n=12", RELIABILITY, &with_links).exits(0);
}

#[test]
fn hidden_guesses_may_differ() {
    let guessed =
        "{ h(1..40); noise(1..40) }. p(I) :- h(I), noise(I). p(I) :- h(I), not noise(I). #show p/1.";
    equiv("", "{ p(1..40) }.", guessed).exits(0);
}

#[test]
fn a_counterexample_names_its_side_and_the_lines_against_it() {
    let found = equiv("--json", "{ p(1..3) }.\n:- p(X), p(X+1).", "{ p(1..3) }. :- p(1), p(2).")
        .exits(1)
        .json()["counterexample"]
        .clone();
    assert_eq!((&found["side"], &found["answer_set"]), (&json!("second"), &json!(["p(2)", "p(3)"])));
    assert_eq!(
        (&found["explanation"]["rules"][0]["file"], &found["explanation"]["rules"][0]["line"]),
        (&json!("old.lp"), &json!(2))
    );
}

#[test]
fn different_shown_predicates_are_said_first() {
    let outcome = equiv("", "{ a }. b :- a.", "{ a }. c :- a.").exits(1).says("--on a/0");
    assert!(outcome.out.starts_with("note: the two sides show different predicates"));
    equiv("--on a/0", "{ a }. b :- a.", "{ a }. c :- a.").exits(0);
    equiv("--on typo/1", "a.", "b.").exits(2);
}

#[test]
fn inputs_cover_every_instance_and_give_a_small_one() {
    let old = "#external e(1..4,1..4). r(X,Y) :- e(X,Y). r(X,Z) :- r(X,Y), e(Y,Z). #show r/2.";
    let bounded = "#external e(1..4,1..4). r(X,Y) :- e(X,Y). r(X,Z) :- e(X,Y), e(Y,Z). #show r/2.";
    equiv("", old, bounded).exits(0);
    assert_eq!(
        equiv("--inputs --json", old, bounded).exits(1).json()["counterexample"]["instance"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
    snapshot!([equiv("--inputs", old, &old.replace("r(X,Y), e(Y,Z)", "e(X,Y), r(Y,Z)")).exits(0)]);
}

#[test]
fn an_input_of_one_side_is_not_shown_by_the_other() {
    snapshot!([equiv("--inputs", "#external e. #external f. a :- e.", "#external e. a :- e.").exits(1)]);
}

#[test]
fn facts_hide_no_rule_from_strong_equivalence() {
    equiv("--strong", "p(1..2). x :- b.", "p(1..2). x :- b. { b }.").exits(1);
    equiv("--strong", "p(1..2). x :- b.", "p(1). p(2). x :- b.").exits(0);
    equiv("--strong", "#infimum < #count { 1 : a } < 1.", "").exits(1);
}

#[test]
fn strong_equivalence_takes_programs_as_written() {
    let mut reports = Vec::new();
    reports.push(equiv("--strong", "a :- b.", "").exits(1));
    reports.push(equiv("--strong", "a; b.", "a :- not b. b :- not a.").exits(1));
    equiv("--strong", "{ a } :- b.", "a :- b, not not a.").exits(0);
    equiv("--strong", "a :- 1 { b; c }.", "a :- b. a :- c.").exits(0);
    equiv("--strong", "a :- 2 { b; c }.", "").exits(1);
    reports.push(equiv("--strong", "\np(X) :- q(X).", "").exits(65));
    reports.push(equiv("--strong", "a :- #sum { 1 : b; -1 : c } != 0.", "").exits(65));
    snapshot!(reports);
}

#[test]
fn a_context_cannot_name_what_one_side_has_as_a_constant() {
    let folder = Folder::with(&[("a.lp", "#const n=1. a :- b(n)."), ("b.lp", "a :- b(n).")]);
    for sides in ["a.lp b.lp", "b.lp a.lp"] {
        let outcome = folder.run(&format!("aspkern equiv --strong {sides}"));
        let words = if outcome.code == 1 { "b(1)" } else { "a.lp:1: error: strong equivalence" };
        outcome.says(words);
    }
}

#[test]
fn a_verdict_without_any_answer_set_says_so() {
    let (old, new) = ("{ in(1..n) } = 3. #show in/1.", "{ in(1..n) } 3. :- not 3 { in(_) }. #show in/1.");
    snapshot!([equiv("-c n=2", old, new).exits(0)]);
    assert_eq!(equiv("-c n=3 --json", old, new).exits(0).json()["vacuous"], false);

    let files = [("old.lp", old), ("new.lp", new), ("i.lp", "#const n=2."), ("j.lp", "#const n=4.")];
    let report =
        Folder::with(&files).run("aspkern equiv old.lp new.lp --each i.lp --each j.lp --json").json();
    assert_eq!((&report["vacuous"], &report["vacuous_with"]), (&json!(false), &json!(["i.lp"])));
}

#[test]
fn hidden_guesses_are_matched_by_what_determines_them() {
    let rooms = "course(1..6). slot(1..8). room(1..2). #show in/3.
        :- room(R), slot(S), #count { C : in(C,R,S) } > 1.";
    let old = format!(
        "{rooms} {{ at(C,S) : slot(S) }} = 2 :- course(C). {{ in(C,R,S) : room(R) }} = 1 :- at(C,S)."
    );
    let renamed = old.replace("at(C,S)", "when(S,C)");
    let without = format!(
        "{rooms} {{ in(C,R,S) : room(R) }} 1 :- course(C), slot(S). :- course(C), #count {{ S : in(C,_,S) }} != 2."
    );
    for new in [renamed, without] {
        equiv("--time-limit 60", &old, &new).exits(0);
    }
}

#[test]
fn a_wide_choice_is_not_searched_against_itself() {
    let program = "1 { p(1..10000) } 1. goal :- p(1).";
    equiv("--time-limit 20", program, program).exits(0);
}
