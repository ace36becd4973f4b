//! Evaluates instances for the checker, over all the answer sets in which some given literals hold.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnose::explain::formula::Formula;
use crate::diagnose::explain::proof::Axiom;
use crate::ground::provenance::opened::{Aggregate, Condition, Tuple};
use crate::program::{Atom, Lit};
use crate::source::symbol::Value;
use crate::syntax::Function;

#[derive(Clone)]
pub(super) struct Assignment<'b> {
    pub formula: &'b Formula<'b>,
    pub values: FxHashMap<Atom, bool>,
    /// Atoms that a rule may not use, except under `not`.
    pub underived: FxHashSet<Atom>,
    /// An aggregate whose value is known to lie within these limits.
    pub limited: Option<(&'b Aggregate, i64, i64)>,
}

/// Kleene's conjunction, as false < unknown < true.
fn every(values: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    values.min_by_key(|value| value.map_or(1, |holds| 2 * u8::from(holds))).unwrap_or(Some(true))
}

fn not(value: Option<bool>) -> Option<bool> {
    value.map(|holds| !holds)
}

impl<'b> Assignment<'b> {
    pub fn new(formula: &'b Formula<'b>, literals: &[Lit]) -> Self {
        let values = literals.iter().map(|lit| (lit.atom(), lit.is_positive())).collect();
        Self { formula, values, underived: FxHashSet::default(), limited: None }
    }

    pub fn with(mut self, lit: Lit) -> Self {
        self.values.insert(lit.atom(), lit.is_positive());
        self
    }

    pub fn value(&self, atom: Atom) -> Option<bool> {
        self.values.get(&atom).copied()
    }

    pub fn conjunction(&self, conditions: &[Condition], is_under_not: bool) -> Option<bool> {
        every(conditions.iter().map(|&Condition { lit, is_assumed }| {
            let is_underived = !is_assumed && !is_under_not && self.underived.contains(&lit.atom());
            let value = if is_underived { Some(false) } else { self.value(lit.atom()) };
            if lit.is_positive() { value } else { not(value) }
        }))
    }

    pub fn tuple(&self, tuple: &Tuple, is_under_not: bool) -> Option<bool> {
        not(every(tuple.elements.iter().map(|element| not(self.conjunction(element, is_under_not)))))
    }

    /// The least and the most that it can come to.
    pub fn ends(&self, aggregate: &Aggregate) -> [Value; 2] {
        if let Some((_, least, most)) = self.limited.filter(|&(limited, ..)| std::ptr::eq(limited, aggregate))
        {
            return [least, most].map(Value::Number);
        }

        // Each end is reached with the tuples that hold, and those open ones that pull its way.
        let end = |is_most: bool| {
            let weights = aggregate.tuples.iter().filter_map(|tuple| {
                let weight = aggregate.weight(tuple)?;
                let pulls_up = match aggregate.function {
                    Function::Min | Function::Max => aggregate.function == Function::Max,
                    _ => weight > Value::Number(0),
                };
                self.tuple(tuple, aggregate.negations > 0).unwrap_or(pulls_up == is_most).then_some(weight)
            });
            match aggregate.function {
                Function::Min => weights.min().unwrap_or_else(|| Value::read("#sup")),
                Function::Max => weights.max().unwrap_or_else(|| Value::read("#inf")),
                _ => Value::Number(weights.filter_map(|weight| weight.number()).sum()),
            }
        };
        [end(false), end(true)]
    }

    /// A guard is decided if it says the same at both ends, and at its own limit if that lies between them.
    fn aggregate(&self, aggregate: &Aggregate) -> Option<bool> {
        let [least, most] = self.ends(aggregate);
        let met = every(aggregate.guards.iter().map(|(relation, limit)| {
            let points = [&least, &most, limit.max(&least).min(&most)];
            let [first, second, third] = points.map(|point| relation.admits(point.cmp(limit)));
            (first == second && first == third).then_some(first)
        }));
        if aggregate.negations == 1 { not(met) } else { met }
    }

    pub fn body(&self, index: usize) -> Option<bool> {
        let instance = &self.formula.instances[index];
        let aggregates = instance.aggregates.iter().map(|aggregate| self.aggregate(aggregate));
        every(aggregates.chain([self.conjunction(&instance.body, false)]))
    }

    pub fn cannot_derive(&self, atom: Atom) -> bool {
        let formula = self.formula;
        formula.definitions.contains_key(&atom)
            && formula.rules_of(atom).all(|(index, _)| self.blocks(index, atom))
    }

    pub fn blocks(&self, index: usize, atom: Atom) -> bool {
        let instance = &self.formula.instances[index];
        let mut own = instance.options().iter().filter(|option| option.atom == atom);
        let mut others =
            instance.options().iter().filter(|it| it.atom != atom && !self.underived.contains(&it.atom));
        self.body(index) == Some(false)
            || own.all(|option| self.conjunction(&option.conditions, false) == Some(false))
            || instance.is_forcing()
                && others.any(|it| {
                    self.value(it.atom) == Some(true) && self.conjunction(&it.conditions, true) == Some(true)
                })
    }

    pub fn breaks(&self, axiom: Axiom) -> bool {
        let index = match axiom {
            Axiom::Support(atom) => return self.value(atom) == Some(true) && self.cannot_derive(atom),
            Axiom::Instance(index) => index,
        };
        let instance = &self.formula.instances[index];
        let mut options = instance
            .options()
            .iter()
            .map(|it| every([self.value(it.atom), self.conjunction(&it.conditions, true)].into_iter()));
        self.body(index) == Some(true)
            && (instance.is_forcing() && options.all(|holds| holds == Some(false))
                || instance.bound.as_ref().is_some_and(|bound| self.aggregate(bound) == Some(false)))
    }

    /// With some more literals, on atoms that are open.
    pub fn breaks_with(&mut self, literals: &[Lit], axiom: Axiom) -> bool {
        if literals.iter().any(|lit| self.values.contains_key(&lit.atom())) {
            return false;
        }
        self.values.extend(literals.iter().map(|lit| (lit.atom(), lit.is_positive())));
        let is_broken = self.breaks(axiom);
        for lit in literals {
            self.values.remove(&lit.atom());
        }
        is_broken
    }
}
