//! Strong equivalence, which is equivalence in the logic of here-and-there (Lifschitz, Pearce and Valverde
//! 2001; Turner 2003 for weight bodies).

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::ground;
use crate::program::{Atom, Lit, Program, Rule, Rules};
use crate::provenance::statements;
use crate::solve::Engine;
use crate::syntax::{Literal, StatementKind};

/// The atom that keeps every other atom open, and on one loop, while gringo runs. It is only ever chosen:
/// if a fact could derive it, gringo would drop it from the rules that it marks as ours.
const OPENER: &str = "__aspkern_open";

const WHY: &str = "strong equivalence is about every program that might be added";

/// The program's rules as written. Its nameless atoms are acyclic definitions.
pub(super) fn as_written<'p>(program: &'p Program, budget: &Budget) -> Result<Cow<'p, Program>> {
    let refuse = |cause: String| Err(Error::refused(cause).at(program.sources.locate(1)));
    if !program.is_from_text {
        return refuse(format!(
            "{WHY}, and a grounder's output has been simplified for this one alone; give the variable-free text"
        ));
    }
    let Some(grounding) = &program.grounding else { return Ok(Cow::Borrowed(program)) };

    let mut texts = ground::texts(&program.sources);
    texts.push((1, opening_rules(program)?.into()));
    let mut open = ground::embedded(&texts, &program.sources, grounding, budget)?;
    let opener = open.named_atoms().find(|&(_, name)| name == OPENER).map(|(atom, _)| atom);
    if let Some(opener) = opener {
        open.rules = open.rules.filtered(|rule| rule.atoms().all(|atom| atom != opener));
        open.names[opener.index()] = Default::default();
    }

    let definitions = open.rules.filtered(|rule| rule.head.iter().any(|&atom| open.name(atom).is_none()));
    if definitions.iter().any(|rule| rule.forced_head().is_none())
        || definitions.strata().cyclic.contains(&true)
    {
        return refuse(format!(
            "{WHY}, but gringo translates a non-convex aggregate or a conditional literal here in a way that \
             depends on the rest of the program"
        ));
    }
    Ok(Cow::Owned(open))
}

/// Rules under which gringo can take nothing for granted about any atom of the program.
fn opening_rules(program: &Program) -> Result<String> {
    let mut rules = format!("{{ {OPENER} }}.\n");
    for statement in statements(&program.sources) {
        let refuse = |cause: String| Err(Error::refused(cause).at(statement.location(&program.sources)));
        let tree = statement.tree();
        if let Some(variable) = tree.occurrences().first() {
            return refuse(format!(
                "{WHY}, but grounding the variable {} only covers the atoms of this one; to compare over all \
                 instances up to a size, use --inputs",
                variable.name
            ));
        }
        match statement.kind {
            StatementKind::Edge | StatementKind::External => {
                return refuse(
                    "strong equivalence is defined for rules, and not for #edge or #external".into(),
                );
            }
            StatementKind::Opaque => {
                return refuse(format!("{WHY}, and aspkern cannot tell this statement's atoms"));
            }
            _ => {}
        }

        let subjects = tree.head_elements().iter().filter_map(|element| element.subject.as_ref());
        for atom in tree.premises().chain(subjects).filter(|literal| literal.is_atom()).map(Literal::written)
        {
            rules += &format!("{{ {atom} }} :- {OPENER}. {{ {OPENER} }} :- {atom}.\n");
        }
    }
    Ok(rules)
}

/// Rules to add to both sides, and the set of atoms that is then an answer set of just one of them.
pub(super) struct Context {
    pub rules: Vec<String>,
    pub answer_set: BTreeSet<String>,
}

/// Looks for a pair of sets, here within there, that satisfies one program and not the other.
pub(super) fn distinguishing_context(programs: [&Program; 2], budget: &Budget) -> Result<Option<Context>> {
    let mut formula = Rules::default();
    let names: BTreeSet<_> =
        programs.iter().flat_map(|program| program.named_atoms().map(|(_, name)| name)).collect();
    let worlds: BTreeMap<_, _> =
        names.into_iter().map(|name| (name, [formula.fresh(), formula.fresh()])).collect();
    for (name, &[here, there]) in &worlds {
        formula.add(true, [there], []);
        formula.add(true, [here], [there.positive()]);
        name.strip_prefix('-')
            .and_then(|name| worlds.get(name))
            .into_iter()
            .for_each(|opposite| formula.add_constraint([there.positive(), opposite[1].positive()]));
    }
    let [a, b] = programs.map(|program| add_violations(program, &worlds, &mut formula));
    let mut engine = Engine::new(&formula, &[], budget)?;
    // A difference in the classical models needs only facts to show it, so those are looked for first.
    let classical = [
        [a[1].negative(), b[1].positive(), b[1].positive()],
        [b[1].negative(), a[1].positive(), a[1].positive()],
    ];
    let proper = [
        [a[1].negative(), a[0].negative(), b[0].positive()],
        [b[1].negative(), b[0].negative(), a[0].positive()],
    ];
    for (index, assumptions) in classical.iter().chain(&proper).enumerate() {
        if !engine.solve(assumptions)? {
            continue;
        }
        let mut values = engine.values();
        for &[_, there] in worlds.values() {
            if values[there.index()] {
                let absent = worlds
                    .values()
                    .map(|pair| pair[1])
                    .filter(|&atom| atom == there || !values[atom.index()])
                    .map(Atom::negative);
                let smaller = engine.solve_within(&absent.chain(*assumptions).collect::<Vec<_>>(), 1000)?;
                values = if smaller == Some(true) { engine.values() } else { values };
            }
        }
        let true_in = |world: usize| {
            worlds
                .iter()
                .filter(|(_, pair)| values[pair[world].index()])
                .map(|(&name, _)| name)
                .collect::<BTreeSet<_>>()
        };
        let (here, there) = (true_in(usize::from(index < classical.len())), true_in(1));
        let loose: Vec<_> = there.difference(&here).collect();
        let ring = (0..loose.len())
            .filter(|_| loose.len() > 1)
            .map(|i| format!("{} :- {}.", loose[i], loose[(i + 1) % loose.len()]));
        let rules = here.iter().map(|fact| format!("{fact}.")).chain(ring).collect();
        return Ok(Some(Context { rules, answer_set: there.into_iter().map(str::to_owned).collect() }));
    }
    Ok(None)
}

/// Atoms that hold if a rule is violated here, and there.
fn add_violations(program: &Program, worlds: &BTreeMap<&str, [Atom; 2]>, formula: &mut Rules) -> [Atom; 2] {
    let own = |atom: Atom| {
        program.name(atom).map_or_else(|| [formula.fresh(), formula.fresh()], |name| worlds[name])
    };
    let pairs: Vec<_> = program.rules.atoms().map(own).collect();
    [0, 1].map(|world| {
        let violated = formula.fresh();
        let in_world =
            |lit: Lit| lit.on(pairs[lit.atom().index()][if lit.is_positive() { world } else { 1 }]);
        for rule in program.rules.iter() {
            let definition = rule.forced_head().filter(|&head| program.name(head).is_none());
            let body = definition.map_or_else(|| formula.fresh(), |head| pairs[head.index()][world]);
            formula.add_sum(
                false,
                [body],
                rule.bound(),
                rule.weighted_body().map(|(lit, weight)| (in_world(lit), weight)),
            );
            let missing = |atom: &Atom| pairs[atom.index()][world].negative();
            match rule {
                _ if definition.is_some() => {}
                Rule { choice: true, head, .. } => head.iter().for_each(|atom| {
                    formula.add_normal(
                        violated,
                        [body.positive(), pairs[atom.index()][1].positive(), missing(atom)],
                    )
                }),
                Rule { head, .. } => {
                    formula.add_normal(violated, head.iter().map(missing).chain([body.positive()]))
                }
            }
        }
        violated
    })
}
