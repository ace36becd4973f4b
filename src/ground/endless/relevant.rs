//! The statements that a growing recursion depends on, as rules, and what gringo might make a fact of.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::growth::GrowingTerm;
use super::rule::{Condition, Constants, Expression, Rule, Translator};
use crate::program::Grounding;
use crate::source::Sources;
use crate::syntax::{
    self, Directive, Element, Head, Pattern, PlainRule, Predicate, StatementKind, Tree, heads, parse_term,
    positive_body,
};

/// Of the statements for the predicates of one name, only so many are used.
const MAX_STATEMENTS: usize = 2000;
/// A longer statement was written by a program, and gives no rule unless it is a fact.
const MAX_BYTES: usize = 5000;

pub(super) struct Rules<'a> {
    pub rules: Vec<Rule<'a>>,
    /// By predicate whose statements have all been read: atoms that cover all of its facts. Any variable in them
    /// may have any value.
    pub facts: FxHashMap<Predicate<'a>, Vec<Expression<'a>>>,
}

enum Definition<'a> {
    Plain(&'a str, Vec<(&'a str, bool)>),
    Parsed(usize),
}

struct Parsed<'a> {
    file: usize,
    is_in_base: bool,
    statement: Tree<'a>,
}

/// The whole program, sorted by the names of the predicates that it defines.
#[derive(Default)]
struct Definitions<'a> {
    /// Each list has one more than [`MAX_STATEMENTS`] if some are missing.
    by_name: FxHashMap<&'a str, Vec<Definition<'a>>>,
    trees: Vec<Parsed<'a>>,
    constants: Constants<'a>,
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
        let definitions = Definitions::read(sources, grounding)?;
        // clingo's loop grounds nothing at all if `imax` is 0.
        if sources.incmode().is_some() && grounding.steps.is_none() {
            let most =
                definitions.constants.get("imax").map_or(Some(1), |term| term.as_ref()?.root().number());
            most.filter(|&most| most > 0)?;
        }

        let (mut rules, mut settled) = (Vec::new(), Vec::new());
        let mut seen: BTreeSet<_> = growing.iter().map(|term| term.head.name).collect();
        let mut todo = Vec::from_iter(seen.iter().copied());
        while let Some(name) = todo.pop() {
            let (old_rules, old_settled) = (rules.len(), settled.len());
            for definition in definitions.by_name.get(name).into_iter().flatten() {
                definitions.translate(name, definition, &mut rules, &mut settled)?;
            }
            let read =
                rules[old_rules..].iter().flat_map(|rule| &rule.conditions).filter_map(Condition::predicate);
            let needed = settled[old_settled..].iter().flat_map(|rule| rule.needs.iter().copied());
            todo.extend(read.chain(needed).map(|it| it.name).filter(|&name| seen.insert(name)));
        }

        // clingo's loop adds `query(t)`.
        let is_known = |predicate: &Predicate<'_>| {
            let count = definitions.by_name.get(predicate.name).map_or(0, Vec::len);
            count <= MAX_STATEMENTS && (predicate.name, predicate.arity) != ("query", 1)
        };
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

impl<'a> Definitions<'a> {
    fn read(sources: &'a Sources, grounding: &'a Grounding) -> Option<Self> {
        let (mut all, mut plain, mut overriding) = (Self::default(), PlainRule::default(), Vec::new());
        for (file, source) in sources.files().iter().enumerate() {
            let mut statements = syntax::statements(&source.text);
            loop {
                // A plain rule does not tell its place, and so its part.
                while source.parts.is_empty() && statements.take_plain_rule(&mut plain) {
                    if let Some(head) = plain.head {
                        let name = head.trim_start_matches('-').split('(').next()?;
                        all.add(name, || Definition::Plain(head, plain.body.clone()));
                    }
                }
                let Some(statement) = statements.next() else { break };
                match statement.directive() {
                    _ if statement.kind() == StatementKind::Opaque => return None,
                    Some(Directive::Script { .. }) if !grounding.skips_scripts => return None,
                    Some(Directive::Const { name, value, mode }) => {
                        all.constants.entry(name).and_modify(|it| *it = None).or_insert(Some(value.clone()));
                        overriding.extend((*mode == Some("override")).then_some(*name));
                    }
                    _ => {
                        let is_in_base = source.part_at(statement.span.start()).is_base();
                        all.add_tree(Parsed { file, is_in_base, statement });
                    }
                }
            }
        }

        for constant in &grounding.constants {
            let (name, value) = constant.split_once('=')?;
            all.constants
                .insert(name.trim(), parse_term(value).filter(|_| !overriding.contains(&name.trim())));
            overriding.push(name.trim());
        }
        Some(all)
    }

    /// Says whether there was room.
    fn add(&mut self, name: &'a str, definition: impl FnOnce() -> Definition<'a>) -> bool {
        let list = self.by_name.entry(name).or_default();
        let has_room = list.len() <= MAX_STATEMENTS;
        list.extend(has_room.then(definition));
        has_room
    }

    fn add_tree(&mut self, tree: Parsed<'a>) {
        let names: BTreeSet<_> = heads(&tree.statement).map(|head| head.predicate.name).collect();
        let index = self.trees.len();
        if names.into_iter().filter(|name| self.add(name, || Definition::Parsed(index))).count() > 0 {
            self.trees.push(tree);
        }
    }

    /// Adds what a statement says about the predicates of one name.
    fn translate(
        &self,
        name: &str,
        definition: &Definition<'a>,
        rules: &mut Vec<Rule<'a>>,
        settled: &mut Vec<Settled<'a>>,
    ) -> Option<()> {
        let translator = || Translator::new(&self.constants);
        let Parsed { file, is_in_base, statement } = match definition {
            Definition::Parsed(index) => &self.trees[*index],
            Definition::Plain(head, body) => {
                let body = body.iter().map(|&(atom, is_positive)| Some((parse_term(atom)?, is_positive)));
                let (head, body) = (parse_term(head)?, body.collect::<Option<Vec<_>>>()?);
                let head = Pattern::of_term(head.root()).pop()?;
                rules.extend(translator().plain_rule(&head, &body));
                let positive = body.iter().filter(|(_, is_positive)| *is_positive);
                let needs =
                    positive.flat_map(|(atom, _)| Pattern::of_term(atom.root())).map(|it| it.predicate);
                settled.push(Settled {
                    predicate: head.predicate,
                    head: translator().outline(&head),
                    needs: needs.collect(),
                });
                return Some(());
            }
        };

        let is_usable =
            *is_in_base && (statement.text().len() <= MAX_BYTES || statement.kind() == StatementKind::Fact);
        // gringo makes no fact of a choice, nor of a disjunction of several atoms.
        let is_plain = |element: &&Element<'_>| element.condition.is_none() && element.derived().is_some();
        let may_be_fact =
            matches!(&statement.head, Head::Disjunction(all) if all.iter().filter(is_plain).count() < 2);
        for element in statement.head_elements() {
            for head in
                element.derived().into_iter().flat_map(Pattern::of).filter(|it| it.predicate.name == name)
            {
                if is_usable {
                    rules.extend(translator().rule(*file, statement, element, &head));
                }
                if may_be_fact {
                    // In another part, a name may be a parameter.
                    let outline =
                        if *is_in_base { translator().outline(&head) } else { Expression::Anything };
                    let needs = positive_body(statement).map(|atom| atom.predicate).collect();
                    settled.push(Settled { predicate: head.predicate, head: outline, needs });
                }
            }
        }
        Some(())
    }
}
