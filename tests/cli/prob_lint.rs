//! `lint` on the programs of `prob`.

use crate::support::{Folder, run};

#[test]
fn lint_takes_probabilistic_programs() {
    let lint = |name: &str, text: &str| {
        Folder::with(&[(name, text)]).run(&format!("aspkern lint --short -- {name}"))
    };
    let clean = [
        ("p.pl", "a(1) :- fail. query(a(_))."),
        ("-p.lp", "0.5::a.\n{ b } :- a.\nquery(b)."),
        (
            "p.lp",
            "w(0.5). n(1..3). P::up(X); 1-P::down(X) :- n(X), w(P), X > 0.5. query(up(_)). evidence(down(2)).",
        ),
        (
            "p.pl",
            "n(1). 0.5::e(X,Y) :- n(X), n(Y). 0.5::a :- e(X,_y), (X > 0 ; \\+ e(X,X)). \\+a :- n(2). query(a).",
        ),
    ];
    for (name, text) in clean {
        assert_eq!(lint(name, text).exits(0).out, "", "{text}");
    }
    lint("p.pl", "0.5::a(X) :- member(X,[1]).")
        .exits(0)
        .says("p.pl:1:23: hint: lists")
        .says("[needs-problog]");

    for name in ["p.pl", "p.lp"] {
        for (slip, finding) in [
            ("evidnce(sirens).", ":2:1: warning: nothing uses evidnce/1; did you mean evidence/1?"),
            ("0.9:damp :- flood.", ":2:1: error: "),
            ("0.9::damp :- sirnes.", ":2:14: warning: nothing defines sirnes/0; did you mean sirens/0?"),
            ("query(flodo).", ":2:7: warning: nothing defines flodo/0; did you mean flood/0?"),
            ("n(1,2). 0.5::a(Node) :- n(Node,Nod).", ":2:32: warning: "),
            ("0.7::a; 0.7::b.", ":2:1: error: the probabilities of these heads sum to 1.4"),
        ] {
            let text = format!("0.1::flood. 0.7::sirens :- flood. 0.05::sirens. query(flood).\n{slip}");
            lint(name, &text).exits(1).says(finding);
        }
    }
    run("prob", "0.5::a. evidnce(a). query(a).").exits(0).says("did you mean evidence/1?");
}

#[test]
fn lint_knows_a_probabilistic_program_without_a_probability() {
    let lint = |text: &str| run("lint --short p.lp", text);
    lint("0.9:damp. query(damp).").exits(1).says("needs `::`");
    lint("a :- &problog(\"0.3\"). &query(a).").exits(1).says("plingo's");
    lint("#theory t { u { }; &query/1 : u, head }. &query(a).").exits(0);
}

#[test]
fn learning_and_decisions_are_hints() {
    for text in [
        "t(_)::a.",
        "t(0.5)::a(X); t(_)::b(X) :- n(X). n(1).",
        "?::d. a :- d. utility(a,3). utility(\\+d,1).",
    ] {
        Folder::with(&[("p.pl", text)])
            .run("aspkern lint --short p.pl")
            .exits(0)
            .says("hint: decisions and learning");
    }
}
