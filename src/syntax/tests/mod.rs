mod agreement;
mod generator;
mod gringo;
mod mistakes;

use super::{Scope, StatementKind, statements};

#[test]
fn a_variable_is_global_unless_it_stands_only_in_elements() {
    let text = "{ pick(X,Y) : size(Y) } = N :- item(X,N), #count { Y : rival(X,Y) } < 2; ok(Z) : not bad(Z).";
    let statement = statements(text).next().unwrap();
    let scopes_of = |name| {
        let named = statement.occurrences().into_iter().filter(|occurrence| occurrence.name == name);
        named.map(|occurrence| occurrence.scope).collect::<Vec<_>>()
    };

    assert_eq!(scopes_of("X"), [Scope::Global; 3]);
    assert_eq!(scopes_of("N"), [Scope::Global; 2]);
    let [first, second, third, fourth] = scopes_of("Y")[..] else { panic!("there are four") };
    assert!(first == second && third == fourth && first != third);
    assert!(![first, third, scopes_of("Z")[0]].contains(&Scope::Global));
}

#[test]
fn statements_keep_their_text_line_and_comments() {
    let text = "% one\na :- %* two *% b.\n\n:~ a. [1] #show a/0. % three";
    let all: Vec<_> = statements(text).collect();
    let placed: Vec<_> = all.iter().map(|statement| (statement.line, statement.text())).collect();
    assert_eq!(placed, [(2, "a :- %* two *% b."), (4, ":~ a. [1]"), (4, "#show a/0.")]);

    let comments: Vec<_> = all[0].comments.iter().map(|comment| comment.of(text)).collect();
    assert_eq!(comments, ["% one", "%* two *%"]);
}

#[test]
fn the_statements_after_a_fault_are_still_parsed() {
    let text = "a :- b(. c.\nd :- e\nf :- g.\n#show (\n#show h/0.";
    let is_parsed = |statement: &super::Tree<'_>| statement.kind() != StatementKind::Opaque;
    let parsed: Vec<_> = statements(text).filter(is_parsed).map(|statement| statement.text()).collect();
    assert_eq!(parsed, ["c.", "f :- g.", "#show h/0."]);
}

#[test]
fn a_stop_in_a_decimal_or_an_open_string_makes_no_second_fault() {
    assert_eq!(statements("p(\"a. b. c).\nq.").count(), 2);
    assert_eq!(statements("p(1.5). q.").count(), 2);
}

#[test]
fn depth_costs_no_stack() {
    const DEPTH: usize = 200_000;
    for (open, close) in [("f(", ")"), ("-", ""), ("1+", ""), ("2**", ""), ("|", "|"), ("(", ",)")] {
        let text = format!("p({}X{}) :- q(X).", open.repeat(DEPTH), close.repeat(DEPTH));
        let statement = statements(&text).next().unwrap();
        assert_eq!(statement.global_variables(), ["X"]);
        assert!(statement.to_string().len() > DEPTH);
    }
}
