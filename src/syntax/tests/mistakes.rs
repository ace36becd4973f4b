//! Each common slip gets its own words, at its own place.

use crate::syntax::{mistake, statements};

/// A text with `‸` where the mark should start, and words that the cause should hold.
const SLIPS: &[(&str, &str)] = &[
    ("a :- b‸\nc :- d.", "a full stop is missing"),
    ("p(1)‸\n\n% why\np(2).", "a full stop is missing"),
    ("a :- b‸\n-c :- d.", "a full stop is missing"),
    ("1 { a; b } 1‸\nc(1..3).", "a full stop is missing"),
    ("a :- b‸\n#show a/0.", "a full stop is missing"),
    ("a :- b‸", "a full stop is missing"),
    ("a :- b‸,\nc :- d.", "ends in a comma"),
    ("a :- b‸\n     c.", "a comma is missing"),
    ("p(X) :-\n    q(X),\n    r(X)‸\n\n:- p(1).", "a full stop is missing"),
    (":- a,\n   b‸\n:- c.", "a full stop is missing"),
    ("p(X) :-\n  q(X),\n  r(X)‸\n{ s(X) } :- p(X).", "a full stop is missing"),
    ("p(X) :-\n  q(X),\n  r(X)‸,\nz :- y.", "ends in a comma"),
    ("p :-\nq,\nr‸\n:- p.", "a full stop is missing"),
    (":~ p(X)‸ [X@1]", "a full stop is missing"),
    ("{ a‸\n  b }.", "`;` is missing"),
    ("edge(1,2;\n 2,3‸\n 3,4).", "`;` is missing"),
    ("{ p(X) : q(X) ‸: r(X) }.", "separated by `,`"),
    ("time(12‸:30).", "cannot stand between"),
    ("p :- ‸count { X : q(X) } > 2.", "lacks its `#`"),
    ("p(X) :- X = ‸sum { Y : q(Y) }.", "lacks its `#`"),
    ("‸minimize { X : q(X) }.", "lacks its `#`"),
    ("p(X) :- q‸[X].", "round brackets"),
    ("p :- q ‸| r.", "no disjunction"),
    ("p :- #sum { X ‸| q(X) } > 1.", "follows a `:`"),
    ("p :- X =‸! 1.", "no comparison"),
    ("p :- q, ‸!.", "cut"),
    ("#const n‸:=3.", "defined with `=`"),
    ("p(‸007).", "cannot start with 0"),
    ("p(X) :- q(X), X ‸% 2 == 0.\nr(1).", "starts a comment"),
    ("p :- ‸Not q(1).", "small letters"),
    ("a :- b‸ c.", "a comma is missing"),
    ("a :- b‸, .", "nothing follows this `,`"),
    ("p(1, 2‸ :- q.", "a `(` is not closed"),
    ("p(1)‸) :- q.", "closes nothing"),
    ("{ a‸, b }.", "separated by `;`"),
    ("‸Edge(1,2).", "starts with a capital"),
    ("a :- ‸B.", "starts with a capital"),
    ("p(‸'x y').", "double quotes"),
    ("p(‸\"x).", "does not end on its line"),
    ("a. ‸%* b.", "never closed"),
    ("‸#minimze { 1 : a }.", "no word of the language"),
    ("a :- b ‸:- c.", "just one `:-`"),
    ("p(‸#count { X : q(X) }).", "cannot stand here"),
    ("#const n = ‸1..3.", "one value"),
    (":~ a.‸\nb.", "the cost in brackets"),
    ("‸#script (python) x = 1.", "never closed"),
];

#[test]
fn the_first_mistake_is_named_where_it_stands() {
    let mut misses = Vec::new();
    for (marked, words) in SLIPS {
        let text = marked.replace('‸', "");
        let found = statements(&text).find_map(|statement| mistake(&statement)).unwrap();
        if !found.cause.contains(words) || Some(found.span.start()) != marked.find('‸') {
            misses.push(format!("{marked:?}: {} at {}", found.cause, found.span.start()));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}
