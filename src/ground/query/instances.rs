//! Has gringo find the instances of conjuncts that share variables, compare or count.
//!
//! gringo gets the program's matching atoms as externals, and one rule. For `at(a,T), not at(b,T)` that is
//!
//! ```text
//! atom0(a,1). atom0(a,2). atom0(b,2).
//! #external at(X1,X2) : atom0(X1,X2).
//! holds :- at(a,T); not at(b,T).
//! ```
//!
//! So a body means just what it means in a rule, whichever grounder or format the program came from.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::conjunct::Conjunct;
use super::{Demands, any_of};
use crate::base::{Budget, Error, ErrorKind, Result};
use crate::ground::gringo;
use crate::program::{Atom, Condition, Grounding, Lit, Program};
use crate::source::{Rewrite, Sources};
use crate::syntax::{Predicate, is_atom, name_of};

const HOLDS: &str = "__aspkern_holds";
const ATOM: &str = "__aspkern_atom";

#[derive(Default)]
struct Known {
    conditions: Vec<Condition>,
    /// Only an aggregate is told of facts, as it would otherwise have an instance for each of their sums.
    /// Elsewhere they stay in the instances, so that an explanation can cite them.
    is_given_as_fact: bool,
}

/// Demands that some instance of the conjuncts holds.
pub(super) fn demand(
    conjuncts: &[&Conjunct],
    program: &Program,
    demands: &mut Demands,
    budget: &Budget,
) -> Result<()> {
    let known = known_atoms(conjuncts, program);
    let written = conjuncts.iter().map(|conjunct| &*conjunct.written).collect::<Vec<_>>().join(", ");
    let ground = ground(conjuncts, &known, program, budget).map_err(|error| in_question(error, &written))?;

    let mut holds = None;
    let mut own_literal = |atom: Atom| match ground.name(atom).and_then(|name| known.get(name)) {
        Some(known) => any_of(&known.conditions, &mut demands.rules),
        None => {
            holds = holds.or((ground.name(atom) == Some(HOLDS)).then_some(atom));
            demands.rules.fresh().positive()
        }
    };
    let own: Vec<_> = ground.rules.atoms().map(&mut own_literal).collect();
    let translated =
        |lit: Lit| if lit.is_positive() { own[lit.atom().index()] } else { !own[lit.atom().index()] };

    // The rules of atoms with names are the facts that were given, and constraints only keep `p` and `-p` apart.
    let mut instances = Vec::new();
    for rule in ground.rules.iter() {
        let head = match rule.forced_head() {
            Some(head) if Some(head) == holds && rule.sum.is_none() => {
                instances.push(rule.body.iter().copied().map(translated).collect::<Vec<_>>());
                continue;
            }
            Some(head) if Some(head) == holds => {
                let instance = demands.rules.fresh();
                instances.push(vec![instance.positive()]);
                instance
            }
            Some(head) if ground.name(head).is_none() => own[head.index()].atom(),
            _ if rule.head.iter().all(|&atom| ground.name(atom).is_some()) => continue,
            _ => return Err(Error::internal("a question's body is not stratified")),
        };
        let body = rule.weighted_body().map(|(lit, weight)| (translated(lit), weight));
        demands.rules.add_sum(false, [head], rule.bound(), body);
    }

    // An atom that the program lacks says more than that there is no instance.
    let mut literals = conjuncts.iter().filter_map(|conjunct| conjunct.literal.as_ref());
    if instances.is_empty() && literals.any(|query| query.is_positive && query.matched(program).is_empty()) {
        demands.require(Vec::new(), true);
    } else {
        demands.require_one_of(instances, &written);
    }
    Ok(())
}

fn known_atoms<'p>(conjuncts: &[&Conjunct], program: &'p Program) -> BTreeMap<&'p str, Known> {
    let is_fact = program.facts();
    let mut known = BTreeMap::<_, Known>::new();
    for conjunct in conjuncts {
        let matched = conjunct.reads().flat_map(|query| query.matched(program));
        for (name, condition) in matched.filter(|(name, _)| is_atom(name)) {
            let entry = known.entry(name).or_default();
            if !entry.conditions.contains(&condition) {
                entry.conditions.push(condition);
            }
            entry.is_given_as_fact |= conjunct.has_elements
                && condition.is_none_or(|lit| lit.is_positive() && is_fact[lit.atom().index()]);
        }
    }
    known
}

fn ground(
    conjuncts: &[&Conjunct],
    known: &BTreeMap<&str, Known>,
    program: &Program,
    budget: &Budget,
) -> Result<Program> {
    let mut appendix = String::new();
    let mut number_from_predicate = BTreeMap::new();
    for (name, known) in known {
        let (predicate, next) = (Predicate::of(name), number_from_predicate.len());
        let _ = match known.is_given_as_fact {
            true => writeln!(appendix, "{name}."),
            false => {
                let number = number_from_predicate.entry(predicate).or_insert(next);
                writeln!(appendix, "{ATOM}{number}{}.", &name[name_of(name).len()..])
            }
        };
    }
    for (predicate, number) in number_from_predicate {
        let atom = predicate.general_atom();
        let _ = writeln!(appendix, "#external {atom} : {ATOM}{number}{}.", &atom[name_of(&atom).len()..]);
    }

    let body: Vec<_> = conjuncts.iter().map(|conjunct| for_gringo(conjunct, conjuncts)).collect();
    let mut sources = Sources::default();
    sources.add(HOLDS.into(), format!("{HOLDS} :- {}.\n#show.", body.join("; ")));
    let limit = program.grounding.as_ref().map_or(Grounding::DEFAULT_LIMIT, |grounding| grounding.limit);
    let settings = Grounding { limit, warnings: vec!["none".into()], ..Grounding::default() };
    gringo::ground(Rewrite::appending(&sources, appendix), &settings, budget)
}

/// A variable that stands in one negative literal alone would be unsafe. It is read as `_` is, so that
/// `not p(X,X)` says that no such atom holds.
fn for_gringo(conjunct: &Conjunct, all: &[&Conjunct]) -> String {
    let is_local = |name: &String| all.iter().filter(|other| other.variables.contains(name)).count() == 1;
    match &conjunct.literal {
        Some(literal) if !literal.is_positive && conjunct.variables.iter().any(is_local) => {
            format!("#false : {}", literal.name)
        }
        _ => conjunct.resolved.clone(),
    }
}

/// gringo's refusal would quote the rule above, which the user has not written.
fn in_question(error: Error, written: &str) -> Error {
    if error.kind() != ErrorKind::Refused {
        return error;
    }
    let first = error.diagnostics().swap_remove(0);
    let advice = first.advice.map(|advice| format!("; {advice}")).unwrap_or_default();
    Error::usage(format!("in `{written}`: {}{advice}", first.message))
}
