//! Spelling and order on fixed terms. The matcher's tests hold both against gringo on random terms.

use super::*;

/// In gringo's order.
const TERMS: [&str; 20] = [
    "#inf",
    "-2147483648",
    "0",
    "10",
    "()",
    "a",
    "b",
    "-a",
    "\"\"",
    "\"\\n\"",
    "\"(,\\\")\\\\\"",
    "\"é\"",
    "(a,)",
    "f(2)",
    "f(10)",
    "(1,())",
    "f(g(1),a)",
    "f(g(1),b)",
    "-(a,)",
    "#sup",
];

#[test]
fn terms_keep_their_spelling_and_are_held_once() {
    let mut symbols = Symbols::default();
    let first = TERMS.map(|text| symbols.read(text));
    assert_eq!(first.map(|symbol| symbols.spelled(symbol)), TERMS);
    assert_eq!(TERMS.map(|text| symbols.read(text)), first);
}

#[test]
fn order_is_the_same_within_a_table_and_between_tables() {
    let mut symbols = Symbols::default();
    let all = TERMS.map(|text| symbols.read(text));
    for (i, j) in (0..all.len()).flat_map(|i| (0..all.len()).map(move |j| (i, j))) {
        assert_eq!(symbols.compare(all[i], &symbols, all[j]), i.cmp(&j), "{} {}", TERMS[i], TERMS[j]);
        assert_eq!(Value::read(TERMS[i]).cmp(&Value::read(TERMS[j])), i.cmp(&j));
    }
}

#[test]
fn depth_costs_no_stack() {
    let nested = |leaf| format!("{}{leaf}{}", "f(".repeat(100_000), ")".repeat(100_000));
    let (first, second) = (Value::read(&nested(9)), Value::read(&nested(10)));
    assert!(first < second && first.to_string() == nested(9));
}
