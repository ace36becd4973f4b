//! Bounds, cuts and the search, against brute force.

use std::cell::Cell;

use fastrand::Rng;

use super::bound::Bound;
use super::cuts::{ConflictGraph, Supports, rounded_sum};
use super::relaxation::Relaxation;
use super::row::Row;
use super::{Config, Ending, SharedBounds, minimize};
use crate::base::Budget;
use crate::count::{Costs, Formula, simplify};
use crate::program::{Atom, Objective, Rules};
use crate::testing::{
    Generator, answer_sets, answer_sets_with_edges, for_each_seed, interpretations, load, random_edges,
};

const VARIABLES: usize = 7;

fn satisfies(solution: &[bool], row: &Row) -> bool {
    row.terms.iter().filter(|(lit, _)| lit.holds(solution)).map(|&(_, weight)| weight).sum::<i64>()
        >= row.need
}

fn cost_of(solution: &[bool], costs: &Costs) -> i64 {
    costs.base
        + costs.weights.iter().zip(solution).map(|(weight, &value)| weight * i64::from(value)).sum::<i64>()
}

fn random_rows(rng: &mut Rng) -> Vec<Row> {
    let heaviest = [1, 4, 1 << 30][rng.usize(..3)];
    let mut rows = Vec::new();
    for _ in 0..rng.usize(1..6) {
        let mut terms = Vec::new();
        for variable in (0..VARIABLES as u32).map(Atom) {
            terms.push((variable.with_value(rng.bool()), rng.i64(1..=heaviest) * i64::from(rng.bool())));
        }
        rows.extend(Row::new(terms, rng.i64(1..=heaviest)));
    }
    rows
}

fn solutions_of(rows: &[Row]) -> Vec<Vec<bool>> {
    interpretations(VARIABLES).filter(|values| rows.iter().all(|row| satisfies(values, row))).collect()
}

fn random_point(variables: usize, rng: &mut Rng) -> Vec<f64> {
    (0..variables).map(|_| (1.4 * rng.f64() - 0.2).clamp(0.0, 1.0)).collect()
}

#[test]
fn a_bound_holds_whatever_the_multipliers() {
    for_each_seed(2000, |rng| {
        let rows = random_rows(rng);
        let costs =
            Costs { base: rng.i64(-5..5), weights: (0..VARIABLES).map(|_| rng.i64(-9..10)).collect() };
        let values: Vec<_> = (0..VARIABLES).map(|_| (rng.u8(..4) == 0).then(|| rng.bool())).collect();
        let mut multiplier = || [4.0 * rng.f64(), -1.0, 0.0, 1e-9, 1e30, f64::NAN][rng.usize(..6)];
        let bound = Bound::new(&costs, rows.iter().map(|row| (row, multiplier())), &values);

        let agrees = |solution: &&Vec<bool>| values.iter().zip(*solution).all(|(it, &own)| *it != Some(!own));
        for solution in solutions_of(&rows).iter().filter(agrees) {
            let cost = cost_of(solution, &costs);
            assert!(bound.least() <= cost);
            assert!(bound.implied_below(cost + 1).all(|lit| lit.holds(solution)));
        }
    });
}

#[test]
fn a_rounded_sum_keeps_every_solution() {
    let cuts = Cell::new(0);
    for_each_seed(2000, |rng| {
        let rows = random_rows(rng);
        let point = random_point(VARIABLES, rng);
        let multiplied = rows.iter().map(|row| (row, f64::from(rng.i32(-9..10)) / f64::from(rng.i32(1..20))));
        if let Some(cut) = rounded_sum(multiplied, &point) {
            assert!(solutions_of(&rows).iter().all(|solution| satisfies(solution, &cut)), "{rows:?} {cut:?}");
            cuts.set(cuts.get() + 1);
        }
    });
    assert!(cuts.get() > 500);
}

#[test]
fn a_heavy_constraint_has_a_row_that_keeps_every_solution() {
    for_each_seed(300, |rng| {
        let weight = |rng: &mut Rng| (1 << 40) + rng.i64(-300..300);
        let terms = Vec::from_iter((0..VARIABLES as u32).map(|atom| (Atom(atom).positive(), weight(rng))));
        let mut forbidden = Rules::new(VARIABLES);
        forbidden.add_sum(false, [], weight(rng) * rng.i64(2..6), terms);

        let constraint = forbidden.get(0);
        let row = Row::from_constraint(constraint).unwrap();
        assert!(!satisfies(&[true; VARIABLES], &row));
        assert!(interpretations(VARIABLES).all(|it| constraint.body_holds(&it) || satisfies(&it, &row)));
    });
}

#[test]
fn half_the_sum_of_a_triangle_needs_two() {
    let row = |need, variables: &[u32]| Row::at_least(need, variables.iter().map(|&it| Atom(it).positive()));
    let rows = [[0, 1], [1, 2], [0, 2]].map(|pair| row(1, &pair).unwrap());
    assert_eq!(rounded_sum(rows.iter().map(|row| (row, 0.5)), &[0.5; 3]), row(2, &[0, 1, 2]));
}

#[test]
fn loop_formulas_and_cliques_keep_every_answer_set() {
    let (loops, cliques) = (Cell::new(0), Cell::new(0));
    for_each_seed(3000, |rng| {
        let generator = Generator { choices: 0.4, disjunctions: 0.0, negation: 0.2, ..Generator::ANY };
        let mut rules = generator.rules(rng);
        for _ in 0..rng.usize(..6) {
            let mut atom = || Atom(rng.u32(..rules.atom_count() as u32)).positive();
            let pair = [atom(), atom()];
            rules.add_constraint(pair);
        }
        if rng.bool() {
            let terms =
                Vec::from_iter(rules.atoms().map(|it| (it.with_value(rng.u8(..4) > 0), rng.i64(1..5))));
            rules.add_sum(false, [], rng.i64(3..9), terms);
        }
        let formula = Formula::new(&rules, &[], None).unwrap();
        let point = random_point(formula.variable_count(), rng);
        let of_loops = Supports::new(&formula).cuts(&point);
        let of_cliques = ConflictGraph::new(&formula.forbidden).cuts(&point, &Config::DEFAULT);
        loops.set(loops.get() + of_loops.len());
        cliques.set(cliques.get() + of_cliques.len());

        // The formula's own variables follow from the program's atoms.
        for answer_set in answer_sets(&rules) {
            let mut propagator = crate::count::Propagator::new(&formula.forbidden).unwrap();
            assert!(rules.atoms().all(|atom| propagator.require(atom.with_value(answer_set[atom.index()]))));
            if formula.forbidden.atoms().all(|variable| propagator.is_assigned(variable)) {
                let solution =
                    Vec::from_iter(formula.forbidden.atoms().map(|it| propagator.holds(it.positive())));
                assert!(of_loops.iter().chain(&of_cliques).all(|cut| satisfies(&solution, cut)));
            }
        }
    });
    assert!(loops.get() > 200 && cliques.get() > 200, "{loops:?} {cliques:?}");
}

#[test]
fn what_two_exclusive_choices_imply_is_at_least_their_sum() {
    let [first, second, third, paid] = [0, 1, 2, 3].map(Atom);
    let mut forbidden = Rules::new(4);
    forbidden.add_sum(false, [], 2, [first, second, third].map(|atom| (atom.positive(), 1)));
    forbidden.add_constraint([first.positive(), paid.negative()]);
    forbidden.add_constraint([second.positive(), paid.negative()]);

    let expected = Row::at_least(2, [first.negative(), second.negative(), paid.positive()]).unwrap();
    assert_eq!(ConflictGraph::new(&forbidden).cuts(&[0.5, 0.5, 0.0, 0.5], &Config::DEFAULT), [expected]);
}

/// The relaxation of an assignment has a whole optimum, so its bound must be the least cost of a permutation.
#[test]
fn the_relaxation_of_an_assignment_is_exact_under_changing_bounds() {
    const SIZE: usize = 4;
    let mut forbidden = Rules::new(SIZE * SIZE);
    for line in 0..SIZE {
        for (start, stride) in [(line * SIZE, 1), (line, SIZE)] {
            let cells = (0..SIZE).map(|step| Atom((start + step * stride) as u32));
            forbidden.add_constraint(cells.clone().map(Atom::negative));
            forbidden.add_sum(false, [], 2, cells.map(|cell| (cell.positive(), 1)));
        }
    }
    let is_allowed = |values: &Vec<bool>| forbidden.iter().all(|rule| !rule.body_holds(values));
    let permutations: Vec<_> = interpretations(SIZE * SIZE).filter(is_allowed).collect();
    let formula = Formula { forbidden, ..Formula::default() };

    for_each_seed(40, |rng| {
        let costs = Costs { base: 0, weights: (0..SIZE * SIZE).map(|_| rng.i64(-50..1000)).collect() };
        let mut relaxation = Relaxation::new(&formula, &costs, &Config::DEFAULT);

        // That many solutions also make the inverse anew.
        for _ in 0..1500 {
            let values =
                Vec::from_iter((0..SIZE * SIZE).map(|_| (rng.u8(..4) == 0).then(|| rng.u8(..5) == 0)));
            let least = loop {
                match relaxation.solve(&values, i64::MAX, &Budget::default()).unwrap() {
                    None => break None,
                    Some(_) if relaxation.tighten(&relaxation.point()) => {}
                    Some(bound) => break Some(bound.least()),
                }
            };
            let agrees = |own: &&Vec<bool>| values.iter().zip(*own).all(|(it, &own)| *it != Some(!own));
            assert_eq!(least, permutations.iter().filter(agrees).map(|own| cost_of(own, &costs)).min());
        }
    });
}

/// Checks each step against the true optimum.
struct Witness<'a> {
    formula: &'a Formula,
    level: &'a Objective,
    answer_sets: &'a [Vec<bool>],
    optimum: i64,
    best: Cell<i64>,
}

impl SharedBounds for Witness<'_> {
    fn ceiling(&self) -> i64 {
        self.best.get()
    }

    fn offer(&self, true_variables: &[usize]) {
        let values = self.formula.answer_set(true_variables);
        assert!(self.answer_sets.contains(&values));
        self.best.set(self.best.get().min(self.level.cost(&values)));
    }

    fn raise(&self, lower: i64) -> bool {
        assert!(lower.min(self.best.get()) <= self.optimum);
        true
    }
}

fn check_search(formula: Formula, answer_sets: &[Vec<bool>], rng: &mut Rng) {
    let Some(formula) = simplify(formula) else { return assert!(answer_sets.is_empty()) };
    let heaviest = [1, 10, 1000, i32::MAX][rng.usize(..4)];
    let lightest = if rng.bool() { heaviest - heaviest / 4 } else { -heaviest };
    let atoms = (0..formula.meanings.len() as u32).map(Atom);
    let terms = atoms.map(|atom| (atom.with_value(rng.u8(..8) > 0), rng.i32(lightest..=heaviest))).collect();
    let level = Objective { priority: 0, terms };

    let optimum = answer_sets.iter().map(|values| level.cost(values)).min().unwrap_or(i64::MAX);
    let witness =
        Witness { formula: &formula, level: &level, answer_sets, optimum, best: Cell::new(i64::MAX) };
    let ending =
        minimize(&formula, &Costs::new(&formula, &level), &witness, &Config::DEFAULT, &Budget::default());
    assert_eq!((ending.unwrap(), witness.best.get()), (Ending::Exhausted, optimum));
}

#[test]
fn it_finds_a_cheapest_answer_set() {
    for_each_seed(3000, |rng| {
        let rules = Generator { choices: 0.5, negation: 0.5 * rng.f64(), ..Generator::ANY }.rules(rng);
        let edges = if rng.u8(..4) == 0 { random_edges(&rules, rng) } else { Vec::new() };
        if let Some(formula) = Formula::new(&rules, &edges, None) {
            check_search(formula, &answer_sets_with_edges(&rules, &edges), rng);
        }
    });
}

/// Their relaxations are fractional, so these take cuts and branches.
#[test]
fn it_finds_a_cheapest_answer_set_under_covers_and_capacities() {
    const ATOMS: u32 = 11;
    for_each_seed(300, |rng| {
        let mut rules = load(&format!("{{ p(1..{ATOMS}) }}.")).rules;
        for _ in 0..rng.usize(5..25) {
            let is_cover = rng.u8(..4) > 0;
            let pair = [(); 2].map(|()| Atom(rng.u32(..ATOMS)).with_value(!is_cover));
            rules.add_constraint(pair);
        }
        for _ in 0..rng.usize(..3) {
            let sign = rng.bool();
            let terms = Vec::from_iter((0..ATOMS).map(|atom| (Atom(atom).with_value(sign), rng.i64(1..20))));
            rules.add_sum(false, [], rng.i64(50..90), terms);
        }
        check_search(Formula::new(&rules, &[], None).unwrap(), &answer_sets(&rules), rng);
    });
}
