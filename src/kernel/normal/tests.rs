//! Both normal forms against brute force, and their conditions against the definitions.

use std::collections::BTreeSet;

use super::*;
use crate::Budget;
use crate::kernel::cycles::{Form, check_rules};
use crate::kernel::reduce::{Expander, Rewrite, Trace};
use crate::program::format::dimacs::Cnf;
use crate::program::{Loops, Program, Rules};
use crate::testing::{
    Generator, for_each_seed, load, program_answer_sets, program_of, random_program, restricted,
    searched_answer_sets, text_of,
};

fn assert_faithful(program: &Program, form: &NormalForm<'_>, conditions: Form) {
    let check = check_rules(form.core(), conditions, 0, &Budget::default());
    assert!(check.is_in_form(), "{check:?}\n{}", text_of(form.core()));

    let core = searched_answer_sets(form.core());
    assert_eq!(count_models(&form.cnf()), core.len(), "DIMACS");

    // clingo remarks on each atom that has no rule.
    let heads: BTreeSet<_> =
        form.core().iter().chain(form.expansion().iter()).map(|rule| rule.head[0]).collect();
    assert!(form.expansion().iter().all(|rule| rule.atoms().all(|atom| heads.contains(&atom))));

    let mut expander = Expander::new(form.expansion()).unwrap();
    let expand = |mut values: Vec<bool>| {
        expander.expand(&mut values);
        values
    };
    assert_eq!(
        restricted(core.into_iter().map(expand), program.rules.atom_count()),
        program_answer_sets(program)
    );
}

fn count_models(cnf: &Cnf) -> usize {
    let mut sat = cadical_sys::CaDiCal::new();
    sat.resize(cnf.variables as i32);
    for &literal in &cnf.clauses {
        sat.add(literal);
    }

    let mut models = 0;
    while sat.solve() == cadical_sys::Status::SATISFIABLE {
        let other: Vec<_> = (1..=cnf.variables as i32)
            .map(|variable| if sat.val(variable) > 0 { -variable } else { variable })
            .collect();
        for literal in other {
            sat.add(literal);
        }
        sat.add(0);
        models += 1;
    }
    models
}

fn rule_set(rules: &Rules) -> BTreeSet<String> {
    text_of(rules).lines().map(str::to_owned).collect()
}

#[test]
fn both_forms_keep_the_answer_sets_one_to_one_and_are_fixed_points() {
    for_each_seed(3000, |rng| {
        let generator = [
            Generator::ANY,
            Generator::NORMAL,
            Generator::NEGATIVE,
            Generator { atoms: 10, ..Generator::NEGATIVE },
        ][rng.usize(..4)];
        let program = random_program(&generator, rng);
        let budget = Budget::default();

        let kernel = match Kernel::new(&program, &budget) {
            Ok(kernel) => kernel,
            Err(error) => {
                let loops = Loops::new(&program.rules);
                assert!(
                    error.message().contains("head cycle")
                        && program.rules.iter().any(|rule| !loops.head_cycles(rule).is_empty())
                );
                return;
            }
        };
        assert_faithful(&program, &kernel, Form::Kernel);
        let again = program_of(kernel.core(), |_| true);
        assert_eq!(rule_set(Kernel::new(&again, &budget).unwrap().core()), rule_set(kernel.core()));

        let three = ThreeKernel::new(&program, &budget).unwrap();
        assert_faithful(&program, &three, Form::ThreeKernel);
        assert!(three.size() <= 6 * kernel.size());
        let again = program_of(three.core(), |_| true);
        assert_eq!(rule_set(ThreeKernel::new(&again, &budget).unwrap().core()), rule_set(three.core()));
    });
}

/// Even cycles of negations, whose handles and further rules hang on constants and on equivalent atoms.
fn cycles_with_idle_handles(rng: &mut fastrand::Rng) -> Program {
    let len = 2 * rng.usize(1..4);
    let mut rules = vec!["t :- not f. f :- not t, not f. u :- not t. x :- not y. y :- not x.".to_owned()];
    let mut atoms = Vec::from(["f", "u", "f", "u", "t", "x"].map(String::from));
    atoms.extend((0..len).map(|index| format!("c{index}")));
    for index in 0..len {
        let handle = if rng.u8(..3) == 0 {
            format!(", not {}", atoms[rng.usize(..atoms.len())])
        } else {
            String::new()
        };
        rules.push(format!("c{index} :- not c{}{handle}.", (index + 1) % len));
    }
    atoms.extend(["p", "q"].map(String::from));
    for _ in 0..rng.usize(..5) {
        let [first, second] = [0, 0].map(|_| &atoms[rng.usize(..atoms.len())]);
        rules.push(format!("{} :- not {first}, not {second}.", atoms[rng.usize(6..atoms.len())]));
    }
    rng.shuffle(&mut rules);
    load(&(rules.concat() + "fact."))
}

#[test]
fn uncovering_a_choice_keeps_the_answer_sets() {
    let budget = Budget::default();
    let uncovered = std::cell::Cell::new(0);
    for_each_seed(600, |rng| {
        let program = cycles_with_idle_handles(rng);
        let kernel = Kernel::traced(&program, Trace::new(true), &budget).unwrap();
        let is_uncovered = kernel.trace().steps().iter().any(|step| step.rewrite == Rewrite::HiddenChoice);
        uncovered.set(uncovered.get() + usize::from(is_uncovered));

        assert_faithful(&program, &kernel, Form::Kernel);
        assert_faithful(&program, &ThreeKernel::new(&program, &budget).unwrap(), Form::ThreeKernel);
    });
    assert!(uncovered.get() > 100);
}

#[test]
fn long_disjunctions_and_runs_of_constraints_keep_their_answer_sets() {
    let atoms = |count: usize| (0..count).map(|i| format!("a{i}")).collect::<Vec<_>>();
    let constraints: String = atoms(6).iter().map(|atom| format!(":- x, not y, {atom}. ")).collect();
    let text = format!("{{ x; y }}. {} :- not y. a1 :- x, y. a2 :- a1. {constraints}", atoms(11).join("; "));
    let program = load(&text);
    assert_faithful(&program, &Kernel::new(&program, &Budget::default()).unwrap(), Form::Kernel);
}

#[test]
fn any_family_is_represented() {
    for_each_seed(200, |rng| {
        let set = |rng: &mut fastrand::Rng| {
            ["a", "-a", "b(1)", "7"].into_iter().filter(|_| rng.bool()).map(str::to_owned).collect()
        };
        let family = Family((0..rng.usize(..5)).map(|_| set(rng)).collect());
        let pairs = || family.0.iter().flat_map(|a| family.0.iter().map(move |b| (a, b)));
        assert_eq!(family.chain().is_some(), pairs().any(|(a, b)| a != b && a.is_subset(b)));

        let program = represent(&family);
        assert_faithful(&program, &Kernel::new(&program, &Budget::default()).unwrap(), Form::Kernel);
        let mut sets: Vec<BTreeSet<_>> = program_answer_sets(&program)
            .iter()
            .map(|values| program.shown(values).map(str::to_owned).collect())
            .collect();
        sets.sort();
        assert_eq!(sets, family.0.iter().cloned().collect::<Vec<_>>());
    });
}
