//! The value of an opened instance's parts while only some atoms have one, and which of those decide it.

use super::opened::{Aggregate, Condition, Derivable, Opened, Tuple};
use crate::program::{Atom, Lit};
use crate::source::symbol::Value;
use crate::syntax::{Function, Relation};

/// Tells whether a condition holds, if that is known.
pub(crate) trait View: Fn(Condition) -> Option<bool> {}
impl<F: Fn(Condition) -> Option<bool>> View for F {}

/// All must hold.
fn all(values: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(true);
    for value in values {
        match value {
            Some(false) => return Some(false),
            None => result = None,
            Some(true) => {}
        }
    }
    result
}

fn conjunction(conditions: &[Condition], view: &impl View) -> Option<bool> {
    all(conditions.iter().map(|&condition| view(condition)))
}

/// The first condition that fails, as a literal that holds.
fn failing(conditions: &[Condition], view: &impl View) -> Option<Lit> {
    conditions.iter().find(|&&condition| view(condition) == Some(false)).map(|condition| !condition.lit)
}

/// What is known of an aggregate's value, and why.
#[derive(Clone, Debug, Default)]
pub(crate) struct Estimate {
    /// Only the limits that decide its guards.
    pub least: Option<Value>,
    pub most: Option<Value>,
    /// The tuples that it takes to hold, and to fail.
    pub holding: Vec<usize>,
    pub failing: Vec<usize>,
    pub premises: Vec<Lit>,
}

impl Tuple {
    pub fn value(&self, view: &impl View) -> Option<bool> {
        all(self.elements.iter().map(|element| conjunction(element, view).map(|holds| !holds)))
            .map(|none| !none)
    }

    /// The literals that give it the value that it has.
    fn add_premises(&self, view: &impl View, premises: &mut Vec<Lit>) {
        match self.elements.iter().find(|element| conjunction(element, view) == Some(true)) {
            Some(element) => premises.extend(element.iter().map(|condition| condition.lit)),
            None => premises.extend(self.elements.iter().filter_map(|element| failing(element, view))),
        }
    }
}

/// Whether every value from `least` to `most` meets the guard, or none does.
fn decide(relation: Relation, limit: &Value, least: &Value, most: &Value) -> Option<bool> {
    let (low, high) = (relation.admits(least.cmp(limit)), relation.admits(most.cmp(limit)));
    let is_within = least < limit && limit < most && matches!(relation, Relation::Equal | Relation::Unequal);
    (low == high && !is_within).then_some(low)
}

impl Aggregate {
    /// The least and the most that it can come to.
    pub fn range(&self, view: &impl View) -> (Value, Value) {
        let counted = self.tuples.iter().filter_map(|tuple| Some((self.weight(tuple)?, tuple.value(view))));
        let counted = counted.filter(|&(_, holds)| holds != Some(false));
        if !matches!(self.function, Function::Min | Function::Max) {
            let (mut least, mut most) = (0, 0);
            for (weight, holds) in counted {
                let weight = weight.number().unwrap_or(0);
                least += if holds.is_some() { weight } else { weight.min(0) };
                most += if holds.is_some() { weight } else { weight.max(0) };
            }
            return (Value::Number(least), Value::Number(most));
        }

        let pick = if self.function == Function::Min { Value::min } else { Value::max };
        let (mut certain, mut possible) = (self.neutral(), self.neutral());
        for (weight, holds) in counted {
            if holds.is_some() {
                certain = pick(certain, weight.clone());
            }
            possible = pick(possible, weight);
        }
        if self.function == Function::Min { (possible, certain) } else { (certain, possible) }
    }

    /// Whether its guards are met, before any `not`.
    pub fn meets_guards(&self, view: &impl View) -> Option<bool> {
        let (least, most) = self.range(view);
        all(self.guards.iter().map(|(relation, limit)| decide(*relation, limit, &least, &most)))
    }

    /// Under `not`, none of its atoms need have been derived.
    fn own_view(&self, view: &impl View) -> impl View {
        move |condition: Condition| {
            view(Condition { is_assumed: condition.is_assumed || self.negations > 0, ..condition })
        }
    }

    pub fn value(&self, view: &impl View) -> Option<bool> {
        self.meets_guards(&self.own_view(view)).map(|meets| meets != (self.negations == 1))
    }

    /// For an aggregate that has a value: few tuples that are enough to give it.
    pub fn estimate(&self, view: &impl View) -> Estimate {
        let view = &self.own_view(view);
        let (least, most) = self.range(view);
        let broken = self
            .guards
            .iter()
            .position(|(relation, limit)| decide(*relation, limit, &least, &most) == Some(false));

        let mut estimate = Estimate::default();
        for (relation, limit) in broken.map_or(&self.guards[..], |at| &self.guards[at..=at]) {
            let (needs_least, needs_most) =
                match if broken.is_some() { relation.opposite() } else { *relation } {
                    Relation::Unequal if least > *limit => (Some(Relation::Greater), None),
                    Relation::Unequal => (None, Some(Relation::Less)),
                    Relation::Equal => (Some(Relation::AtLeast), Some(Relation::AtMost)),
                    upward @ (Relation::Greater | Relation::AtLeast) => (Some(upward), None),
                    downward => (None, Some(downward)),
                };
            if let Some(relation) = needs_least {
                estimate.least =
                    estimate.least.clone().max(Some(self.push(relation, limit, view, &mut estimate)));
            }
            if let Some(relation) = needs_most {
                let reached = self.push(relation, limit, view, &mut estimate);
                estimate.most = Some(estimate.most.take().map_or(reached.clone(), |most| most.min(reached)));
            }
        }
        for &index in estimate.holding.iter().chain(&estimate.failing) {
            self.tuples[index].add_premises(view, &mut estimate.premises);
        }
        estimate
    }

    /// Takes known tuples, the weightiest first, until one end of the range is past the limit, and gives that end.
    fn push(&self, relation: Relation, limit: &Value, view: &impl View, estimate: &mut Estimate) -> Value {
        let is_raising = matches!(relation, Relation::Greater | Relation::AtLeast);
        let weighted =
            self.tuples.iter().enumerate().filter_map(|(index, tuple)| Some((index, self.weight(tuple)?)));
        let mut weighted: Vec<_> = weighted.collect();
        let is_enough = |value: &Value| relation.admits(value.cmp(limit));
        let known = |index: usize| self.tuples[index].value(view);

        if matches!(self.function, Function::Min | Function::Max) {
            // One tuple that holds pushes it away from the neutral value, and only failing tuples push it back.
            weighted
                .sort_by(|(_, a), (_, b)| if self.function == Function::Max { b.cmp(a) } else { a.cmp(b) });
            let reached = if is_raising == (self.function == Function::Max) {
                let best = weighted.into_iter().find(|&(index, _)| known(index) == Some(true));
                estimate.holding.extend(best.iter().map(|&(index, _)| index));
                best
            } else {
                estimate.failing.extend(
                    weighted.iter().filter(|(_, weight)| !is_enough(weight)).map(|&(index, _)| index),
                );
                weighted.into_iter().find(|(_, weight)| is_enough(weight))
            };
            return reached.map_or_else(|| self.neutral(), |(_, weight)| weight);
        }

        let sign = if is_raising { 1 } else { -1 };
        let mut gains: Vec<_> = weighted
            .into_iter()
            .map(|(index, weight)| (index, sign * weight.number().unwrap_or(0)))
            .collect();
        gains.sort_by_key(|&(_, gain)| -gain.abs());
        let mut reached: i64 = gains.iter().map(|&(_, gain)| gain.min(0)).sum();
        for (index, gain) in
            gains.into_iter().filter(|&(index, gain)| gain != 0 && known(index) == Some(gain > 0))
        {
            if is_enough(&Value::Number(sign * reached)) {
                break;
            }
            reached += gain.abs();
            if gain > 0 { &mut estimate.holding } else { &mut estimate.failing }.push(index);
        }
        Value::Number(sign * reached)
    }
}

impl Derivable {
    /// Whether it makes its disjunction true.
    fn value(&self, view: &impl View) -> Option<bool> {
        let own = [Condition { lit: self.atom.positive(), is_assumed: true }];
        all(own
            .iter()
            .chain(&self.conditions)
            .map(|&condition| view(Condition { is_assumed: true, ..condition })))
    }
}

/// Why an instance cannot derive an atom.
pub(crate) enum Obstacle<'a> {
    /// These literals hold.
    Literals(Vec<Lit>),
    Aggregate(&'a Aggregate, Estimate),
}

impl Obstacle<'_> {
    pub fn premises(&self) -> &[Lit] {
        match self {
            Obstacle::Literals(premises) | Obstacle::Aggregate(_, Estimate { premises, .. }) => premises,
        }
    }
}

impl Opened {
    pub fn body_value(&self, view: &impl View) -> Option<bool> {
        let literals = self.body.iter().map(|&condition| view(condition));
        all(literals.chain(self.aggregates.iter().map(|aggregate| aggregate.value(view))))
    }

    pub fn body_premises(&self, view: &impl View) -> Vec<Lit> {
        let in_aggregates = self.aggregates.iter().flat_map(|aggregate| aggregate.estimate(view).premises);
        self.body.iter().map(|condition| condition.lit).chain(in_aggregates).collect()
    }

    pub fn is_violated(&self, view: &impl View) -> bool {
        let head_fails = || match &self.bound {
            Some(bound) => bound.value(view) == Some(false),
            None => {
                self.is_forcing() && self.options().iter().all(|option| option.value(view) == Some(false))
            }
        };
        self.body.iter().all(|&condition| view(condition) == Some(true))
            && head_fails()
            && self.body_value(view) == Some(true)
    }

    pub fn violation_premises(&self, view: &impl View) -> Vec<Lit> {
        let mut premises = self.body_premises(view);
        match &self.bound {
            Some(bound) => premises.extend(bound.estimate(view).premises),
            None => {
                let why_not =
                    |option: &Derivable| failing(&option.conditions, view).unwrap_or(option.atom.negative());
                premises.extend(self.options().iter().map(why_not));
            }
        }
        premises
    }

    /// The other options of a disjunction that hold, apart from those of `set`.
    fn rival(&self, set: &impl Fn(Atom) -> bool, view: &impl View) -> Option<&Derivable> {
        let others = self.options().iter().filter(|option| self.is_forcing() && !set(option.atom));
        others.into_iter().find(|option| option.value(view) == Some(true))
    }

    /// Whether it cannot be what derives `atom` first among the atoms of `set`.
    pub fn is_blocked(&self, atom: Atom, set: &impl Fn(Atom) -> bool, view: &impl View) -> bool {
        let mut own = self.options().iter().filter(|option| option.atom == atom);
        self.body_value(view) == Some(false)
            || own.all(|option| conjunction(&option.conditions, view) == Some(false))
            || self.rival(set, view).is_some()
    }

    /// Each reason that it is blocked.
    pub fn obstacles(&self, atom: Atom, set: &impl Fn(Atom) -> bool, view: &impl View) -> Vec<Obstacle<'_>> {
        let failed = self.body.iter().filter(|&&condition| view(condition) == Some(false));
        let mut obstacles: Vec<_> =
            failed.map(|condition| Obstacle::Literals(vec![!condition.lit])).collect();

        let own = self.options().iter().filter(|option| option.atom == atom);
        obstacles.extend(
            own.map(|option| failing(&option.conditions, view))
                .collect::<Option<_>>()
                .map(Obstacle::Literals),
        );
        if let Some(rival) = self.rival(set, view) {
            let conditions = rival.conditions.iter().map(|condition| condition.lit);
            obstacles
                .push(Obstacle::Literals([rival.atom.positive()].into_iter().chain(conditions).collect()));
        }
        let failed = self.aggregates.iter().filter(|aggregate| aggregate.value(view) == Some(false));
        obstacles.extend(failed.map(|aggregate| Obstacle::Aggregate(aggregate, aggregate.estimate(view))));
        obstacles
    }
}
