//! `lint` on the programs of `prob`.

use crate::snapshot::snapshot;
use crate::support::{Folder, run};

#[test]
fn lint_takes_probabilistic_programs() {
    let mut reports = Vec::new();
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
    reports.push(lint("p.pl", "0.5::a(X) :- member(X,[1]).").exits(0));

    for name in ["p.pl", "p.lp"] {
        for slip in [
            "evidnce(sirens).",
            "0.9:damp :- flood.",
            "0.9::damp :- sirnes.",
            "query(flodo).",
            "n(1,2). 0.5::a(Node) :- n(Node,Nod).",
            "0.7::a; 0.7::b.",
        ] {
            let text = format!("0.1::flood. 0.7::sirens :- flood. 0.05::sirens. query(flood).\n{slip}");
            reports.push(lint(name, &text).exits(1));
        }
    }
    reports.push(run("prob", "0.5::a. evidnce(a). query(a).").exits(0));
    snapshot!(reports);
}

#[test]
fn lint_knows_a_probabilistic_program_without_a_probability() {
    let lint = |text: &str| run("lint --short p.lp", text);
    snapshot!([lint("0.9:damp. query(damp).").exits(1), lint("a :- &problog(\"0.3\"). &query(a).").exits(1)]);
    lint("#theory t { u { }; &query/1 : u, head }. &query(a).").exits(0);
}

#[test]
fn learning_and_decisions_are_hints() {
    let mut reports = Vec::new();
    for text in [
        "t(_)::a.",
        "t(0.5)::a(X); t(_)::b(X) :- n(X). n(1).",
        "?::d. a :- d. utility(a,3). utility(\\+d,1).",
    ] {
        reports.push(Folder::with(&[("p.pl", text)]).run("aspkern lint --short p.pl").exits(0));
    }
    snapshot!(reports);
}
