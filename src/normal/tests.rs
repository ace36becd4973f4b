//! Both normal forms against brute force, and their conditions against the definitions.

use std::collections::BTreeSet;

use super::*;
use crate::Budget;
use crate::cycles::{Form, check_rules};
use crate::format::dimacs::Cnf;
use crate::program::{Loops, Program, Rules};
use crate::reduce::Expander;
use crate::testing::{
    Generator, for_each_seed, load, program_answer_sets, program_of, random_program, restricted,
    searched_answer_sets, text_of,
};

fn assert_faithful(program: &Program, form: &NormalForm<'_>, conditions: Form) {
    let check = check_rules(form.core(), conditions, 0, &Budget::default());
    assert!(check.is_in_form(), "{check:?}\n{}", text_of(form.core()));

    let core = searched_answer_sets(form.core());
    assert_eq!(count_models(&form.cnf()), core.len(), "DIMACS");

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
