//! The cost statements that charge one answer set differently on the two sides.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::side::Side;
use crate::base::{Budget, Location};
use crate::diagnose::explain::argument::Literal;
use crate::diagnose::explain::costs::{Charge, charge_of, given_tuples};
use crate::ground::provenance::matcher::Matcher;
use crate::ground::provenance::{cost_statements, statements};
use crate::program::Program;
use crate::source::Statement;
use crate::source::symbol::Value;
use crate::syntax::squeezed;

/// What one statement charges an answer set at one priority.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Payment {
    /// `first` or `second`.
    pub side: &'static str,
    /// Nothing for input without statements.
    #[serde(flatten)]
    pub source: Option<Source>,
    pub priority: i32,
    pub total: i64,
    /// The parts of the total that the other side does not charge.
    pub charges: Vec<Charge>,
    /// The tuples that it gives without a charge, where that may be why the costs differ.
    pub already_paid: Vec<AlreadyPaid>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct AlreadyPaid {
    /// As `weight@priority,terms`, without a priority of 0.
    pub tuple: String,
    /// The statement that charges it. Nothing if that is another instance of the same one.
    pub by: Option<Source>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Source {
    #[serde(flatten)]
    pub location: Location,
    pub text: String,
}

/// A charge with what tells it from others: its tuple, or the name of its atom.
type Item = (Vec<Value>, Charge);

/// What one side charges at one priority, by the number of the statement.
type Bill = BTreeMap<Option<usize>, Vec<Item>>;

/// By the number of a statement: the tuples that it gives although they are paid, each with the statement that
/// charges it.
type Repeats = BTreeMap<usize, BTreeMap<Vec<Value>, usize>>;

fn total(items: &[Item]) -> i64 {
    items.iter().map(|(_, charge)| charge.weight).sum()
}

/// For each level on which the two answer sets differ in cost.
pub(super) fn payments(
    sides: &[Side<'_>; 2],
    answer_sets: [&[bool]; 2],
    priorities: &[i32],
    budget: &Budget,
) -> Vec<Payment> {
    let costs = [0, 1].map(|side| sides[side].costs.value(answer_sets[side]));
    let levels: Vec<_> = (0..priorities.len()).filter(|&level| costs[0][level] != costs[1][level]).collect();
    let statements = sides.each_ref().map(|side| cost_statements(side.program));
    let [first, second] = [0, 1].map(|side| {
        let levels: Vec<_> = levels.iter().map(|&level| (priorities[level], costs[side][level])).collect();
        bills(sides[side].program, &statements[side], answer_sets[side], &levels, budget)
    });

    let texts =
        statements.each_ref().map(|own| own.iter().map(|statement| squeezed(statement.text)).collect());
    let mut payments = Vec::new();
    for ((first, second), level) in first.into_iter().zip(second).zip(levels) {
        let (whole, repeats) = ([first.0, second.0], [first.1, second.1]);
        let unshared = [0, 1].map(|side| without_shared(&whole[side], &whole[1 - side]));
        let bills = disagreeing(whole.clone(), &unshared, &texts);
        for (side, mut bill) in bills.into_iter().enumerate() {
            let is_cheaper = costs[side][level] < costs[1 - side][level];
            let repeats = telling_repeats(&repeats[side], &repeats[1 - side], is_cheaper);
            for number in repeats.keys().copied().map(Some) {
                bill.entry(number).or_insert_with(|| whole[side].get(&number).cloned().unwrap_or_default());
            }

            let source = |number: usize| Source {
                location: statements[side][number].location(),
                text: statements[side][number].text.to_owned(),
            };
            let already_paid = |number: usize| {
                let tuples = repeats.get(&number).into_iter().flatten();
                let paid = |(tuple, &payer): (&Vec<Value>, &usize)| AlreadyPaid {
                    tuple: written(tuple),
                    by: (payer != number).then(|| source(payer)),
                };
                tuples.map(paid).collect()
            };
            payments.extend(bill.iter().map(|(number, items)| Payment {
                side: ["first", "second"][side],
                source: number.map(source),
                priority: priorities[level],
                total: total(items),
                charges: unshared[side].get(number).into_iter().flatten().map(|(_, it)| it.clone()).collect(),
                already_paid: number.map(already_paid).unwrap_or_default(),
            }));
        }
    }
    payments
}

fn written(tuple: &[Value]) -> String {
    let priority = if tuple[1] == Value::Number(0) { String::new() } else { format!("@{}", tuple[1]) };
    let terms: String = tuple[2..].iter().map(|term| format!(",{term}")).collect();
    format!("{}{priority}{terms}", tuple[0])
}

/// Those that the other side does not repeat too, and whose weights would move the cost towards that side's.
fn telling_repeats(own: &Repeats, other: &Repeats, is_cheaper: bool) -> Repeats {
    let shared: BTreeSet<_> = other.values().flat_map(BTreeMap::keys).collect();
    let mut telling = own.clone();
    telling.retain(|_, tuples| {
        tuples.retain(|tuple, _| !shared.contains(tuple) && (tuple[0] > Value::Number(0)) == is_cheaper);
        !tuples.is_empty()
    });
    telling
}

/// By statement where those add up to the level's cost, and otherwise by the ground program's literals.
fn bills(
    program: &Program,
    cost_statements: &[&Statement<'_>],
    values: &[bool],
    levels: &[(i32, i64)],
    budget: &Budget,
) -> Vec<(Bill, Repeats)> {
    let matcher = program.grounding.as_ref().map(|_| Matcher::new(program, statements(program).into()));
    let instances = matcher.as_ref().and_then(|matcher| matcher.all_instances(cost_statements, budget));
    let by_statement = |priority| {
        let (mut bill, mut repeats) = (Bill::new(), Repeats::new());
        let mut given = given_tuples(instances.as_ref()?, priority, values);
        given.sort_by_key(|&(tuple, _)| tuple);
        for same in given.chunk_by(|a, b| a.0 == b.0) {
            let (tuple, payer) = same[0];
            let charge = charge_of(tuple, payer, matcher.as_ref()?, values)?;
            bill.entry(payer.statement()).or_default().push((tuple.to_vec(), charge));
            for (number, payer) in
                same[1..].iter().filter_map(|(_, it)| it.statement().zip(payer.statement()))
            {
                repeats.entry(number).or_default().insert(tuple.to_vec(), payer);
            }
        }
        Some((bill, repeats))
    };
    let by_literal = |priority| {
        let levels = program.objectives.iter().filter(|level| level.priority == priority);
        let mut bill = Bill::new();
        for &(lit, weight) in levels.flat_map(|level| &level.terms).filter(|(lit, _)| lit.holds(values)) {
            let literals = vec![Literal { atom: program.label(lit.atom()), holds: lit.is_positive() }];
            bill.entry(None).or_default().push((Vec::new(), Charge { weight: weight.into(), literals }));
        }
        bill
    };
    let bill = |&(priority, cost): &(i32, i64)| {
        let adds_up =
            |(bill, _): &(Bill, Repeats)| bill.values().map(|items| total(items)).sum::<i64>() == cost;
        by_statement(priority).filter(adds_up).unwrap_or_else(|| (by_literal(priority), Repeats::new()))
    };
    levels.iter().map(bill).collect()
}

/// Without the charges that the other bill has too, for the same tuple or else for the same literals.
fn without_shared(bill: &Bill, other: &Bill) -> Bill {
    let cause = |charge: &Charge| {
        (charge.weight, charge.literals.iter().map(|it| (it.atom.clone(), it.holds)).collect::<BTreeSet<_>>())
    };
    let tuples = |bill: &Bill| -> BTreeSet<_> {
        bill.values().flatten().map(|(tuple, _)| tuple.clone()).filter(|tuple| !tuple.is_empty()).collect()
    };
    let shared = &tuples(bill) & &tuples(other);
    let mut count_from_cause = BTreeMap::<_, usize>::new();
    for (_, charge) in other.values().flatten().filter(|(tuple, _)| !shared.contains(tuple)) {
        *count_from_cause.entry(cause(charge)).or_default() += 1;
    }

    let mut unshared = bill.clone();
    for items in unshared.values_mut() {
        items.retain(|(tuple, _)| !shared.contains(tuple));
        items.retain(|(_, charge)| {
            count_from_cause
                .get_mut(&cause(charge))
                .filter(|count| **count > 0)
                .map(|count| *count -= 1)
                .is_none()
        });
    }
    unshared
}

/// The statements that account for the difference. `texts` has each side's statements without their blanks.
fn disagreeing(mut bills: [Bill; 2], unshared: &[Bill; 2], texts: &[Vec<String>; 2]) -> [Bill; 2] {
    let text = |side: usize, number: Option<usize>| number.map(|number| &texts[side][number]);
    let is_own = |side: usize, number| text(side, number).is_none_or(|text| !texts[1 - side].contains(text));
    drop_equal_totals(&mut bills, |first, second| text(0, first) == text(1, second));

    // A statement may just be written otherwise. But where two have a tuple in common, the totals prove little.
    let mut fewer = bills.clone();
    drop_equal_totals(&mut fewer, |_, _| true);
    if (0..2).any(|side| fewer[side].keys().any(|number| !unshared[side][number].is_empty())) {
        bills = fewer;
    }

    // A side that charges too little may do so with a statement that charges nothing.
    for side in 0..2 {
        if bills[side].is_empty() && !unshared[side].contains_key(&None) {
            let idle = (0..texts[side].len()).map(Some).filter(|number| !unshared[side].contains_key(number));
            let is_meant = |&number: &Option<usize>| {
                is_own(side, number)
                    || bills[1 - side].keys().any(|&other| text(1 - side, other) == text(side, number))
            };
            bills[side] = idle.filter(is_meant).map(|number| (number, Vec::new())).collect();
        }
    }
    bills
}

/// Drops a statement of each side if they charge the same and `may_pair`.
fn drop_equal_totals(
    [first, second]: &mut [Bill; 2],
    may_pair: impl Fn(Option<usize>, Option<usize>) -> bool,
) {
    first.retain(|&number, items| {
        let equal =
            second.iter().find(|&(&other, theirs)| total(items) == total(theirs) && may_pair(number, other));
        equal.map(|(&other, _)| other).and_then(|other| second.remove(&other)).is_none()
    });
}
