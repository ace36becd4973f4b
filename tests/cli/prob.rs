//! `prob` on ProbLog's language, and what it refuses.

use crate::support::{Folder, Outcome, run};

fn prob(flags: &str, program: &str) -> Outcome {
    Folder::with(&[("p.pl", program)]).run(&format!("aspkern prob {flags} p.pl"))
}

#[track_caller]
fn gives(program: &str, expected: &str) {
    let out = prob("", program).exits(0).out;
    assert_eq!(out.split("\n\n").next().unwrap().split_whitespace().collect::<Vec<_>>().join(" "), expected);
}

#[test]
fn prologs_spellings_are_read() {
    gives(
        "0.4::a. p <- \\+ a, true. q :- not(a), fail. query(p). query(q). query(\\+ p).",
        "p: 0.6 \\+p: 0.4 q: 0",
    );
    gives("%**** odds\n/* two\nlines */ .5::'A b'('c'). query('A b'(c)).", "'A b'(c): 0.5");
    gives("n(1). n(2). 0.5::e(X,Y) :- n(X), n(Y), X \\= Y, X =< 1. query(e(_,_)).", "e(1,2): 0.5");
    gives("n(1). 0.5::a(_x) :- n(_x), \\+ m(Any). m(2) :- fail. query(a(1)).", "a(1): 0.5");
}

#[test]
fn a_body_may_have_cases_and_groups() {
    let coins = "0.5::b(1). 0.5::b(2). 0.5::c(2). query(a).";
    for (rule, expected) in [
        ("a :- b(1) ; % or\n b(2).", "a: 0.75"),
        ("a :- (X = 1 ; X = 2), (b(X), c(X)).", "a: 0.25"),
        ("a :- \\+ (b(1) ; b(2), c(2)).", "a: 0.375"),
        ("a :- \\+ (b(X), c(X)), b(1).", "a: 0.375"),
        ("a :- b(X), not((b(Y), Y > X)), X =:= 1.", "a: 0.25"),
        ("a :- \\+ (b(X) ; c(X)).", "a: 0.125"),
        // One choice for both cases, and one for each value.
        ("0.5::a :- b(1) ; b(2).", "a: 0.375"),
        ("0.5::a :- b(X) ; c(X).", "a: 0.53125"),
        ("0.5::a :- b(1) ; some_case_1. some_case_1 :- fail.", "a: 0.25"),
    ] {
        gives(&format!("{coins} {rule}"), expected);
    }
}

#[test]
fn a_test_may_come_first_where_every_caller_gives_its_values() {
    gives("0.5::d(1). 0.5::d(2). a(X,Y) :- X \\= Y, d(X), d(Y). b :- d(X), a(X,2). query(b).", "b: 0.25");
}

#[test]
fn a_variable_has_a_value_once_an_equation_gives_it_one() {
    let coins = "0.5::b(1). 0.5::b(2). 0.5::d(1). query(a).";
    gives(&format!("{coins} a :- X = f(Y), d(Y), X = f(Z), \\+ b(Z)."), "a: 0.25");
    gives(&format!("{coins} a :- p(1). p(X) :- X = Y, \\+ b(Y), d(Y)."), "a: 0.25");
    gives(&format!("{coins} a :- \\+ b(_x)."), "a: 0.25");
}

#[test]
fn a_comment_in_a_prolog_file_ends_with_its_line() {
    gives("%* first\n0.5::a.\n%** last *% 0.5::a.\nquery(a).", "a: 0.5");
}

#[test]
fn flags_take_decimals_and_fractions() {
    prob("-c p=0.6 --query a", "#const p=0. p::a.").exits(0).says("a: 0.6\n");
    prob("-c p=1/4 --query a", "#const p=0. p::a.").exits(0).says("a: 0.25\n");
    prob("--query 'p(1/2)'", "0.3::p(1/2).").exits(0).says("p(1/2): 0.3\n");
    prob("--steps 2 --query 'b(_)'", "0.5::a. #program step(t). 0.5::b(t) :- a.")
        .exits(0)
        .says("b(2): 0.25\n");
}

#[test]
fn arithmetic_is_prologs() {
    gives("0.5::b. n(3). a :- n(X), X/2 > 1, not b. query(a).", "a: 0.5");
    gives("P::a :- P is 1-0.9-0.1. query(a).", "a: 0");
    gives("w(0.5). k(1). 0.5::b(1..2). a :- k(K), #count { X : b(X) } > K. query(a).", "a: 0.25");
    gives("a(X,Y) :- X is 0.1 + 0.2, Y is -2**2. query(a(_,_)).", "a(0.3,-4): 1");
    gives("n(4). P::a :- n(N), P is 1/N. query(a).", "a: 0.25");
    gives("v(0.25). v(2). v(-1.5). big(X) :- v(X), X * 2 > 0.4. query(big(_)).", "big(0.25): 1 big(2): 1");
    gives("a(X,Y,Z) :- X is 7/2, Y is -7//2, Z is 2**3 mod 5. query(a(_,_,_)).", "a(3.5,-4,3): 1");
    gives(
        "odds(a,1/8). odds(b,0.5). P::up(X); 1-P::down(X) :- odds(X,P). query(down(_)).",
        "down(a): 0.875 down(b): 0.5",
    );
    gives("#const p = 0.2. p::a. 1/3::b; 2/3::c. query(a). query(c).", "a: 0.2 c: 0.666666666667");
}

#[test]
fn every_instance_is_a_choice_of_its_own() {
    gives("b(1..2). 0.5::a :- b(_). query(a).", "a: 0.75");
    gives("b(1..2). 0.5::a :- b(1..2). query(a).", "a: 0.75");
    gives("0.5::b(1;2). 0.5::c(1..2). a :- b(X), c(X). query(a).", "a: 0.4375");
    gives("0.5::b(1..3). 0.5::a :- 2 #count { X : b(X) }. query(a).", "a: 0.25");
}

#[test]
fn bounds_and_worlds_without_an_answer_set_are_reported() {
    gives("0.4::a. b :- a, not c. c :- a, not b. query(b).", "b: between 0 and 0.4");

    // Going through the worlds would never end.
    gives("0.01::a(1..100). { b(X) } :- a(X). q :- b(X). query(q).", "q: between 0 and 0.633967658727");

    let odd = "0.4::a.\n0.5::d. 0.1::x.\nb :- d. f :- a, d, not f. query(b).";
    prob("", odd).exits(0).says("b: 0.375\n").says("weigh 0.2,").says("chooses a (p.pl:1), d (p.pl:2).");
    let report = prob("--json --query 'not x' --evidence x", odd).exits(0).json();
    assert_eq!(report["inconsistent"], 0.2);
    assert_eq!(
        report["queries"][1],
        serde_json::json!({"atom": "not x", "lower": 0.0, "upper": 0.0, "exact": true})
    );
}

#[test]
fn the_rest_of_prolog_is_refused_with_its_line() {
    for (statement, cause) in [
        ("a :- member(X,[1,2]).", "lists"),
        ("a(L) :- findall(X,b(X),L).", "findall/3 is a built-in"),
        ("a :- b(X), !.", "cut"),
        ("a :- b(1) ; b(2..3).", "\"or\" to Prolog"),
        ("a :- b(1) ; .", "a goal is missing"),
        ("a :- (b(1) -> b(2) ; b(3)).", "if-then-else"),
        ("a :- \\+ (b(1), \\+ (b(2), b(3))).", "two negations"),
        ("a :- \\+ (b(X), b(2)), b(X).", "before X has a value"),
        ("a :- \\+ (X \\= 1, b(X)).", "before X has a value"),
        ("a :- \\+ (b(X), b(X)), \\+ X \\= 2.", "before X has a value"),
        ("a :- \\+ (b(X), var(X)).", "var/1 is a built-in"),
        ("0.5::a :- b(X) ; b(1).", "differ in their variables"),
        ("0.5::a :- b(_), (b(1) ; b(2)).", "`_` needs a name"),
        ("a :- (b(1) ; b(2).", "never closed"),
        ("a(_x) :- b(1).", "unsafe variable _x"),
        ("a :- \\+ (b(1), b(2)). :- b(3).", "it has no constraint"),
        ("a(X) :- b(X) ; b(1).", "unsafe variable X"),
        ("a(X+1) :- b(X).", "part of a term"),
        ("0.5::a(X).", "unsafe variable X"),
        ("a(X) :- X == 1.", "unsafe variable X"),
        ("a :- \\+ b(X), b(X).", "before X has a value"),
        ("a :- \\+ b(_x), b(_x).", "before _x has a value"),
        ("a :- X = Y, \\+ b(X), b(Y).", "before X has a value"),
        ("a :- X = g(Y), \\+ (b(Y), b(1)), b(Z), X = g(Z).", "before Y has a value"),
        ("c(X) :- X = Y, \\+ b(X), b(Y). a :- c(_).", "before X has a value"),
        ("c(X) :- \\+ b(X), b(X). a :- Y = Z, c(Y), b(Z).", "before X has a value"),
        ("0.5::\\+a :- b(1).", "negated heads"),
        ("s:a.", "scopes"),
        (":- use_module(library(lists)).", "use_module/1 is a built-in"),
        ("a(Y) :- b(X), Y is X + one.", "one is no number"),
        ("a(Y) :- b(X), Y is 2**40.", "32 bits"),
        ("1.5::a.", "1.5 does not lie between 0 and 1"),
        ("P::a :- b(X), P is X - 2.", "with P = -1, the probability -1"),
        ("0.6::a; 0.6::c.", "sum to 1.2"),
        ("0.6::a; c.", "each head"),
        ("v(0.5). a(X+1) :- v(X), b(1..2).", "whole numbers"),
        ("c(X) :- \\+ b(X), b(X). d(Y) :- c(Y). a :- d(_).", "before X has a value"),
        ("c(X) :- X \\= 2, b(X). a :- \\+ b(Y), \\+ c(Y).", "before X has a value"),
        ("c(X) :- X \\= 2, b(X). a :- \\+ (b(1), c(Y)).", "before X has a value"),
        ("a :- b(X), X/2 > 0, b(1..2).", "the file could be either"),
        ("a :- b(_x), b(1..2).", "a variable to Prolog"),
        ("a :- \\+ b(_x), b(1..2).", "a variable to Prolog"),
        ("n(4294967297).", "32 bits"),
        ("a :- b(X), b(-X).", "part of a term"),
        ("evidence((a;b(1))).", "a pool to clingo"),
        ("a:0.5 :- b(1..2).", "stands before its head"),
        ("1.5::a :- b(2).", "1.5 does not lie between 0 and 1"),
        ("n(1..4). P::a :- n(X), P = X/4.", "rounded down"),
        ("w(0.5). a :- w(W), #count { X : b(X) } < W.", "and this is 0.5"),
    ] {
        let outcome =
            prob("", &format!("0.5::b(1).\n{statement}\nquery(a).")).exits(65).says("p.pl:2: error");
        let outcome = outcome.says(cause).says(statement);
        assert!(outcome.out.is_empty() && !outcome.errors.contains("__p"), "{outcome:#?}");
    }
}

#[test]
fn impossible_evidence_is_explained() {
    let program = "0.5::a; 0.5::b.\n0.3::x.\nevidence(x).\nevidence(a).\nevidence(b).\nquery(x).";
    prob("", program)
        .exits(65)
        .says("p.pl:4: error: the evidence is impossible: no world has a and b together");
    let contradiction =
        prob("", "0.5::a. evidence(a). evidence(a,false).").exits(65).says("a and not a together");
    assert!(!contradiction.errors.contains("Here is why"), "{contradiction:#?}");
    prob("--mpe", "0::a. b :- a. evidence(b).").exits(65).says("no world has b");
    prob("", "0.5::a.\n:- a.\n:- not a.\nquery(a).")
        .exits(65)
        .says("no world has an answer set")
        .says("p.pl:3 |");
}

#[test]
fn other_commands_say_to_use_prob() {
    for program in ["0.3::a.", "1/6::die(1); 5/6::die(2).", "b :- \\+ c.\nP::up(X) :- odds(X,P)."] {
        for command in ["solve", "count", "explain", "kernel"] {
            run(command, program).exits(65).says("aspkern prob");
        }
        run("lint", program).exits(1).says("aspkern prob");
    }
}

#[test]
fn worlds_are_printed() {
    let program = "0.6::a. 0.3::b. c :- a. c :- b. evidence(c). query(c).";
    prob("--mpe", program)
        .exits(0)
        .says("Probability 0.42, and 0.583333333333")
        .says("true:  a c\nfalse: b\n");

    prob("--mpe", "0.7::a.").exits(0).says("Probability 0.7\ntrue:  a\n");

    let samples = prob("--sample 20 --seed 5", program).exits(0).out;
    assert_eq!((samples.matches("c\n").count(), &samples), (20, &prob("--sample 20 --seed 5", program).out));
}

#[test]
fn a_search_that_is_cut_short_gives_sound_bounds() {
    // By symmetry, the true value is one half.
    let program = "n(1..40). 0.5::s. 0.1::e(X,Y) :- n(X), n(Y). r(1). r(Y) :- r(X), e(X,Y).
                   q :- s, r(40). q :- not s, not r(40). query(q).";
    let query = &prob("--json --time-limit 2", program).exits(75).says("only bounds").json()["queries"][0];
    assert_eq!(query["exact"], false);
    assert!(query["lower"].as_f64().unwrap() <= 0.5 && query["upper"].as_f64().unwrap() >= 0.5);
}

#[test]
fn evidence_with_a_variable_is_refused_for_that() {
    prob("--evidence 'p(_)'", "0.3::p(1). query(p(1)).").exits(2).says("only a query may have one");
}
