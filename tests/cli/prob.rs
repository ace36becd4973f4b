//! `prob` on both of its languages, and what it refuses.

use crate::snapshot::snapshot;
use crate::support::{Folder, Outcome, run};

fn prob(flags: &str, program: &str) -> Outcome {
    Folder::with(&[("p.pl", program)]).run(&format!("aspkern prob {flags} p.pl"))
}

/// The queries with their probabilities, on one line.
#[track_caller]
fn results(outcome: Outcome) -> String {
    outcome.exits(0).out.split("\n\n").next().unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn gives(program: &str, expected: &str) {
    assert_eq!(results(prob("", program)), expected, "{program}");
}

const CLINGO: &str = "--dialect clingo";

#[track_caller]
fn clingo_gives(program: &str, expected: &str) {
    assert_eq!(results(prob(CLINGO, program)), expected, "{program}");
}

/// Each statement is the second line of a program.
#[track_caller]
fn refuses(flags: &str, statements: &[(&str, &str)], advice: &str) {
    for (statement, cause) in statements {
        let outcome =
            prob(flags, &format!("0.5::b(1).\n{statement}\nquery(a).")).exits(65).says("p.pl:2: error");
        let outcome = outcome.says(cause).says(statement).says(advice);
        assert!(outcome.out.is_empty() && !outcome.errors.contains("__p"), "{outcome:#?}");
    }
}

#[test]
fn prologs_spellings_are_read() {
    gives(
        "0.4::a. p <- \\+ a, true. q :- not(a), fail. query(p). query(q). query(\\+ p).",
        "p: 0.6 \\+p: 0.4 q: 0",
    );
    gives("%**** odds\n/* two\nlines */ .5::'A b'('c'). query('A b'('c')).", "'A b'(c): 0.5");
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
    prob("--dialect clingo -c p=0.6 --query a", "#const p=0. p::a.").exits(0).says("a: 0.6\n");
    prob("-c p=1/4 --query a", "p::a.").exits(0).says("a: 0.25\n");
    prob("--query 'p(1/2)'", "0.3::p(1/2).").exits(0).says("p(1/2): 0.3\n");
    prob("--dialect clingo --steps 2 --query 'b(_)'", "0.5::a. #program step(t). 0.5::b(t) :- a.")
        .exits(0)
        .says("b(2): 0.25\n");
    prob("--dialect clingo --steps 2 --query 'c(2)'", "#program step(t). 0.5::b(t). c(t) :- b(t), b(t-1).")
        .exits(0)
        .says("c(2): 0.25\n");
}

#[test]
fn arithmetic_is_prologs() {
    gives("0.5::b. n(3). a :- n(X), X/2 > 1, not b. query(a).", "a: 0.5");
    gives("P::a :- P is 1-0.9-0.1. query(a).", "a: 0");
    clingo_gives("w(0.5). k(1). 0.5::b(1..2). a :- k(K), #count { X : b(X) } > K. query(a).", "a: 0.25");
    gives("a(X,Y) :- X is 0.1 + 0.2, Y is -(2**2). query(a(_,_)).", "a(0.3,-4): 1");
    gives("v(1). v(1.5). w(Y) :- v(X), Y is X-1. a(Z) :- w(Y), Z is Y*2, Z > 0. query(a(_)).", "a(1.0): 1");
    gives("n(4). P::a :- n(N), P is 1/N. query(a).", "a: 0.25");
    gives("v(0.25). v(2). v(-1.5). big(X) :- v(X), X * 2 > 0.4. query(big(_)).", "big(0.25): 1 big(2): 1");
    gives("a(X,Y,Z) :- X is 7/2, Y is -7//2, Z is 2**3 mod 5. query(a(_,_,_)).", "a(3.5,-4,3): 1");
    gives(
        "odds(a,1/8). odds(b,0.5). P::up(X); 1-P::down(X) :- odds(X,P). query(down(_)).",
        "down(a): 0.875 down(b): 0.5",
    );
    clingo_gives("#const p = 0.2. p::a. 1/3::b; 2/3::c. query(a). query(c).", "a: 0.2 c: 0.666666666667");
}

#[test]
fn every_instance_is_a_choice_of_its_own() {
    clingo_gives("b(1..2). 0.5::a :- b(_). query(a).", "a: 0.75");
    clingo_gives("b(1..2). 0.5::a :- b(1..2). query(a).", "a: 0.75");
    clingo_gives("0.5::b(1;2). 0.5::c(1..2). a :- b(X), c(X). query(a).", "a: 0.4375");
    clingo_gives("0.5::b(1..3). 0.5::a :- 2 #count { X : b(X) }. query(a).", "a: 0.25");
}

#[test]
fn bounds_and_worlds_without_an_answer_set_are_reported() {
    gives("0.4::a. b :- a, not c. c :- a, not b. query(b).", "b: between 0 and 0.4");

    // Going through the worlds would never end.
    clingo_gives(
        "0.01::a(1..100). { b(X) } :- a(X). q :- b(X). query(q).",
        "q: between 0 and 0.633967658727",
    );

    let odd = "0.4::a.\n0.5::d. 0.1::x.\nb :- d. f :- a, d, not f. query(b).";
    snapshot!([prob(CLINGO, odd).exits(0)]);
    let report = prob("--dialect clingo --json --query 'not x' --evidence x", odd).exits(0).json();
    assert_eq!(report["inconsistent"], 0.2);
    assert_eq!(
        report["queries"][1],
        serde_json::json!({"atom": "not x", "lower": 0.0, "upper": 0.0, "exact": true})
    );
}

#[test]
fn what_only_problog_can_ground_is_refused_with_the_flag_for_that() {
    let statements = [
        ("a :- member(X,[1,2]).", "lists"),
        ("a(L) :- findall(X,b(X),L).", "findall/3 is a built-in"),
        ("a :- \\+ (b(1), \\+ (b(2), b(3))).", "two negations"),
        ("a :- \\+ (b(X), b(2)), b(X).", "before X has a value"),
        ("a :- \\+ (X \\= 1, b(X)).", "before X has a value"),
        ("a :- \\+ (b(X), var(X)).", "var/1 is a built-in"),
        ("0.5::a :- b(X) ; b(1).", "differ in their variables"),
        ("a(_x) :- b(1).", "unsafe variable _x"),
        ("a(X) :- b(X) ; b(1).", "unsafe variable X"),
        ("0.5::a(X).", "unsafe variable X"),
        ("a(X) :- X == 1.", "unsafe variable X"),
        ("a :- \\+ b(_x), b(_x).", "before _x has a value"),
        ("a :- X > 0, b(X).", "before X has a value"),
        ("a :- X = Y, \\+ b(X), b(Y).", "before X has a value"),
        ("a :- X = g(Y), \\+ (b(Y), b(1)), b(Z), X = g(Z).", "before Y has a value"),
        ("c(X) :- X = Y, \\+ b(X), b(Y). a :- c(_).", "before X has a value"),
        ("c(X) :- \\+ b(X), b(X). a :- Y = Z, c(Y), b(Z).", "before X has a value"),
        ("c(X) :- \\+ b(X), b(X). d(Y) :- c(Y). a :- d(_).", "before X has a value"),
        ("c(X) :- X \\= 2, b(X). a :- \\+ b(Y), \\+ c(Y).", "before X has a value"),
        ("c(X) :- X \\= 2, b(X). a :- \\+ (b(1), c(Y)).", "before X has a value"),
        ("s:a.", "scopes"),
        (":- use_module('code.py').", "loads Prolog or Python"),
        (
            ":- use_module(library(lists)). :- unknown(fail). a :- nextto(1,2,3).",
            "nextto/3 is defined by a library",
        ),
        (":- b(1).", "no constraint"),
        ("a :- b(X), Y is 2**40.", "32 bits"),
        ("a :- b(X), Y is X + 2147483647, Y < 0.", "32 bits"),
        ("n(2147483648).", "32 bits"),
        ("n(0xFFFFFFFF).", "32 bits"),
        ("a :- b(X), b(-X).", "part of a term"),
        ("evidence((a;b(1))).", "the operator `;`"),
        ("a :- b(X), is(Y,X).", "is/2 is a built-in"),
        ("a :- b(X), '<'(X,2).", "prefix form"),
        ("a :- b(X), =(X,2).", "prefix form"),
        ("0.9^2*0.5::a.", "group this power differently"),
        ("a :- b(X), Y is 2*X^2.", "group this power differently"),
        ("a :- Y is -2**2.", "group this power differently"),
        ("a :- b(X), X+1 @< f(X,X), 10 @< 9.", "order 10 and 9 differently"),
        ("c('x'). a :- c(x).", "does not always take 'x' and x for the same"),
        ("a :- b('1').", "does not always tell '1' from the number"),
        ("a_p. \\+a :- b(1).", "uses the name a_p itself"),
    ];
    refuses("", &statements, "--grounder problog");
}

#[test]
fn what_problog_would_stop_at_is_refused() {
    let statements = [
        ("a :- b(X), !.", "cut"),
        ("a :- b(1) ; .", "a goal or a term is missing"),
        ("a :- (b(1) -> b(2) ; b(3)).", "if-then-else"),
        ("a :- (b(1) ; b(2).", "never closed"),
        ("0.3::a", "a full stop is missing"),
        ("0.9:a :- b(1).", "needs `::`"),
        ("a :- b(1..2).", "is clingo's, and this file is read as ProbLog"),
        ("{ a } :- b(1).", "is clingo's, and this file is read as ProbLog"),
        ("a :- b(X), X != 2.", "write `\\=`"),
        ("between(1,2,3).", "cannot be defined"),
        ("a :- b(X), Y is X + one.", "one is no number"),
        ("c(missing). a :- c(X), X > 90.", "missing is no number"),
        ("a :- b(X), \\+ 1/(X-1) > 2.", "divides by zero"),
        ("a :- b(X), 1/(X-1) > 2, X > 1.", "divides by zero"),
        ("a :- between(1,2.5,X).", "takes whole numbers"),
        ("a :- b(X), c(X).", "no rule or fact defines c/1"),
        ("a :- b(1), \\+ a.", "a depends on itself through negation"),
        ("1.5::a.", "1.5 does not lie between 0 and 1"),
        ("1.5::a :- b(2).", "1.5 does not lie between 0 and 1"),
        ("P::a :- b(X), P is X - 2.", "with P = -1, the probability -1"),
        ("0.6::a; 0.6::c.", "sum to 1.2"),
        ("0.6::a; c.", "each head"),
    ];
    refuses("", &statements, "");
}

#[test]
fn in_clingos_language_what_gringo_would_misread_is_refused() {
    let statements = [
        ("v(0.5). a(X+1) :- v(X), b(1..2).", "whole numbers"),
        ("a:0.5 :- b(1..2).", "stands before its head"),
        ("0.9:a :- b(1).", "needs `::`"),
        ("0.5::\\+a :- b(1).", "negated heads"),
        ("a :- \\+ (b(1), b(2)).", "no groups"),
        ("n(1..4). P::a :- n(X), P = X/4.", "rounded down"),
        ("w(0.5). a :- w(W), #count { X : b(X) } < W.", "and this is 0.5"),
    ];
    refuses(CLINGO, &statements, "");
    prob(CLINGO, "0.3::a\n0.6::b.").exits(65).says("p.pl:1: error: syntax error: a full stop is missing");
}

#[test]
fn the_notations_of_other_systems_are_named_and_respelled() {
    let statements = [
        ("[0.2, 0.6]::a.", "dPASP's and PASTA's"),
        ("#query(a | b(1)).", "dPASP's"),
        ("map 0.3::a.", "PASTA's"),
        ("abducible a.", "PASTA's"),
        ("(a(X) | b(X))[0.6,1].", "PASTA's"),
        ("a :- &problog(\"0.3\").", "plingo's"),
        ("&query(a).", "plingo's"),
    ];
    refuses(CLINGO, &statements, "write");
    refuses("", &statements, "write");
}

#[test]
fn the_flag_or_the_name_decides_the_language() {
    // To ProbLog, the last statement speaks against the picnic. To clingo, it is a constraint.
    let text = "0.6::picnic. 0.5::storm. query(picnic). not picnic :- storm.";
    let folder = Folder::with(&[("p.pl", text), ("p.problog", text), ("p.lp", text), ("p.txt", text)]);
    folder.run("gzip -k p.pl p.lp").exits(0);
    for arguments in ["p.pl", "p.problog", "p.pl.gz", "--dialect problog p.lp", "--dialect problog < p.lp"] {
        assert_eq!(results(folder.run(&format!("aspkern prob {arguments}"))), "picnic: 0.3");
    }
    for arguments in ["p.lp", "p.lp.gz", "--dialect clingo p.pl"] {
        assert_eq!(results(folder.run(&format!("aspkern prob {arguments}"))), "picnic: 0.428571428571");
    }
    folder.run("aspkern prob p.txt").exits(65).says("p.txt:1: error").says("--dialect");
}

#[test]
fn text_without_a_name_needs_signs_of_one_language_or_one_meaning() {
    let piped = |text: &str| Folder::with(&[("text", text)]).run("aspkern prob --query a < text");
    for (text, expected) in [
        ("n(2). n(3). 0.5::a :- n(X), n(Y), X + 1 > Y * 1, X < Y + 0, not n(7).", "a: 0"),
        ("n(2). 0.5::a :- n(X), \\+ n(3), abs(X-3) < 2.", "a: 0.5"),
        (":- use_module(library(lists)). 0.5::a.", "a: 0.5"),
        ("0.5::a :- not b. n(x). c :- n(X), X > 0.", "a: 0.5"),
        ("0.5::a. 0.5::b. :- a, b.", "a: 0.333333333333"),
        ("0.4::c. a :- c, not b. b :- c, not a.", "a: between 0 and 0.4"),
    ] {
        assert_eq!(results(piped(text)), expected, "{text}");
    }
    for text in [
        "n(2). 0.5::a :- n(N), abs(N-3) < 2.",
        "n(2). 0.5::a :- n(N), abs(N-3) < 2, N != 1.",
        "n(sqrt(4)). 0.5::a :- n(N), N < 3.",
        "n(x). 0.5::a :- n(N), N < 3.",
        "0.5::e(1-2). a :- e(2-3).",
        "0.5::b. a :- b; b.",
        "0.5::b(1). a :- b(_x).",
        "0.5::b(1). a :- not b(X), b(X).",
        "0.4::a. f :- a, not f.",
        "0.5::b. a :- \\+ b. :- a.",
        "%* one\n0.5::a.\n*% 0.5::a.",
    ] {
        piped(text).exits(65).says("-:1: error").says("--dialect");
    }
}

#[test]
fn builtins_negated_heads_and_idle_directives_are_problogs() {
    gives("0.2::late(D) :- between(1,5,D). a :- late(_). query(a).", "a: 0.67232");
    gives("0.5::a :- between(1,2,_), between(0,9,3). query(a).", "a: 0.75");
    gives(
        "c(b). c(a). c(f(a)). c(1). 0.5::m(A,B) :- c(A), c(B), A @< B, B @=< b. query(m(_,_)).",
        "m(1,a): 0.5 m(1,b): 0.5 m(a,b): 0.5",
    );
    gives("0.5::p. 0.4::s. 0.8::d :- p. 0.75::\\+d :- s. query(d).", "d: 0.28");
    gives(":- use_module(library(lists)). :- unknown(fail). 0.25::a. a :- b. query(a).", "a: 0.25");
    gives("b(X) :- X is 5 /\\ 3 ; X is 5 \\/ 3. query(b(_)).", "b(1): 1 b(7): 1");
    gives("a :- X is sin(pi), X > 0. query(a).", "a: 0");
    gives("v(sqrt(4)). 0.5::a :- v(X), X =:= 2, X > epsilon. query(a).", "a: 0.5");
    gives("0.5::a; 0.499999999999999::b. c :- \\+a, \\+b. query(c).", "c: 1e-15");
    clingo_gives("w(0.5). n(3;e). P::a :- w(P), n(X), n(Y), X < Y, X = 3. query(a).", "a: 0.5");
}

#[test]
fn operators_in_a_term_are_not_computed() {
    gives(
        "0.5::e(1-2). 0.5::e(2-3). a :- e(X-Y), e(Y-_), X < Y. query(a). query(e(_)).",
        "a: 0.25 e(1-2): 0.5 e(2-3): 0.5",
    );
    gives("t((1,2,3-(4-5))). r(X) :- t((_,X)). query(r(_)).", "r((2,3-(4-5))): 1");
}

#[test]
fn what_no_query_reaches_has_no_bearing() {
    let mut reports = Vec::new();
    let game =
        "win(X) :- move(X,Y), \\+ win(Y).\n0.5::move(a,b). 0.5::move(b,a). 0.5::move(a,a). query(move(a,a)).";
    gives(game, "move(a,a): 0.5");
    prob("--sample 9", game).exits(0);
    reports.push(prob("--query 'win(b)'", game).exits(65));

    let faulty =
        "0.5::a. n(0). query(a). g :- n(N), N > 0, 1/N > 2.\nb :- n(N), 1/N > 2.\nc(X) :- \\+ n(X), n(X).";
    assert_eq!(results(prob("--query g --query 'c(0)'", faulty)), "a: 0.5 g: 0 c(0): 0");
    reports.push(prob("--query b", faulty).exits(65));
    reports
        .push(prob("--query 'c(_)'", faulty).exits(65).says("p.pl:3: error: Prolog runs this goal before"));
    snapshot!(reports);
}

#[test]
fn many_queries_are_answered_alone_or_together() {
    // One search for all of these would never end.
    let pairs = "0.3::studies(L,T) :- between(1,8,L), between(1,5,T).
                 0.5::cites(L,M) :- studies(L,T), studies(M,T), L \\= M. query(cites(_,_)).";
    assert_eq!(prob("--threads 1", pairs).exits(0).out.matches(": 0.205640931").count(), 56);

    let chain = "0.5::on(0). 0.9::on(T) :- between(1,200,T), S is T-1, on(S).
                 0.1::on(T) :- between(1,200,T), S is T-1, \\+ on(S). query(on(_)).
                 0.5::x. 0.5::y. z :- x ; y. evidence(z). query(x).";
    let out = prob("", chain).exits(0).says("0.666666666667").says("evidence is 0.75").out;
    assert_eq!(out.matches(" 0.5\n").count(), 201);
}

#[test]
fn impossible_evidence_is_explained() {
    let mut reports = Vec::new();
    let program = "0.5::a; 0.5::b.\n0.3::x.\nevidence(x).\nevidence(a).\nevidence(b).\nquery(x).";
    reports.push(prob("", program).exits(65));
    let contradiction =
        prob("", "0.5::a. evidence(a). evidence(a,false).").exits(65).says("a and not a together");
    assert!(!contradiction.errors.contains("Here is why"), "{contradiction:#?}");
    reports.push(prob("--mpe", "0::a. b :- a. evidence(b).").exits(65));
    reports.push(prob(CLINGO, "0.5::a.\n:- a.\n:- not a.\nquery(a).").exits(65));
    snapshot!(reports);
}

#[test]
fn other_commands_say_to_use_prob() {
    for program in ["0.3::a.", "1/6::die(1); 5/6::die(2).", "b :- \\+ c.\nP::up(X) :- odds(X,P)."] {
        for command in ["solve", "count", "explain", "kernel"] {
            run(command, program).exits(65).says("aspkern prob");
        }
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

    assert_eq!(prob("--sample 3 --json", program).exits(0).json()["samples"].as_array().unwrap().len(), 3);
    // Drawing all these before the first is written would take gigabytes.
    run("prob --sample 10000000 p.lp | head -n 1; :", "0.5::a(1..100).").says("World: 1");

    let samples = prob("--sample 20 --seed 5", program).exits(0).out;
    assert_eq!((samples.matches("c\n").count(), &samples), (20, &prob("--sample 20 --seed 5", program).out));
}

#[test]
fn a_search_that_is_cut_short_gives_sound_bounds() {
    // By symmetry, the true value is one half.
    let program = "n(1..40). 0.5::s. 0.1::e(X,Y) :- n(X), n(Y). r(1). r(Y) :- r(X), e(X,Y).
                   q :- s, r(40). q :- not s, not r(40). query(q).";
    let query = &prob("--dialect clingo --json --time-limit 2", program).exits(75).says("only bounds").json()
        ["queries"][0];
    assert_eq!(query["exact"], false);
    assert!(query["lower"].as_f64().unwrap() <= 0.5 && query["upper"].as_f64().unwrap() >= 0.5);
}

#[test]
fn evidence_with_a_variable_is_refused_for_that() {
    prob("--evidence 'p(_)'", "0.3::p(1). query(p(1)).").exits(2).says("only a query may have one");
}

#[test]
fn a_clingo_file_cannot_define_what_has_a_negated_head() {
    let mut reports = Vec::new();
    let beside = |text: &str| {
        Folder::with(&[("m.lp", text), ("m.pl", "0.1::a. \\+a :- b. query(a).")])
            .run("aspkern prob m.lp m.pl")
    };
    for rule in ["0.6::a.", "a :- b.", "{ c; a }."] {
        reports.push(beside(&format!("0.5::b.\n{rule}")).exits(65));
    }
    assert_eq!(results(beside("0.5::b. a(1). c :- a.")), "a: 0.05");
    snapshot!(reports);
}

#[test]
fn beside_prologs_spellings_what_clingo_reads_otherwise_is_refused() {
    let cases =
        [("a :- b(1) ; \\+ b(2).", "\"or\" to Prolog"), ("a :- b(1) ; b(2). c(X) :- X is 1.", "`is`")];
    refuses(CLINGO, &cases, "two rules");
    let functions = [
        ("a :- b(X), b(Y), X \\= Y, abs(X-Y) < 2.", "`abs(...)` as a term"),
        ("a :- b(X), max(X,0) =< 2.", "`|X-Y|`"),
        ("a :- b(X), \\+ (abs(X) > 2).", "`|X-Y|`"),
    ];
    refuses(CLINGO, &functions, "--dialect problog");

    for rule in
        ["a :- b(1); not b(2).", "a :- b(X) : X = 1; \\+ b(2).", "c(abs(1)) <- b(1). a :- c(_), \\+ b(2)."]
    {
        clingo_gives(&format!("0.5::b(1;2). {rule} query(a)."), "a: 0.25");
    }
    prob("", "0.5::a. f :- a, \\+f. query(f).").exits(65).says("two rules for each `;`");
}

#[test]
fn problog_does_not_ground_what_is_named_as_clingo() {
    run("prob --grounder problog p.lp", "0.5::a. query(a).").exits(2).says("p.lp").says("--dialect problog");
    prob("--grounder problog --dialect clingo", "0.5::a. query(a).").exits(2).says("`--dialect clingo`");
}

#[test]
fn a_faulty_observation_is_refused_with_its_line() {
    let start = "0.5::a. 0.5::b. 0.5::c. query(a). evidence(c). evidence(c,true).\n";
    for flags in ["", CLINGO] {
        prob(flags, &format!("{start}evidence(a,1).")).exits(65).says("p.pl:2: error").says("true or false");
        let outcome = prob(flags, &format!("{start}evidence(a) :- b.")).exits(65).says("p.pl:2: error");
        assert_eq!(outcome.errors.contains("--grounder problog"), flags.is_empty(), "{outcome:#?}");
    }
}
