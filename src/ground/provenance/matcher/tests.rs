//! Opened instances against gringo: written out as a program, they must have the source's answer sets.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::ground::provenance::opened::{Aggregate, Condition, Form, Head};
use crate::ground::provenance::statements;
use crate::source::symbol::Value;
use crate::syntax::Function;
use crate::testing::{for_each_seed, load, text_with_variables};
use crate::{SolveOptions, solve};

fn condition_text(condition: Condition, domain: &Domain<'_>) -> String {
    let nots = if condition.lit.is_negative() { 1 } else { 2 * usize::from(condition.is_assumed) };
    "not ".repeat(nots) + &domain.name(condition.lit.atom()).unwrap()
}

fn conjunction_text(conditions: &[Condition], domain: &Domain<'_>) -> String {
    conditions.iter().map(|&it| condition_text(it, domain) + ", ").collect::<String>() + "#true"
}

fn aggregate_text(aggregate: &Aggregate, domain: &Domain<'_>) -> String {
    let elements = aggregate.tuples.iter().flat_map(|tuple| tuple.elements.iter().map(move |it| (tuple, it)));
    if aggregate.form == Form::Conditional {
        let implication =
            |(tuple, conditions): (&crate::ground::provenance::opened::Tuple, &Vec<Condition>)| match tuple
                .terms
                .len()
            {
                1 => format!("#false : {}; ", conjunction_text(conditions, domain)),
                _ => {
                    let subject =
                        condition_text(Condition { lit: !conditions[0].lit, ..conditions[0] }, domain);
                    format!("{subject} : {}; ", conjunction_text(&conditions[1..], domain))
                }
            };
        return elements.map(implication).collect::<String>() + "#true";
    }

    let elements = elements.map(|(tuple, conditions)| {
        let terms: Vec<_> = tuple.terms.iter().map(Value::to_string).collect();
        format!("{} : {}", terms.join(","), conjunction_text(conditions, domain))
    });
    let function = match aggregate.function {
        Function::SumPlus => "sum+".to_owned(),
        other => format!("{other:?}").to_lowercase(),
    };
    let left =
        aggregate.guards.get(1).map(|(relation, limit)| format!("{limit} {}", relation.mirrored().sign()));
    let right = aggregate.guards.first().map(|(relation, limit)| format!("{} {limit}", relation.sign()));
    let (nots, elements) =
        ("not ".repeat(aggregate.negations.into()), elements.collect::<Vec<_>>().join("; "));
    format!("{nots}{} #{function} {{ {elements} }} {}", left.unwrap_or_default(), right.unwrap_or_default())
}

fn instance_text(instance: &Opened, domain: &Domain<'_>) -> String {
    let aggregates = instance.aggregates.iter().map(|it| format!("; {}", aggregate_text(it, domain)));
    let body = conjunction_text(&instance.body, domain) + &aggregates.collect::<String>();
    let options = instance.options().iter().map(|option| match &option.conditions[..] {
        [] => domain.name(option.atom).unwrap(),
        conditions => {
            format!("{} : {}", domain.name(option.atom).unwrap(), conjunction_text(conditions, domain))
        }
    });
    let options = options.collect::<Vec<_>>().join("; ");

    let bound =
        instance.bound.iter().map(|bound| format!(":- {body}; not {}.\n", aggregate_text(bound, domain)));
    bound.collect::<String>()
        + &match &instance.head {
            Head::Atoms { is_choice: true, .. } => format!("{{ {options} }} :- {body}.\n"),
            Head::Edge([from, to]) => format!("#edge ({from},{to}) : {body}.\n"),
            _ => format!("{options} :- {body}.\n"),
        }
}

fn answer_sets(program: &Program) -> BTreeSet<BTreeSet<String>> {
    let options = SolveOptions { models: Some(0), ..SolveOptions::default() };
    let all = solve(program, &options, &Budget::default().with_threads(1)).unwrap();
    all.map(|found| found.unwrap().shown.into_iter().collect()).collect()
}

/// The rules come from the atoms' definitions, and whatever constrains from the statements.
fn assert_faithful(text: &str) {
    let (program, budget) = (load(text), Budget::default());
    if program.grounding.is_none() {
        return;
    }
    let matcher = Matcher::new(&program, statements(&program).into());

    let mut instances = Vec::new();
    for statement in 0..matcher.statements.len() {
        let all = matcher.instances(statement, &[], &budget).unwrap_or_else(|| panic!("{text}"));
        instances.extend(all.into_iter().filter(|instance| instance.options().is_empty()));
    }
    let mut written = String::new();
    for (atom, name) in program.named_atoms() {
        written.extend(matcher.statement_of(atom).map(|_| format!("{name}.\n")));
        instances.extend(matcher.definition(atom, &budget).unwrap().instances);
    }

    written.extend(instances.iter().map(|instance| instance_text(instance, &matcher.domain)));
    assert_eq!(answer_sets(&load(&written)), answer_sets(&program), "\n{text}\n\n{written}");
}

#[test]
fn instances_have_the_answer_sets_of_their_statements() {
    for_each_seed(400, |rng| assert_faithful(&text_with_variables(rng)));
}

fn random_term(rng: &mut Rng, depth: u8) -> String {
    const LEAVES: [&str; 16] = [
        "X", "X", "0", "2", "-3", "0x1f", "a", "-a", "k", "\"s\"", "\"\\n\"", "#inf", "#sup", "()", "(1;b)",
        "(0..1)",
    ];
    const OPERATORS: [&str; 9] = ["+", "-", "*", "/", "\\", "**", "&", "?", "^"];
    if depth == 0 {
        return LEAVES[rng.usize(..LEAVES.len())].into();
    }

    let (first, second) = (random_term(rng, depth - 1), random_term(rng, rng.clone().u8(..depth)));
    match rng.u8(..9) {
        0 => format!("f({first})"),
        1 => format!("-g({first},{second})"),
        2 => format!("({first},)"),
        3 => format!("({first},{second})"),
        4 => format!("|{first}|"),
        5 => format!("{}({first})", ["-", "~"][rng.usize(..2)]),
        _ => format!("({first} {} {second})", OPERATORS[rng.usize(..OPERATORS.len())]),
    }
}

#[test]
fn terms_have_gringos_values_and_order() {
    for_each_seed(60, |rng| {
        let mut text = "#const k = 3 - 1. n(-2..2).\n".to_owned();
        for _ in 0..12 {
            let depth = rng.u8(..3);
            text += &format!("t({}) :- n(X).\n", random_term(rng, depth));
        }
        assert_faithful(
            &(text + "less(A,B) :- t(A), t(B), A < B. half(X) :- t(2*X+1). inner(X) :- t(-g(X,_))."),
        );
    });
}

/// gringo leaves out an atom whose body cannot hold.
#[test]
fn a_body_has_an_instance_if_gringo_derives_an_atom_from_it() {
    for_each_seed(200, |rng| {
        let text = text_with_variables(rng);
        let (program, budget) = (load(&text), Budget::default());
        let matcher = Matcher::new(&program, statements(&program).into());
        let bodies = matcher.statements.iter().map(|it| it.text.split_once(":-")).enumerate();
        let bodies: Vec<_> = bodies.filter_map(|(index, parts)| Some((index, parts?.1))).collect();
        let probes = bodies.iter().map(|(index, body)| format!("probe({index}) :- {body}\n"));
        let probed = load(&(text.clone() + &probes.collect::<String>()));
        let domain = Domain::new(&probed);

        for (index, body) in bodies {
            let probe = format!("probe({index})");
            let is_kept = domain.settled(domain.atom(&probe)) != Some(false);
            let has_instance = matcher.has_instance(index, &budget).unwrap();
            // gringo also keeps a body that needs an atom whose rules it has all dropped.
            let never_holds = || answer_sets(&probed).iter().all(|atoms| !atoms.contains(&probe));
            assert!(has_instance == is_kept || is_kept && never_holds(), "{body}\n{text}");
        }
    });
}
