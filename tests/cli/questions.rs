//! What `explain` says of counts, aggregates, costs and derivations.

use serde_json::json;

use crate::snapshot::snapshot;
use crate::support::{Folder, Outcome, run};

fn explain(flags: &str, program: &str) -> Outcome {
    let outcome = run(&format!("explain --no-fixes {flags}"), program).exits(0);
    assert!(outcome.out.lines().count() <= 40 && outcome.out.lines().all(|line| line.chars().count() <= 120));
    outcome
}

#[test]
fn an_overload_is_counted_however_it_is_written() {
    let mut reports = Vec::new();
    let demands =
        ["{ at(G,1..20) } = 1 :- g(G).", "{ at(G,1..20) } :- g(G). has(G) :- at(G,_). :- g(G), not has(G)."];
    let capacities = [
        ":- at(G,B), at(H,B), G < H.",
        ":- B = 1..20, #count { G : at(G,B) } > 1.",
        ":- B = 1..20, 2 { at(G,B) }.",
    ];
    for demand in demands {
        for capacity in capacities {
            let program = format!("g(1..21). {demand} {capacity}");
            reports.push(explain("", &program));
            run("solve", &program).exits(20);
            assert_eq!(run("count", &program).out, "0\n");
            run("analyze", &program).says("UNSATISFIABLE").says("room for only 20");
        }
    }
    snapshot!(reports);
}

#[test]
fn one_bad_row_among_thousands_is_the_only_one_shown() {
    let rows: String =
        (1..=3000).map(|n| format!("size(i{n},{}).\n", if n == 1717 { 90 } else { 1 })).collect();
    let outcome =
        explain("", &format!("{rows}{{ in(I,a;I,b) }} = 1 :- size(I,_).\n:- in(I,_), size(I,S), S > 9."));
    assert_eq!(outcome.out.matches("size(i").count(), 1);
    snapshot!([outcome]);
}

#[test]
fn a_large_program_is_traced_to_its_lines_without_markers() {
    let program = "n(1..300).\n{ p(X,Y) } :- n(X), n(Y).\nq(X) :- p(X,X).\n:- not p(7,7).\n:- q(X), X < 9.";
    explain("", program).says("p.lp:3 | q(X) :- p(X,X).").says("p.lp:4").says("p.lp:5");
}

#[test]
fn aggregates_constants_and_externals_are_opened_up() {
    snapshot!([
        explain("", "w(a,5). w(b,5). { t(X) } :- w(X,_). :- #sum { W : t(X), w(X,W) } < 9."),
        explain("", "a(1). b(2). :- 2 { a(X); b(X) }."),
        explain("", "#const k = 3.\nk { p(1..2) }."),
        explain("--expect a", "#external e.\na :- e.")
    ]);
}

#[test]
fn a_derivation_goes_down_to_facts_and_choices() {
    let program = "n(1). { c(X) } :- n(X). { d }.\np(X) :- c(X), not d.";
    let report = run("explain --json --why 'p(1)'", program).json();
    let nodes = report["derivation"].as_array().unwrap();
    let kinds: Vec<_> = nodes.iter().map(|node| [&node["atom"], &node["kind"]]).collect();
    assert_eq!(json!(kinds), json!([["p(1)", "derived"], ["c(1)", "chosen"], ["n(1)", "fact"]]));
    assert_eq!(nodes[0]["without"][0]["atom"], "d");
    snapshot!([explain("--why 'p(2)'", program)]);
    run("explain --why 'not d'", program).exits(2);
}

#[test]
fn an_expectation_may_have_variables() {
    let program = "{ e(1,2); e(2,2) }. :- e(X,X).";
    snapshot!([
        explain("--expect 'e(_,2)'", program),
        explain("--expect 'e(X,X)'", program),
        explain("--expect 'not e(_,_)' --expect 'e(1,2)'", program)
    ]);
}

#[test]
fn an_expectation_that_is_not_optimal_has_its_price_and_statement() {
    let program = "{ a; b } = 1.\n#minimize { 1 : a; 4 : b }.";
    let costs = run("explain --json --expect b", program).json()["costs"].clone();
    assert_eq!(
        (&costs["verdict"], &costs["expected"], &costs["best"]),
        (&json!("not_optimal"), &json!([4]), &json!([1]))
    );
    assert_eq!(costs["differences"][0]["source"]["line"], 2);
    assert_eq!(run("explain --json --expect a", program).json()["costs"]["verdict"], "optimal");
}

#[test]
fn a_whole_answer_set_may_be_expected() {
    let folder = Folder::with(&[("p.lp", "f. { a; b }.\nc :- a."), ("yes", "a c"), ("no", "a.\n")]);
    snapshot!([
        folder.run("aspkern explain p.lp --expect-set yes").exits(0),
        folder.run("aspkern explain p.lp --expect-set no").exits(0)
    ]);
}

#[test]
fn a_missing_atom_is_not_followed_into_negative_times() {
    let walk = "pos(1,0).\npos(X+1,T+1) :- pos(X,T), T < 3.\n:- not pos(5,3).";
    let outcome = run("explain --no-fixes", walk);
    assert!(!outcome.out.contains(",-"), "{}", outcome.out);
    snapshot!([outcome]);
}

#[test]
fn a_shown_term_is_not_called_undefined() {
    let mut reports = Vec::new();
    let folder = Folder::with(&[
        ("p.lp", "{ q(1..2) }. :- q(1), q(2). #show. #show pick(X) : q(X)."),
        ("set", "pick(1) pick(2)"),
    ]);
    for flags in ["--expect-set set", "--expect 'pick(3)'"] {
        let outcome = folder.run(&format!("aspkern explain p.lp --no-fixes {flags}"));
        assert!(!outcome.out.contains("nothing defines"), "{}", outcome.out);
        reports.push(outcome);
    }
    snapshot!(reports);
}

#[test]
fn a_count_of_things_with_sizes_gives_the_sizes() {
    let bins = "item(a;b;c). 1 { in(I,1..2) } 1 :- item(I).\n:- B = 1..2, #sum { 5,I : in(I,B) } > 8.";
    snapshot!([run("explain --no-fixes", bins)]);
}

#[test]
fn a_derivation_through_double_negation_has_no_circle() {
    snapshot!([run("explain --why e", "e :- not not e.")]);
    let report = run("explain --json --why a", "a :- b, not not c. b :- not not a. c :- d. { d }.").json();
    let node = |atom: &str| {
        let node = report["derivation"].as_array().unwrap().iter().find(|it| it["atom"] == atom).unwrap();
        json!([node["needs"], node["assumes"]])
    };
    assert_eq!([node("a"), node("b")], [json!([["b", "c"], []]), json!([[], ["a"]])]);
}
