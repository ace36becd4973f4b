//! This module translates the statements that a growing recursion depends on into rules, and finds the atoms that
//! gringo might make facts of.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::growth::GrowingTerm;
use super::rule::{Condition, Constants, Expression, Rule, Translator};
use crate::ground::gringo::{QUERY, scripts};
use crate::program::Grounding;
use crate::source::{Sources, Statement};
use crate::syntax::{Directive, Element, Head, Pattern, Predicate, StatementKind, parse_term, positive_body};

/// Of the statements for one predicate, only so many are used.
const MAX_STATEMENTS: usize = 2000;
/// A longer statement was written by a program, and gives no rule unless it is a fact.
const MAX_BYTES: usize = 5000;

pub(super) struct Rules<'a> {
    pub rules: Vec<Rule<'a>>,
    /// By predicate whose statements have all been read: atoms that cover all of its facts. Any variable in them
    /// may have any value.
    pub facts: FxHashMap<Predicate<'a>, Vec<Expression<'a>>>,
}

/// A rule that gringo turns into a fact if the atoms that it needs are facts.
struct Settled<'a> {
    predicate: Predicate<'a>,
    head: Expression<'a>,
    needs: Vec<Predicate<'a>>,
}

impl<'a> Rules<'a> {
    /// Nothing if the text does not tell what gringo will be given.
    pub fn read(sources: &'a Sources, grounding: &'a Grounding, growing: &[GrowingTerm<'a>]) -> Option<Self> {
        let model = sources.model();
        let runs_script = !grounding.skips_scripts && !scripts::find(sources).is_empty();
        if runs_script || model.rules().any(|statement| statement.kind == StatementKind::Opaque) {
            return None;
        }
        let constants = clear_constants(sources, grounding)?;
        // clingo's loop grounds nothing at all if `imax` is 0.
        if sources.incmode().is_some() && grounding.steps.is_none() {
            let most = constants.get("imax").map_or(Some(1), |term| term.as_ref()?.root().number());
            most.filter(|&most| most > 0)?;
        }

        let (mut rules, mut settled) = (Vec::new(), Vec::new());
        let mut seen: BTreeSet<_> = growing.iter().map(|term| term.head).collect();
        let mut todo = Vec::from_iter(seen.iter().copied());
        // Not all the facts of these predicates are known. clingo's loop adds `query(t)`.
        let mut incomplete = BTreeSet::from([QUERY]);
        while let Some(predicate) = todo.pop() {
            let (old_rules, old_settled) = (rules.len(), settled.len());
            let mut definitions = model.definitions(predicate);
            for statement in definitions.by_ref().take(MAX_STATEMENTS) {
                translate(statement, predicate, &constants, &mut rules, &mut settled);
            }
            incomplete.extend(definitions.next().map(|_| predicate));
            let read =
                rules[old_rules..].iter().flat_map(|rule| &rule.conditions).filter_map(Condition::predicate);
            let needed = settled[old_settled..].iter().flat_map(|rule| rule.needs.iter().copied());
            todo.extend(read.chain(needed).filter(|&it| seen.insert(it)));
        }

        let is_known = |predicate: &Predicate<'a>| !incomplete.contains(predicate);
        let read = rules.iter().flat_map(|rule| &rule.conditions).filter_map(Condition::predicate);
        let mut facts: FxHashMap<_, _> = read.filter(is_known).map(|it| (it, Vec::new())).collect();
        for rule in applicable(settled, is_known) {
            facts.entry(rule.predicate).and_modify(|atoms: &mut Vec<_>| atoms.push(rule.head));
        }
        Some(Self { rules, facts })
    }
}

/// The rules whose positive bodies might consist of facts.
fn applicable<'a>(rules: Vec<Settled<'a>>, is_known: impl Fn(&Predicate<'a>) -> bool) -> Vec<Settled<'a>> {
    let mut waiting: FxHashMap<_, Vec<_>> = FxHashMap::default();
    let (mut todo, mut has_facts, mut found) = (rules, FxHashSet::default(), Vec::new());
    while let Some(rule) = todo.pop() {
        if let Some(&need) = rule.needs.iter().find(|need| is_known(need) && !has_facts.contains(*need)) {
            waiting.entry(need).or_default().push(rule);
            continue;
        }
        has_facts.insert(rule.predicate);
        todo.extend(waiting.remove(&rule.predicate).unwrap_or_default());
        found.push(rule);
    }
    found
}

impl<'a> Condition<'a> {
    fn predicate(&self) -> Option<Predicate<'a>> {
        match self {
            Condition::Derived(predicate, _) | Condition::NoFact(predicate, _) => Some(*predicate),
            _ => None,
        }
    }
}

/// A constant that is defined twice, or by `-c` against an `[override]`, gets no value.
fn clear_constants<'a>(sources: &'a Sources, grounding: &'a Grounding) -> Option<Constants<'a>> {
    let (mut constants, mut overriding) = (Constants::default(), Vec::new());
    for statement in sources.statements_with("#const") {
        if let Some(&Directive::Const { name, ref value, mode }) = statement.tree().directive() {
            constants.entry(name).and_modify(|it| *it = None).or_insert(Some(value.clone()));
            overriding.extend((mode == Some("override")).then_some(name));
        }
    }
    for constant in &grounding.constants {
        let (name, value) = constant.split_once('=')?;
        constants.insert(name.trim(), parse_term(value).filter(|_| !overriding.contains(&name.trim())));
        overriding.push(name.trim());
    }
    Some(constants)
}

/// Adds what a statement says about one predicate.
fn translate<'a>(
    statement: &Statement<'a>,
    predicate: Predicate<'a>,
    constants: &Constants<'a>,
    rules: &mut Vec<Rule<'a>>,
    settled: &mut Vec<Settled<'a>>,
) {
    let (tree, is_in_base) = (statement.tree(), statement.part.is_base());
    let is_usable =
        is_in_base && (statement.text.len() <= MAX_BYTES || statement.kind == StatementKind::Fact);
    // gringo makes no fact of a choice, nor of a disjunction of several atoms.
    let is_plain = |element: &&Element<'_>| element.condition.is_none() && element.derived().is_some();
    let may_be_fact = matches!(&tree.head, Head::Disjunction(all) if all.iter().filter(is_plain).count() < 2);
    for element in tree.head_elements() {
        for head in element.derived().into_iter().flat_map(Pattern::of).filter(|it| it.predicate == predicate)
        {
            if is_usable {
                rules.extend(Translator::new(constants).rule(statement.place.file, &tree, element, &head));
            }
            if may_be_fact {
                // In another part, a name may be a parameter.
                let outline =
                    if is_in_base { Translator::new(constants).outline(&head) } else { Expression::Anything };
                let needs = positive_body(&tree).map(|atom| atom.predicate).collect();
                settled.push(Settled { predicate, head: outline, needs });
            }
        }
    }
}
