//! Programs that clingo gets right only from version 5.8 on, with patches, or with our help.

use crate::support::{answer_sets, run};

#[test]
fn a_bound_that_overflows_loses_no_atom() {
    let program = "due(5). second(S) :- due(D), 0 <= D, D < 30000, S = 86400*D.";
    assert_eq!(answer_sets(program), ["due(5) second(432000)"]);
}

#[test]
fn hexadecimal_digits_may_be_capitals() {
    assert_eq!(answer_sets("mask(0xFF). mask(0x1B)."), ["mask(255) mask(27)"]);
}

#[test]
fn octal_digits_may_be_zero() {
    let outcome = run("solve --outf=2 -c n=0o100", "p(0o10, 0o7, n, \"0o10\").");
    assert_eq!(outcome.answer_sets(), ["p(8,7,64,\"0o10\")"]);
}

#[test]
fn a_recursion_through_a_conditional_head_loses_no_rule() {
    assert_eq!(answer_sets("power. lit :- power. power : power :- lit."), ["lit power"]);
    assert_eq!(answer_sets("{ a }. a : a; d :- a."), ["", "a"]);
    assert_eq!(answer_sets("p(1). p(X+1) : p(X), X < 3 :- p(1)."), ["p(1) p(2)"]);
    assert_eq!(answer_sets("a. c. x :- a. y :- x, a. a : c :- y."), ["a c x y"]);
}

#[test]
fn a_constant_does_not_replace_a_classically_negated_atom() {
    assert_eq!(answer_sets("#const open = 7. -open."), ["-open"]);
}

#[test]
fn grounding_ends_at_the_edges_of_the_integers() {
    let solve = |program| run("solve --outf=2 --time-limit 20", program).answer_sets();
    assert_eq!(solve("r(3). r(4). tie :- r(L), r(H), 2 < H, L < H, H < L."), ["r(3) r(4)"]);
    assert_eq!(solve("s(N) :- N = 2147483646..2147483647."), ["s(2147483646) s(2147483647)"]);
    assert_eq!(solve("a. p(-2147483648/-1)."), ["a"]);
}

#[test]
fn costs_on_three_levels_reach_their_optimum() {
    let program = "{ tea; soup; cake; jam }. :- tea, soup. :- soup, jam.
        #maximize { 1@3,tea : tea; 1@3,soup : soup; 1@3,cake : cake; 2@3,jam : jam }.
        #minimize { 1@2,cake : cake; 1@1,tea : tea; 1@1,soup : soup; 1@1,jam : jam }.";
    let outcome = run("solve -q1 --outf=2 --time-limit 20", program).exits(30);
    assert_eq!(outcome.answer_sets(), ["cake jam tea"]);
    assert_eq!(outcome.json()["Models"]["Costs"], serde_json::json!([-4, 1, 2]));
}

#[test]
fn a_crash_of_gringo_is_a_refusal() {
    let depth = 2_000_000;
    let program = format!("a.\np({}1+1{}).", "f(".repeat(depth), ")".repeat(depth));
    run("solve", &program).exits(65).says("gringo crashed");
}
