//! Proofs on chosen programs, and on generated ones beside gringo.

use std::cell::Cell;

use super::*;
use crate::Input;
use crate::base::ErrorKind;
use crate::source::Rewrite;
use crate::testing::for_each_seed;

fn is_proved(input: &Input) -> bool {
    prove(&input.sources().unwrap().0, input.grounding()).is_some()
}

/// Whether gringo itself, which is not asked for a proof here, finishes within so many statements.
fn ends_within(limit: u64, input: &Input) -> Option<bool> {
    let (sources, grounding) = (input.sources().unwrap().0, Grounding { limit, ..input.grounding().clone() });
    match gringo::ground(Rewrite::new(&sources), &grounding, &Budget::default()) {
        Err(error) => (error.kind() == ErrorKind::Budget).then_some(false),
        Ok(_) => Some(true),
    }
}

fn input(text: &str) -> Input {
    Input::new().text("p.lp", text)
}

#[test]
fn endless_recursions_are_proved() {
    for text in [
        "p(0). p(X+1) :- p(X).",
        "p(a). p(f(X,X)) :- p(X).",
        "nat(0). nat(s(X)) :- nat(X).",
        "awake(0). asleep(night,T+1) :- awake(T). awake(T) :- asleep(_,T).",
        "p(0). p(X) :- p(X-1).",
        "p(5). p(Y) :- p(X), Y = X-3, Y < 7.",
        "p(1). p(X+Y) :- p(X), p(Y).",
        "p(0). p(X+2) :- p(X), X != 7, X >= 0.",
        "p(0). p(X+1) :- p(X), X < n.",
        "#const k = 60. {go}. p(0) :- go. {p(X+k)} :- p(X).",
        "p(a,b). p(Y,f(X)) :- p(X,Y).",
        "e(a,b,2;b,c,1;c,a,4). d(a,0). d(Y,D+W) :- e(X,Y,W), d(X,D).",
        "e(1..3,1..3). path(1,nil). path(Y,(X,P)) :- path(X,P), e(X,Y).",
        "fib(0,0). fib(1,1). fib(N,A+B) :- fib(N-1,A), fib(N-2,B), N > 1.",
        "fact(0,1). fact(N+1,F*(N+1)) :- fact(N,F).",
        "h(a,0). -h(b,0). h(F,T+1) :- h(F,T), not -h(F,T+1).",
        "t(0). {off(T)} :- t(T). stop(T) :- off(T). t(T+1) :- t(T), not stop(T).",
        "a(l;r). t(0). 1 { do(A,T) : a(A) } 1 :- t(T). t(T+1) :- do(_,T).",
        "p(0). q(T) :- p(T). r(T) :- p(T). p(T+1) ; s(T) :- q(T), r(T).",
        "a. :- a. p(0). p(X+1) :- p(X).",
    ] {
        assert!(is_proved(&input(text)), "{text}");
    }
}

#[test]
fn what_gringo_finishes_is_not_refused() {
    for text in [
        "p(0). p(X+1) :- p(X), X < 3000.",
        "p(0). p(X+1) :- p(X), X != 3000.",
        "p(0). p(X+1) :- p(X), not stop(X). stop(3000).",
        "p(0). p(X+1) :- p(X), not stop(X). stop(X+1) :- last(X). last(3000).",
        "p(0). p(X+1) :- p(X), not stop(_,X). stop(a,Y) :- Y = 3*1000.",
        "p(0). p(X+1) ; q(X) :- p(X), X < 3000.",
        "p(0). 2 { p(X+1) } :- p(X).",
        "p(0). { p(X+1); q(X); r(X) } 1 :- p(X). q(3000). r(3000).",
        "p(a). p(X+1) :- p(X).",
        "p(0). p(X+1) :- p(X), _ = 1/(3000-X).",
        "p(X+1) :- p(X).",
        "p(0) :- not a. a. p(X+1) :- p(X).",
        "p(0). p(X+1) :- p(X), #count { Y : Y = 1..X } < 9.",
        "#const k = 0. p(0). p(X+k) :- p(X).",
        "#const n = 3000. p(0). p(X+1) :- p(X), X < n.",
        "p(0). #program more. p(X+1) :- p(X).",
        "p(X+1) :- p(X). #program more. p(0).",
        "p(1). p(X*2) :- p(X).",
        "p(0). p(X+1048576) :- p(X).",
        "p(0). p(X+1000001) :- p(X), X >= 0.",
        "p(2147483000). p(X+1) :- p(X), X > 0.",
        "p(0). p((X+1)\\3000) :- p(X).",
        "e(a,b;b,c). d(a,0). d(Y,D+1) :- d(X,D), e(X,Y).",
        "p(f(f(a)),a). p(X,f(Y)) :- p(f(X),Y).",
    ] {
        assert_eq!(ends_within(20_000, &input(text)), Some(true), "{text}");
        assert!(!is_proved(&input(text)), "{text}");
    }
    assert!(!is_proved(&input("p(0). p(X+1) :- p(X), X < 2000000000.")));
}

#[test]
fn constants_of_the_command_line_count() {
    let text = "#const k = 1. p(0). p(X+k) :- p(X), X < n.";
    assert!(is_proved(&input(text).constant("k", "2")));
    assert!(!is_proved(&input(text).constant("k", "0")));
    assert!(!is_proved(&input(text).constant("n", "9")));
}

#[test]
fn a_fact_beyond_those_that_are_read_still_stops_it() {
    let facts: String = (0..3000).map(|number| format!("stop(x{number}). ")).collect();
    assert!(!is_proved(&input(&format!("{facts} stop(5000). p(0). p(X+1) :- p(X), not stop(X)."))));
}

/// A rule over `p/1`, `q/1` and `r/2`. Its bounds are out of sight of the first rounds, and well within the limit.
fn random_rule(rng: &mut fastrand::Rng) -> String {
    const TERMS: [&str; 22] = [
        "X",
        "X",
        "X",
        "X+1",
        "X+1",
        "X-1",
        "X+2",
        "X+k",
        "f(X)",
        "(X,a)",
        "X*2",
        "-X",
        "X/2",
        "(X+1)\\40",
        "X+Y",
        "Y",
        "0",
        "a",
        "X..X+1",
        "(X+1;b)",
        "40-X",
        "X+67108864",
    ];
    const TESTS: [&str; 20] = [
        "X < 40",
        "X > -40",
        "X >= 0",
        "X != 40",
        "X != -41",
        "X < n",
        "not X > 40",
        "X < Y",
        "0 <= X < k*40",
        "X = Y",
        "X != f(f(f(a)))",
        "X < f(f(f(a)))",
        "not s(X)",
        "not s(X+1)",
        "not q(X+1)",
        "not r(_,X)",
        "not p(X-2)",
        "not not s(X)",
        "s(Y)",
        "Z = 80/(40-X)",
    ];
    let mut pick = |list: &[&'static str]| list[rng.usize(..list.len())];
    let mut atom = || {
        let (first, second) = (pick(&TERMS), pick(&TERMS));
        pick(&["p(1)", "p(1)", "q(1)", "r(1,2)", "s(1)"])
            .replace('1', "#")
            .replace('2', second)
            .replace('#', first)
    };
    let (head, other) = (atom(), atom());
    let shapes = [
        "A",
        "A",
        "A",
        "A",
        "A",
        "{ A }",
        "1 { A } 1",
        "{ A; B } = 1",
        "2 { A; B }",
        "A ; B",
        "{ A : s(Y) } 1",
    ];
    let head = pick(&shapes).replace('A', &head).replace('B', &other);

    let mut body = vec![pick(&["p(X)", "p(X)", "q(X)", "r(X,Y)", "r(Y,X)", "p(X-1)", "p(f(X))", "r(X,X)"])];
    for _ in 0..2 {
        let test = pick(&TESTS);
        body.extend([test].into_iter().filter(|_| pick(&["", "", "test"]) == "test"));
    }
    if format!("{head}{body:?}").contains('Y') && !body[0].contains('Y') {
        body.push(pick(&["s(Y)", "p(Y)", "Y = 1..2", "Y = X+1"]));
    }
    format!("{head} :- {}.", body.join(", "))
}

#[test]
fn gringo_finishes_no_program_that_has_a_proof() {
    const STARTS: [&str; 12] = [
        "p(0).",
        "p(1).",
        "p(a).",
        "{ p(3) }.",
        "q(0).",
        "r(0,1).",
        "r(a,0).",
        "s(40).",
        "s(1;f(f(a))).",
        "{ s(1) }.",
        "q(41). r(b,42).",
        "p(0) :- not s(40).",
    ];
    let proofs = Cell::new(0);
    for_each_seed(400, |rng| {
        let mut statements = vec![format!("#const k = {}.", rng.i32(-1..3))];
        statements.extend((0..rng.usize(2..5)).map(|_| STARTS[rng.usize(..STARTS.len())].to_owned()));
        statements.extend((0..rng.usize(1..4)).map(|_| random_rule(rng)));
        let text = statements.join("\n");
        let program = input(&text);
        let Some(recursion) = prove(&program.sources().unwrap().0, program.grounding()) else { return };
        proofs.set(proofs.get() + 1);
        assert_ne!(ends_within(1500, &program), Some(true), "{text}\n{:?}", recursion.atoms);
    });
    assert!(proofs.get() > 15, "{}", proofs.get());
}
