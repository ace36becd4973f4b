//! Shows that the way from one atom to a later one can be gone again and again.
//!
//! From `p(0,a)` and `p(2,f(a))` it guesses the sequence `p(0 + 2n, U)`, where `U` is any term. It then applies the
//! same rules to that, with the same other premises. If they give `p(2 + 2n, ...)`, each member of the sequence
//! gives the next. The members all differ if a number moves, or if `U` comes back inside a larger term.

use std::collections::{BTreeMap, BTreeSet};

use super::Recursion;
use super::derivation::{Atom, Derivation};
use super::growth::GrowingTerm;
use super::instances::Bindings;
use super::rule::{Condition, Rule};
use super::value::{Labels, ROUNDS, Value};
use crate::syntax::Relation;

/// The rules that one round applies, with the values of their variables.
type Round<'r, 'a> = Vec<(&'r Rule<'a>, Bindings<'a>)>;

/// Tries the recursions that end in this atom.
pub(super) fn prove<'a>(
    derivation: &Derivation<'_, 'a>,
    last: usize,
    growing: &[GrowingTerm<'a>],
) -> Option<Recursion> {
    let atoms = &derivation.atoms;
    // A recursion that never ends reaches every depth, and looking at a few of them keeps the work linear.
    atoms[last].depth.is_power_of_two().then_some(())?;

    let mut first = last;
    loop {
        derivation.evaluator.spend(1)?;
        first = atoms[first].premises().max_by_key(|&premise| (atoms[premise].depth, premise))?;
        if atoms[first].rule.predicate == atoms[last].rule.predicate
            && let Some(round) = endless_round(derivation, first, last)
        {
            return described(derivation, [first, last], &round, growing);
        }
    }
}

fn endless_round<'r, 'a>(
    derivation: &Derivation<'r, 'a>,
    first: usize,
    last: usize,
) -> Option<Round<'r, 'a>> {
    let (atoms, labels) = (&derivation.atoms, &derivation.evaluator.labels);
    let (mut steps, mut todo) = (BTreeSet::new(), vec![last]);
    while let Some(atom) = todo.pop() {
        derivation.evaluator.spend(1)?;
        if atom > first && steps.insert(atom) {
            todo.extend(atoms[atom].premises());
        }
    }

    // Either all the numbers that differ move evenly, or one does, or none. `fib(N,F)` is of the second kind.
    let guess = |is_even: &dyn Fn(usize) -> bool| {
        let mut numbers = 0;
        sequence(&atoms[first].value, &atoms[last].value, is_even, &mut numbers, labels)
            .map(|it| (it, numbers))
    };
    let (all_even, numbers) = guess(&|_| true)?;
    let others = (0..=numbers).filter(|_| numbers > 0).filter_map(|even| Some(guess(&|it| it == even)?.0));

    [all_even].into_iter().chain(others).find_map(|member| {
        let mut sequences = BTreeMap::from([(first, member.clone())]);
        let attempt = |sequences| {
            let (next, round) = replay(derivation, &steps, sequences)?;
            follows(&member, &next)?.then_some(round)
        };
        attempt(sequences.clone()).or_else(|| {
            // A round may also need the member before, as Fibonacci's numbers do. That is a second base case.
            let before = predecessor(&member, labels)?;
            let is_base = |&atom: &usize| {
                atom < first
                    && atoms[atom].rule.predicate == atoms[first].rule.predicate
                    && starts_with(&before, &atoms[atom].value)
            };
            sequences
                .insert(steps.iter().flat_map(|&step| atoms[step].premises()).find(is_base)?, before.clone());
            attempt(sequences)
        })
    })
}

/// A sequence that starts with these two. `numbers` counts the places where they have different numbers.
fn sequence<'a>(
    first: &Value<'a>,
    second: &Value<'a>,
    is_even: &dyn Fn(usize) -> bool,
    numbers: &mut usize,
    labels: &Labels,
) -> Option<Value<'a>> {
    match (first, second, first.paired(second)) {
        _ if first == second => Some(first.clone()),
        (&Value::Number { start, .. }, Value::Number { start: next, .. }, _) => {
            *numbers += 1;
            let even = next.checked_sub(start).filter(|_| is_even(*numbers - 1));
            Some(even.map_or_else(|| Value::AnyNumber(labels.next()), |step| Value::Number { start, step }))
        }
        (Value::Function { name, .. }, _, Some(pairs)) => {
            let arguments = pairs.map(|(first, second)| sequence(first, second, is_even, numbers, labels));
            Value::function(name, arguments.collect::<Option<_>>()?)
        }
        _ => Some(Value::AnyTerm(labels.next())),
    }
}

/// The same sequence, one round earlier.
fn predecessor<'a>(member: &Value<'a>, labels: &Labels) -> Option<Value<'a>> {
    match member {
        &Value::Number { start, step } => Some(Value::Number { start: start.checked_sub(step)?, step }),
        Value::AnyNumber(_) => Some(Value::AnyNumber(labels.next())),
        Value::AnyTerm(_) => Some(Value::AnyTerm(labels.next())),
        Value::String(_) => Some(member.clone()),
        Value::Function { name, arguments, .. } => {
            Value::function(name, arguments.iter().map(|it| predecessor(it, labels)).collect::<Option<_>>()?)
        }
    }
}

fn starts_with<'a>(sequence: &Value<'a>, term: &Value<'a>) -> bool {
    match (sequence, sequence.paired(term)) {
        (_, Some(mut pairs)) => pairs.all(|(own, theirs)| starts_with(own, theirs)),
        (&Value::Number { start, .. }, _) => *term == Value::number(start),
        (Value::AnyNumber(_), _) => term.is_number(),
        (Value::AnyTerm(_), _) => true,
        _ => sequence == term,
    }
}

/// Nothing unless `next` is the sequence one round later. Otherwise, whether its members are sure to differ.
fn follows<'a>(member: &Value<'a>, next: &Value<'a>) -> Option<bool> {
    match (member, member.paired(next)) {
        (_, Some(mut pairs)) => pairs.try_fold(false, |moves, (own, next)| Some(moves | follows(own, next)?)),
        (&Value::Number { start, step }, _) => {
            // A step with many factors of two soon wraps around to the start.
            let period = 1_i64 << (i32::BITS - step.trailing_zeros());
            (*next == Value::Number { start: start.checked_add(step)?, step }).then_some(period > ROUNDS)
        }
        (Value::AnyNumber(_), _) => next.is_number().then_some(false),
        (Value::AnyTerm(_), _) => Some(next.has_within(member)),
        _ => (member == next).then_some(false),
    }
}

/// Derives the atoms of `steps` again, with sequences in the place of some atoms. Gives what becomes of the last.
fn replay<'r, 'a>(
    derivation: &Derivation<'r, 'a>,
    steps: &BTreeSet<usize>,
    mut sequences: BTreeMap<usize, Value<'a>>,
) -> Option<(Value<'a>, Round<'r, 'a>)> {
    let (evaluator, mut round) = (&derivation.evaluator, Round::new());
    for &step in steps {
        let atom @ Atom { rule, choices, .. } = &derivation.atoms[step];
        if !atom.premises().any(|premise| sequences.contains_key(&premise)) {
            continue;
        }

        let (mut bindings, mut done) = (vec![None; rule.variables.len()], 0);
        for _ in &rule.conditions {
            let index = rule.next_condition(done, &bindings)?;
            let (condition, choice) = (&rule.conditions[index], choices[index]);
            let atom = sequences.get(&choice).or(derivation.atoms.get(choice).map(|atom| &atom.value));
            evaluator.meet(condition, choice, atom, &mut bindings)?;
            done |= 1 << index;
        }
        sequences.insert(step, evaluator.value(&rule.head, &bindings)?);
        round.push((*rule, bindings));
    }
    Some((sequences.remove(steps.last()?)?, round))
}

fn described<'a>(
    derivation: &Derivation<'_, 'a>,
    atoms: [usize; 2],
    round: &Round<'_, 'a>,
    growing: &[GrowingTerm<'a>],
) -> Option<Recursion> {
    let moving = growing.iter().filter_map(|term| {
        let holds_it = |(rule, _): &&(&Rule<'a>, _)| {
            rule.place.0 == term.file && rule.place.1.range().contains(&term.span.start())
        };
        let (rule, bindings) = round.iter().find(holds_it)?;
        let value = bindings[rule.variables.iter().position(|name| *name == term.variable)?].as_ref()?;
        (!value.is_fixed()).then_some((term, rule.place, matches!(value, Value::AnyNumber(_))))
    });
    // A counter is what a user would bound, and not a result that is carried along.
    let (term, place, _) = moving.min_by_key(|&(.., is_carried)| is_carried)?;
    let rules: BTreeSet<_> =
        round.iter().map(|(rule, _)| rule.place).filter(|&other| other != place).collect();

    let predicate = derivation.atoms[atoms[0]].rule.predicate;
    let sign = if predicate.is_negated { "-" } else { "" };
    Some(Recursion {
        predicate: predicate.to_string(),
        atoms: atoms.map(|atom| format!("{sign}{}", derivation.atoms[atom].value)),
        term: (term.file, term.span),
        variable: term.variable.to_owned(),
        rules: rules.into_iter().collect(),
        unset_bound: round.iter().find_map(|(rule, bindings)| unset_bound(derivation, rule, bindings)),
    })
}

/// A name that a moving number is compared with by size.
fn unset_bound<'a>(
    derivation: &Derivation<'_, 'a>,
    rule: &Rule<'a>,
    bindings: &Bindings<'a>,
) -> Option<String> {
    rule.conditions.iter().find_map(|condition| {
        let Condition::Comparison(left, relation, right) = condition else { return None };
        let (left, right) = (derivation.evaluator.value(left, bindings)?, derivation.evaluator.value(right, bindings)?);
        let (number, name) = if left.is_number() { (left, right) } else { (right, left) };
        let is_name = matches!(&name, Value::Function { name, arguments, .. } if arguments.is_empty() && !name.is_empty());
        let is_bound = !matches!(relation, Relation::Equal | Relation::Unequal) && number.is_number() && !number.is_fixed();
        (is_name && is_bound).then(|| name.to_string())
    })
}
