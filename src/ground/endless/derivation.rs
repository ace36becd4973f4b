//! Derives some of the atoms that gringo would, breadth first, and remembers how.

use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::{Bindings, Evaluator};
use super::relevant::Rules;
use super::rule::{Condition, Expression, Rule};
use super::value::Value;
use crate::syntax::Predicate;

/// Of an interval, only the first members are taken.
const MAX_MEMBERS: usize = 200;

pub(super) struct Atom<'r, 'a> {
    pub value: Value<'a>,
    pub rule: &'r Rule<'a>,
    /// By condition: the index of the atom, or of the member of an interval or pool, that met it.
    pub choices: Vec<usize>,
    /// The length of its longest chain of premises.
    pub depth: usize,
}

pub(super) struct Derivation<'r, 'a> {
    pub evaluator: Evaluator<'r, 'a>,
    /// Each after its premises.
    pub atoms: Vec<Atom<'r, 'a>>,
    known: FxHashSet<(Predicate<'a>, Value<'a>)>,
    /// The atoms whose consequences have been drawn.
    index: FxHashMap<Key<'a>, Vec<usize>>,
}

/// All the atoms of a predicate, or those with this value at this argument.
type Key<'a> = (Predicate<'a>, Option<(usize, Value<'a>)>);

/// An instance of a rule, as far as it is known.
#[derive(Clone)]
struct Partial<'a> {
    bindings: Bindings<'a>,
    choices: Vec<usize>,
    /// Bit `i` says that condition `i` is met.
    done: u64,
}

impl Atom<'_, '_> {
    pub fn premises(&self) -> impl Iterator<Item = usize> {
        let choices = self.rule.conditions.iter().zip(&self.choices);
        choices.filter(|(condition, _)| matches!(condition, Condition::Derived(..))).map(|(_, &atom)| atom)
    }
}

impl<'r, 'a> Derivation<'r, 'a> {
    pub fn new(rules: &'r Rules<'a>) -> Self {
        Self {
            evaluator: Evaluator::new(rules),
            atoms: Vec::new(),
            known: Default::default(),
            index: Default::default(),
        }
    }

    /// Shows each atom to `examine`, until that finds something or the effort is spent.
    pub fn search<T>(mut self, examine: impl Fn(&Self, usize) -> Option<T>) -> Option<T> {
        let mut readers: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for rule in &self.evaluator.rules.rules {
            let mut is_start = true;
            for (index, condition) in rule.conditions.iter().enumerate() {
                if let Condition::Derived(predicate, _) = condition {
                    readers.entry(*predicate).or_default().push((rule, index));
                    is_start = false;
                }
            }
            if is_start {
                self.apply(rule, None);
            }
        }

        let mut next = 0;
        while let Some(Atom { value, rule, .. }) = self.atoms.get(next) {
            self.evaluator.spend(1)?;
            if let Some(found) = examine(&self, next) {
                return Some(found);
            }
            let predicate = rule.predicate;
            for key in value.arguments().iter().cloned().enumerate().map(Some).chain([None]) {
                self.index.entry((predicate, key)).or_default().push(next);
            }
            for &(reader, condition) in readers.get(&predicate).into_iter().flatten() {
                self.evaluator.spend(1)?;
                self.apply(reader, Some((condition, next)));
            }
            next += 1;
        }
        None
    }

    /// `given` is a condition, and the atom that must meet it.
    fn apply(&mut self, rule: &'r Rule<'a>, given: Option<(usize, usize)>) {
        let (bindings, choices) = (vec![None; rule.variables.len()], vec![0; rule.conditions.len()]);
        let mut instances = Vec::new();
        self.complete(rule, given, Partial { bindings, choices, done: 0 }, &mut instances);

        for Partial { bindings, choices, .. } in instances {
            let Some(value) = self.evaluator.value(&rule.head, &bindings).filter(Value::is_fixed) else {
                continue;
            };
            if self.known.insert((rule.predicate, value.clone())) {
                let mut atom = Atom { value, rule, choices, depth: 0 };
                atom.depth = atom.premises().map(|premise| self.atoms[premise].depth + 1).max().unwrap_or(0);
                self.atoms.push(atom);
            }
        }
    }

    fn complete(
        &self,
        rule: &Rule<'a>,
        given: Option<(usize, usize)>,
        partial: Partial<'a>,
        found: &mut Vec<Partial<'a>>,
    ) {
        if partial.done.count_ones() as usize == rule.conditions.len() {
            return found.push(partial);
        }
        let is_due = |&(condition, _): &(usize, usize)| {
            partial.done & 1 << condition == 0
                && rule.next_condition(!(1 << condition), &partial.bindings).is_some()
        };
        let first = given.filter(is_due).map(|(condition, _)| condition);
        let Some(index) = first.or_else(|| rule.next_condition(partial.done, &partial.bindings)) else {
            return;
        };

        let condition = &rule.conditions[index];
        let choices = match (condition, given) {
            (_, Some((own, atom))) if own == index => vec![atom],
            (Condition::Derived(predicate, atom), _) => {
                self.candidates(*predicate, atom, &partial.bindings).to_vec()
            }
            (Condition::Interval(..), _) => (0..MAX_MEMBERS).collect(),
            (Condition::Pool(_, members), _) => (0..members.len()).collect(),
            _ => vec![0],
        };
        for choice in choices {
            let atom = self.atoms.get(choice).map(|atom| &atom.value);
            let mut next = Partial { done: partial.done | 1 << index, ..partial.clone() };
            next.choices[index] = choice;
            match self.evaluator.meet(condition, choice, atom, &mut next.bindings) {
                Some(()) => self.complete(rule, given, next, found),
                None if matches!(condition, Condition::Interval(..)) || self.evaluator.spend(0).is_none() => {
                    break;
                }
                None => {}
            }
        }
    }

    /// The atoms that agree with this one in the argument that fewest do.
    fn candidates(
        &self,
        predicate: Predicate<'a>,
        atom: &Expression<'a>,
        bindings: &Bindings<'a>,
    ) -> &[usize] {
        let Expression::Function(_, arguments) = atom else { return &[] };
        let bound = arguments.iter().enumerate().filter(|(_, term)| term.is_bound(bindings));
        let keys =
            bound.filter_map(|(position, term)| Some((position, self.evaluator.value(term, bindings)?)));
        let lists = keys.map(Some).chain([None]).map(|key| self.index.get(&(predicate, key)));
        lists
            .map(|list| list.map_or(&[][..], Vec::as_slice))
            .min_by_key(|list| list.len())
            .unwrap_or_default()
    }
}
