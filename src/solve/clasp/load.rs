//! Hands a problem to clasp, through the backend of a new control.
#![allow(unsafe_code)]

use std::ptr;

use crate::base::clingo::ffi::*;

use crate::base::Budget;
use crate::base::clingo::{Control, Failure, call};
use crate::program::{Atom, Condition, Heuristic, Lit, Rule, Rules};
use crate::solve::Problem;

/// `rules` take the place of the problem's own. Once the budget is spent this stops short without an
/// error, so the caller must check the budget before it searches.
pub(super) fn load(
    control: &Control,
    rules: &Rules,
    problem: &Problem,
    budget: &Budget,
) -> Result<(), Failure> {
    let is_shown = rules.mask(problem.shown.iter().copied());
    let mut backend = Backend { raw: ptr::null_mut(), head: Vec::new(), body: Vec::new() };
    // SAFETY: the control is valid, and so is the backend that it gives.
    unsafe {
        // `--single-shot` would do this too, but then clasp cannot be interrupted.
        call(clingo_control_set_enable_enumeration_assumption(control.raw(), false))?;
        call(clingo_control_backend(control.raw(), &mut backend.raw))?;
        call(clingo_backend_begin(backend.raw))?;
    }
    for atom in rules.atoms() {
        backend.add_atom(atom, is_shown[atom.index()])?;
    }
    for (index, rule) in rules.iter().enumerate() {
        if budget.check_at(index).is_err() {
            return Ok(());
        }
        backend.add_rule(rule)?;
    }
    backend.finish(problem)
}

fn weighted(lit: Lit, weight: i32) -> clingo_weighted_literal {
    clingo_weighted_literal { literal: lit.number(), weight }
}

/// It lives within [`load`], while `raw` is valid.
struct Backend {
    raw: *mut clingo_backend_t,
    /// Buffers that all rules share.
    head: Vec<u32>,
    body: Vec<i32>,
}

impl Backend {
    /// Just the atoms that have a symbol are shown.
    fn add_atom(&mut self, atom: Atom, is_shown: bool) -> Result<(), Failure> {
        let (mut argument, mut symbol, mut number) = (0, 0, 0);
        // SAFETY: the backend is valid, and each pointer outlives its call. Null asks for no symbol.
        unsafe {
            if is_shown {
                clingo_symbol_create_number(atom.0 as i32, &mut argument);
                call(clingo_symbol_create_function(c"shown".as_ptr(), &argument, 1, true, &mut symbol))?;
            }
            let symbol = if is_shown { ptr::from_mut(&mut symbol) } else { ptr::null_mut() };
            call(clingo_backend_add_atom(self.raw, symbol, &mut number))?;
        }
        assert_eq!(number, atom.0 + 1, "a new control numbers its atoms from 1");
        Ok(())
    }

    fn add_rule(&mut self, rule: Rule<'_>) -> Result<(), Failure> {
        self.head.clear();
        self.head.extend(rule.head.iter().map(|atom| atom.0 + 1));
        let (raw, head, heads, len) = (self.raw, self.head.as_ptr(), rule.head.len(), rule.body.len());

        let Some(sum) = rule.sum else {
            self.body.clear();
            self.body.extend(rule.body.iter().map(|lit| lit.number()));
            // SAFETY: the backend is valid, and each list is passed with its length.
            return call(unsafe {
                clingo_backend_rule(raw, rule.choice, head, heads, self.body.as_ptr(), len)
            });
        };
        // A bound beyond all the weights together may not fit, and its rule never applies.
        if rule.slack() < 0 {
            return Ok(());
        }
        let terms: Vec<_> = rule.weighted_body().map(|(lit, weight)| weighted(lit, weight as i32)).collect();
        let bound = sum.bound as i32;
        // SAFETY: the backend is valid, and each list is passed with its length.
        call(unsafe { clingo_backend_weight_rule(raw, rule.choice, head, heads, bound, terms.as_ptr(), len) })
    }

    /// Adds the statements that are no rules, and closes the backend.
    fn finish(self, problem: &Problem) -> Result<(), Failure> {
        let raw = self.raw;
        // A condition is passed as a list of one literal or none.
        let listed = |condition: Condition| (condition.map_or(0, Lit::number), condition.iter().len());
        // SAFETY: the backend is valid, and each list is passed with its length.
        unsafe {
            for edge in &problem.edges {
                let (condition, len) = listed(edge.condition);
                call(clingo_backend_acyc_edge(raw, edge.from as i32, edge.to as i32, &condition, len))?;
            }
            for level in &problem.objectives {
                let terms: Vec<_> = level.terms.iter().map(|&(lit, weight)| weighted(lit, weight)).collect();
                call(clingo_backend_minimize(raw, level.priority, terms.as_ptr(), terms.len()))?;
            }
            for &Heuristic { atom, modifier, bias, priority, condition } in &problem.heuristics {
                let (condition, len) = listed(condition);
                call(clingo_backend_heuristic(
                    raw,
                    atom.0 + 1,
                    modifier as i32,
                    bias,
                    priority,
                    &condition,
                    len,
                ))?;
            }
            if let Some(atoms) = &problem.projection {
                let numbers: Vec<_> = atoms.iter().map(|atom| atom.0 + 1).collect();
                call(clingo_backend_project(raw, numbers.as_ptr(), numbers.len()))?;
            }
            call(clingo_backend_end(raw))
        }
    }
}
