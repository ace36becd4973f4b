//! The engine against gringo, on random conjunctions over random atoms.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::base::Budget;
use crate::program::Program;
use crate::syntax::statements;
use crate::testing::{for_each_seed, load};

/// Gives `inspect` the plan for the body, which must have no pool, and the slots of its variables.
fn with_plan<T>(body: &str, program: &Program, inspect: impl FnOnce(&Plan<'_, '_>, &Slots) -> T) -> T {
    let (domain, constants, text) = (Domain::new(program), program.constants(), format!(":- {body}."));
    let mut terms = Terms::new(&constants, [], &domain.symbols);
    let tree = statements(&text).next().unwrap();
    let goals = terms.conjunction(tree.body_literals()).unwrap().remove(0);
    let start = terms.slots.unbound();
    let plan = Plan::new(&goals.iter().collect::<Vec<_>>(), &start, &domain);
    assert!(plan.rest.is_empty(), "{body}");
    inspect(&plan, &terms.slots)
}

fn count(plan: &Plan<'_, '_>, effort: &Effort<'_>) -> Option<usize> {
    let mut count = 0;
    let add = |_: &Bindings, _: &[_]| {
        count += 1;
        Ok(())
    };
    plan.run(effort, |_| true, add).ok().map(|()| count)
}

fn random_atoms(rng: &mut Rng) -> String {
    const TERMS: [&str; 12] = ["-1", "0", "0", "1", "1", "2", "3", "a", "\"s\"", "f(1)", "f(a)", "(1,2)"];
    let atom = |rng: &mut Rng| {
        let [first, second] = [0; 2].map(|_| TERMS[rng.usize(..TERMS.len())]);
        let atom = match rng.u8(..4) {
            0 => format!("p({first})"),
            1 => format!("-q({first})"),
            _ => format!("e({first},{second})"),
        };
        if rng.bool() { format!("{atom}. ") } else { format!("{{ {atom} }}. ") }
    };
    (0..60).map(|_| atom(rng)).collect()
}

/// Each of the three parts gives one variable its values.
fn random_body(rng: &mut Rng) -> String {
    const PARTS: [&[&str]; 4] = [
        &["p(X)", "-q(X)", "e(X,_)", "e(X,X)", "e(f(X),_)", "p(X+1)", "p(-X)", "X = -1..3", "e((X,_),_)"],
        &["e(X,Y)", "e(Y,X)", "p(Y)", "p(2*Y+1)", "Y = 0..X", "Y = X*X", "f(Y) = X", "p(Y), X = Y\\2"],
        &["e(Y,Z)", "e(Z,f(X))", "e(Z,1)", "p(Z), Z*X = Y", "Z = (X,Y)", "p(Z), X+Y = |Z|", "e(Z,0..1)"],
        &["X < Y", "Y != Z", "X <= Z < Y", "not p(X)", "not e(X,Y+1)", "e(Z,X)", "not X > Z", "X = 0..Z"],
    ];
    let parts = [0, 1, 2, 3, 3][..rng.usize(3..=5)].iter().map(|&at| PARTS[at]);
    let mut literals: Vec<_> = parts.map(|part| part[rng.usize(..part.len())]).collect();
    rng.shuffle(&mut literals);
    literals.join(", ")
}

#[test]
fn instances_are_those_of_gringo() {
    let instances = std::cell::Cell::new(0);
    for_each_seed(30, |rng| {
        let bodies: Vec<_> = (0..30).map(|_| random_body(rng)).collect();
        let rules = bodies.iter().enumerate().map(|(at, body)| format!("found({at},X,Y,Z) :- {body}.\n"));
        let program = load(&(random_atoms(rng) + &rules.collect::<String>()));

        for (at, body) in bodies.iter().enumerate() {
            let mut ours = BTreeSet::new();
            with_plan(body, &program, |plan, slots| {
                let slot =
                    |name: &str| Expression::Slot(slots.names.iter().position(|it| &**it == name).unwrap());
                let add = |bindings: &Bindings, _: &[_]| {
                    let values = ["X", "Y", "Z"].map(|name| slot(name).spelled(bindings, slots));
                    ours.insert(format!("found({at},{})", values.join(",")));
                    Ok(())
                };
                plan.run(&Effort::new(usize::MAX, None), |_| true, add).unwrap();
            });
            let names = program.named_atoms().map(|(_, name)| name.to_owned());
            let theirs: BTreeSet<_> =
                names.filter(|name| name.starts_with(&format!("found({at},"))).collect();
            assert_eq!(ours, theirs, "{body}");
            instances.set(instances.get() + ours.len());
        }
    });
    assert!(instances.get() > 1000, "the bodies are too hard to meet");
}

#[test]
fn a_long_join_is_estimated_and_ends_with_its_budget() {
    let program = load("{ e(X,Y) } :- X = 1..60, Y = 1..60, X < Y.");
    with_plan("e(X,Y), e(X,Z), Y < Z", &program, |plan, _| {
        assert_eq!(count(plan, &Effort::new(usize::MAX, None)), Some(60 * 59 * 58 / 6));
        assert!((plan.estimate.unwrap().instances / 34_220.0 - 1.0).abs() < 0.15);

        let budget = Budget::default();
        budget.interrupt();
        assert_eq!(count(plan, &Effort::new(usize::MAX, Some(&budget))), None);
    });
}

#[test]
fn an_equation_that_cannot_be_solved_is_looked_up() {
    let program = load("p(1..2000).");
    let found =
        with_plan("p(X), p(Y), X = (Y*7)\\2000", &program, |plan, _| count(plan, &Effort::new(2000, None)));
    assert_eq!(found, Some(1999));
}

#[test]
fn walks_mend_a_greedy_order_that_starts_badly() {
    // The smallest relations come first, so the greedy order takes a million steps.
    let program = load("a(1..100). b(1..101). c(1..102).");
    let found =
        with_plan("a(X), b(Y), c(Z), Z < 2", &program, |plan, _| count(plan, &Effort::new(20_000, None)));
    assert_eq!(found, Some(100 * 101));
}
