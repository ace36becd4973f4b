//! Strong equivalence, which is equivalence in the logic of here-and-there (Lifschitz, Pearce and Valverde
//! 2001; Turner 2003 for weight bodies).
//!
//! Added rules can single out any model, and an added weak constraint can have the tuple of one that is there, which
//! then counts once. So costs agree inside any program only if each tuple is paid in the same models on both sides.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::CostComparison;
use crate::base::{Budget, Error, Result};
use crate::ground::gringo;
use crate::ground::provenance::{cost_statements, statements};
use crate::ground::query::any_of;
use crate::program::{Atom, Condition, Lit, Program, Rules};
use crate::solve::Engine;
use crate::source::{Rewrite, Statement};
use crate::syntax::{self, Anatomy, Cost, Directive, Literal, StatementKind};

/// The atom that keeps every other atom open, and on one loop, while gringo runs. It is only ever chosen:
/// if a fact could derive it, gringo would drop it from the rules that it marks as ours.
const OPENER: &str = "__aspkern_open";

/// The name of the terms that show which tuples of the cost statements are paid.
const PAID: &str = "__aspkern_paid";

/// The name of the terms that show the numbers of the cost statements with a tuple that gringo ignores.
const IGNORED: &str = "__aspkern_ignored";

const WHY: &str = "strong equivalence is about every program that might be added";

/// Rules to add that tell the programs apart, if there are any.
pub(super) fn difference(
    programs: [&Program; 2],
    costs: CostComparison,
    budget: &Budget,
) -> Result<Option<Context>> {
    let written = |program| as_written(program, costs != CostComparison::Ignore, budget);
    distinguishing_context([&*written(programs[0])?, &*written(programs[1])?], budget)
}

/// The program's rules as written. Its nameless atoms are acyclic definitions.
fn as_written<'p>(program: &'p Program, heeds_costs: bool, budget: &Budget) -> Result<Cow<'p, Program>> {
    let refuse = |cause: String| Err(Error::refused(cause).at(program.sources.locate(1)));
    if !program.is_from_text {
        return refuse(format!(
            "{WHY}, and a grounder's output has been simplified for this one alone; give the variable-free text"
        ));
    }
    let Some(grounding) = &program.grounding else { return Ok(Cow::Borrowed(program)) };

    if grounding.steps.is_some() {
        return refuse(format!("{WHY}, and a step only sees the atoms of the steps up to it; use --inputs"));
    }

    let costs = if heeds_costs { cost_statements(program) } else { Vec::new() };
    let opening = Rewrite::appending(&program.sources, opening_rules(program, &costs)?);
    let mut open = gringo::ground(opening, grounding, budget)?;
    refuse_ignored_tuples(&costs, &open)?;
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

/// An added `#const` can bring such a tuple to life.
fn refuse_ignored_tuples(costs: &[&Statement<'_>], open: &Program) -> Result<()> {
    let number = |text: &str| text.strip_prefix(IGNORED)?.trim_matches(['(', ')']).parse::<usize>().ok();
    let numbers = open.shows.iter().filter_map(|show| number(&open.texts[show.text]));
    let Some(statement) = numbers.min().and_then(|number| costs.get(number)) else { return Ok(()) };
    let cause = format!(
        "{WHY}, but gringo ignores a tuple here, as its weight or priority is no number or a term is undefined; \
         give each constant a value with -c, or use --costs ignore"
    );
    Err(Error::refused(cause).at(statement.location()))
}

/// Rules under which gringo can take nothing for granted about any atom of the program.
fn opening_rules(program: &Program, costs: &[&Statement<'_>]) -> Result<String> {
    let mut rules = format!("{{ {OPENER} }}.\n");
    for statement in statements(program).iter().chain(costs) {
        let refuse = |cause: String| Err(Error::refused(cause).at(statement.location()));
        let tree = statement.tree();
        if let Some(variable) = tree.occurrences().first() {
            let or_ignore =
                if statement.kind == StatementKind::Other { ", or else --costs ignore" } else { "" };
            return refuse(format!(
                "{WHY}, but grounding the variable {} only covers the atoms of this one; to compare over all \
                 instances up to a size, use --inputs{or_ignore}",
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
        let literals = tree.premises().chain(tree.cost_conditions()).chain(subjects);
        for atom in literals.filter(|literal| literal.is_atom()).map(Literal::written) {
            rules += &format!("{{ {atom} }} :- {OPENER}. {{ {OPENER} }} :- {atom}.\n");
        }
    }
    rules.extend(costs.iter().enumerate().map(|(number, statement)| showing_tuples(number, statement)));
    Ok(rules)
}

/// `#show` statements for the tuples of a cost statement, under the same conditions, and for its number if
/// gringo ignores one. Only a number has an absolute value, and an aggregate drops an element that is undefined.
fn showing_tuples(number: usize, statement: &Statement<'_>) -> String {
    let tree = statement.tree();
    let anatomy = Anatomy::new(&tree);
    let show = |sign: &str, cost: &Cost<'_>, condition: Vec<syntax::Span>| {
        let priority = cost.priority.as_ref().map_or("0", |term| term.root().text());
        let terms: String = cost.tuple.iter().map(|term| format!(",{}", term.root().text())).collect();
        let condition: Vec<_> =
            condition.into_iter().map(|span| anatomy.text(span)).chain(["#true"]).collect();
        let weight = cost.weight.root().text();
        format!(
            "#show {PAID}({sign}({weight}),{priority}{terms}) : {}.\n\
                 #show {IGNORED}({number}) : #count {{ |({weight})|,|({priority})|{terms} : #true }} = 0.\n\
                 #show {IGNORED}({number}) : N = ({weight};{priority}), #count {{ |N| : #true }} = 0.\n",
            condition.join("; ")
        )
    };
    match tree.directive() {
        Some(Directive::Weak(cost)) => show("", cost, anatomy.body_spans()),
        Some(Directive::Optimize { is_maximize, elements }) => {
            let sign = if *is_maximize { "-" } else { "" };
            let spans = |condition: &[Literal<'_>]| condition.iter().map(|it| anatomy.span_of(it)).collect();
            elements.iter().map(|(cost, condition)| show(sign, cost, spans(condition))).collect()
        }
        _ => String::new(),
    }
}

/// By tuple, as `weight@priority,terms`: when it is paid.
fn tuples(program: &Program) -> BTreeMap<String, Vec<Condition>> {
    let tuple = |text: &str| {
        let (weight, rest) =
            text.strip_prefix(PAID)?.strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
        (weight != "0").then(|| format!("{weight}@{rest}"))
    };
    let mut tuples = BTreeMap::<_, Vec<_>>::new();
    for show in &program.shows {
        if let Some(tuple) = tuple(&program.texts[show.text]) {
            tuples.entry(tuple).or_default().push(show.condition);
        }
    }
    tuples
}

/// Rules to add to both sides, and the set of atoms that is then an answer set of just one of them.
pub(super) struct Context {
    pub rules: Vec<String>,
    pub answer_set: BTreeSet<String>,
    /// If it is an answer set of both: the tuple that just one of them pays for it.
    pub tuple: Option<String>,
}

impl Context {
    /// Added to a program that defines a constant, these rules would not be what they say.
    pub fn refuse_constants_of(&self, program: &Program) -> Result<()> {
        let weak = self.tuple.iter().map(|tuple| format!(":~ . [{tuple}]"));
        let rules: String = self.rules.iter().cloned().chain(weak).collect();
        let spans = syntax::statements(&rules).flat_map(|rule| rule.constants());
        let names: BTreeSet<_> = spans.map(|span| span.of(&rules)).collect();
        for statement in program.sources.statements_with("#const") {
            if let Some(Directive::Const { name, .. }) = statement.tree().directive()
                && names.contains(name)
            {
                let cause = format!(
                    "{WHY}, and {name} would stand for a value beside this one and for itself beside the other; give \
                     both the same #const"
                );
                return Err(Error::refused(cause).at(statement.location()));
            }
        }
        Ok(())
    }
}

/// A pair of sets, here within there, as two atoms of the formula for each atom of a program.
#[derive(Clone, Copy)]
struct Worlds {
    here: Atom,
    there: Atom,
}

impl Worlds {
    fn fresh(formula: &mut Rules) -> Self {
        Self { here: formula.fresh(), there: formula.fresh() }
    }
}

type WorldsFromName<'a> = BTreeMap<&'a str, Worlds>;

/// Looks for a pair of sets that satisfies one program and not the other.
fn distinguishing_context(programs: [&Program; 2], budget: &Budget) -> Result<Option<Context>> {
    let mut formula = Rules::default();
    let worlds = add_worlds(programs, &mut formula);
    let pairs = programs.map(|program| add_own_worlds(program, &worlds, &mut formula));
    let [a, b] = [0, 1].map(|side| Worlds {
        here: add_violation(programs[side], &pairs[side], |pair| pair.here, &mut formula),
        there: add_violation(programs[side], &pairs[side], |pair| pair.there, &mut formula),
    });
    let (differing_tuples, some_tuple_differs) = add_differing_tuples(programs, &pairs, &mut formula);
    let mut engine = Engine::new(&formula, &[], budget)?;

    // A difference in the classical models needs only facts to show it, so those are looked for first.
    for (kept, broken) in [(a, b), (b, a)] {
        let assumptions = [kept.there.negative(), broken.there.positive()];
        if let Some(values) = small_model(&mut engine, &assumptions, &worlds)? {
            let there = holding(&worlds, |pair| values[pair.there.index()]);
            return Ok(Some(context(&there, &there)));
        }
    }

    for (kept, broken) in [(a, b), (b, a)] {
        let assumptions = [kept.there.negative(), kept.here.negative(), broken.here.positive()];
        if let Some(values) = small_model(&mut engine, &assumptions, &worlds)? {
            let here = holding(&worlds, |pair| values[pair.here.index()]);
            let there = holding(&worlds, |pair| values[pair.there.index()]);
            return Ok(Some(context(&here, &there)));
        }
    }

    let assumptions = [a.there.negative(), some_tuple_differs.positive()];
    Ok(small_model(&mut engine, &assumptions, &worlds)?.map(|values| {
        let there = holding(&worlds, |pair| values[pair.there.index()]);
        let tuple = differing_tuples.into_iter().find(|(_, differs)| values[differs.index()]);
        Context { tuple: tuple.map(|(tuple, _)| tuple), ..context(&there, &there) }
    }))
}

/// For each tuple, an atom that says that just one program pays it there, and an atom that says so of any.
fn add_differing_tuples(
    programs: [&Program; 2],
    pairs: &[Vec<Worlds>; 2],
    formula: &mut Rules,
) -> (Vec<(String, Atom)>, Atom) {
    let tuples = programs.map(tuples);
    let (mut differing, any) = (Vec::new(), formula.fresh());
    for tuple in tuples.iter().flat_map(BTreeMap::keys).collect::<BTreeSet<_>>() {
        let [a, b] = [0, 1].map(|side| {
            let there = |lit: Lit| lit.on(pairs[side][lit.atom().index()].there);
            let conditions =
                tuples[side].get(tuple).into_iter().flatten().map(|condition| condition.map(there));
            any_of(&conditions.collect::<Vec<_>>(), formula)
        });
        let differs = formula.define([a, !b]);
        formula.add_normal(differs, [!a, b]);
        formula.add_normal(any, [differs.positive()]);
        differing.push((tuple.clone(), differs));
    }
    (differing, any)
}

/// Chooses any two sets of named atoms, of which the larger does not hold both `a` and `-a`.
fn add_worlds<'p>(programs: [&'p Program; 2], formula: &mut Rules) -> WorldsFromName<'p> {
    let names: BTreeSet<_> =
        programs.iter().flat_map(|program| program.named_atoms().map(|(_, name)| name)).collect();
    let worlds: WorldsFromName<'_> = names.into_iter().map(|name| (name, Worlds::fresh(formula))).collect();

    for (name, &Worlds { here, there }) in &worlds {
        formula.add(true, [there], []);
        formula.add(true, [here], [there.positive()]);
        if let Some(opposite) = name.strip_prefix('-').and_then(|name| worlds.get(name)) {
            formula.add_constraint([there.positive(), opposite.there.positive()]);
        }
    }
    worlds
}

/// A model in which no atom is easily dropped from the set there.
fn small_model(
    engine: &mut Engine,
    assumptions: &[Lit],
    worlds: &WorldsFromName<'_>,
) -> Result<Option<Vec<bool>>> {
    if !engine.solve(assumptions)? {
        return Ok(None);
    }

    let mut values = engine.values();
    let atoms: Vec<_> = worlds.values().map(|pair| pair.there).collect();
    for &dropped in &atoms {
        if !values[dropped.index()] {
            continue;
        }
        let absent = atoms.iter().filter(|&&atom| atom == dropped || !values[atom.index()]);
        let smaller: Vec<_> = absent.map(|atom| atom.negative()).chain(assumptions.iter().copied()).collect();
        if engine.solve_within(&smaller, 1000)? == Some(true) {
            values = engine.values();
        }
    }
    Ok(Some(values))
}

fn holding<'a>(worlds: &WorldsFromName<'a>, holds: impl Fn(Worlds) -> bool) -> BTreeSet<&'a str> {
    worlds.iter().filter(|&(_, &pair)| holds(pair)).map(|(&name, _)| name).collect()
}

/// The atoms here become facts, and the others there a ring in which each derives the one before.
fn context(here: &BTreeSet<&str>, there: &BTreeSet<&str>) -> Context {
    let mut rules: Vec<_> = here.iter().map(|fact| format!("{fact}.")).collect();
    let loose: Vec<_> = there.difference(here).collect();
    if loose.len() > 1 {
        for (position, atom) in loose.iter().enumerate() {
            rules.push(format!("{atom} :- {}.", loose[(position + 1) % loose.len()]));
        }
    }
    Context { rules, answer_set: there.iter().map(|&name| name.to_owned()).collect(), tuple: None }
}

/// By atom of the program. A nameless atom gets a pair of its own.
fn add_own_worlds(program: &Program, worlds: &WorldsFromName<'_>, formula: &mut Rules) -> Vec<Worlds> {
    let own = |atom: Atom| program.name(atom).map_or_else(|| Worlds::fresh(formula), |name| worlds[name]);
    program.rules.atoms().map(own).collect()
}

/// An atom that holds if a rule is violated in this world. Negation is always judged there. A rule for a nameless
/// atom is its definition, and cannot be violated.
fn add_violation(
    program: &Program,
    pairs: &[Worlds],
    world: fn(Worlds) -> Atom,
    formula: &mut Rules,
) -> Atom {
    let violated = formula.fresh();
    let inside = |atom: Atom| world(pairs[atom.index()]);
    let there = |atom: Atom| pairs[atom.index()].there;
    let judged = |lit: Lit| lit.on(if lit.is_positive() { inside(lit.atom()) } else { there(lit.atom()) });

    for rule in program.rules.iter() {
        let definition = rule.forced_head().filter(|&head| program.name(head).is_none());
        let body = definition.map_or_else(|| formula.fresh(), inside);
        formula.add_mapped(false, [body], rule, judged);

        if rule.choice {
            for &atom in rule.head {
                formula
                    .add_normal(violated, [body.positive(), there(atom).positive(), inside(atom).negative()]);
            }
        } else if definition.is_none() {
            let missing = rule.head.iter().map(|&atom| inside(atom).negative());
            formula.add_normal(violated, missing.chain([body.positive()]));
        }
    }
    violated
}
