//! Hands a problem to clasp, through the backend of a new control.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ptr;

use crate::base::clingo::ffi::*;

use crate::base::budget::Budget;
use crate::base::clingo::{Control, Failure, call};
use crate::program::{Atom, Edge, Heuristic, Lit, Objective, Rule, Rules};
use crate::solve::Problem;

/// `rules` take the place of the problem's own. Once the budget is spent this stops short without an
/// error, so the caller must check the budget before it searches.
pub(super) fn load(
    control: &Control,
    rules: &Rules,
    problem: &Problem,
    budget: &Budget,
) -> Result<(), Failure> {
    // `--single-shot` would do this too, but then clasp cannot be interrupted.
    // SAFETY: the control is valid.
    call(unsafe { clingo_control_set_enable_enumeration_assumption(control.raw(), false) })?;

    let mut backend = Backend::begin(control)?;
    let mut is_shown = vec![false; rules.atom_count()];
    for atom in &problem.shown {
        is_shown[atom.index()] = true;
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

    for edge in &problem.edges {
        backend.add_edge(edge)?;
    }
    for level in &problem.objectives {
        backend.add_objective(level)?;
    }
    for hint in &problem.heuristics {
        backend.add_heuristic(hint)?;
    }
    if let Some(atoms) = &problem.projection {
        backend.add_projection(atoms)?;
    }
    backend.end()
}

fn weighted(lit: Lit, weight: i32) -> clingo_weighted_literal {
    clingo_weighted_literal { literal: lit.number(), weight }
}

struct Backend<'a> {
    /// Valid for as long as the control is.
    raw: *mut clingo_backend_t,
    control: PhantomData<&'a Control>,
    /// Buffers that all rules share.
    head: Vec<u32>,
    body: Vec<i32>,
}

impl<'a> Backend<'a> {
    fn begin(control: &'a Control) -> Result<Self, Failure> {
        let mut raw = ptr::null_mut();
        // SAFETY: the control is valid, and so is the backend that it gives.
        unsafe {
            call(clingo_control_backend(control.raw(), &mut raw))?;
            call(clingo_backend_begin(raw))?;
        }
        Ok(Self { raw, control: PhantomData, head: Vec::new(), body: Vec::new() })
    }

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
        let Self { raw, head, body, .. } = self;
        head.clear();
        head.extend(rule.head.iter().map(|atom| atom.0 + 1));

        if let Some(sum) = rule.sum {
            // A bound beyond all the weights together may not fit, and its rule never applies.
            if rule.slack() < 0 {
                return Ok(());
            }
            let bound = sum.bound as i32;
            let terms: Vec<_> =
                rule.weighted_body().map(|(lit, weight)| weighted(lit, weight as i32)).collect();
            // SAFETY: the backend is valid, and each list is passed with its length.
            call(unsafe {
                clingo_backend_weight_rule(
                    *raw,
                    rule.choice,
                    head.as_ptr(),
                    head.len(),
                    bound,
                    terms.as_ptr(),
                    terms.len(),
                )
            })
        } else {
            body.clear();
            body.extend(rule.body.iter().map(|lit| lit.number()));
            // SAFETY: the backend is valid, and each list is passed with its length.
            call(unsafe {
                clingo_backend_rule(*raw, rule.choice, head.as_ptr(), head.len(), body.as_ptr(), body.len())
            })
        }
    }

    fn add_edge(&mut self, edge: &Edge) -> Result<(), Failure> {
        let condition = edge.condition.map(Lit::number);
        let literals = condition.as_slice();
        // SAFETY: the backend is valid, and the list is passed with its length.
        call(unsafe {
            clingo_backend_acyc_edge(
                self.raw,
                edge.from as i32,
                edge.to as i32,
                literals.as_ptr(),
                literals.len(),
            )
        })
    }

    fn add_objective(&mut self, level: &Objective) -> Result<(), Failure> {
        let terms: Vec<_> = level.terms.iter().map(|&(lit, weight)| weighted(lit, weight)).collect();
        // SAFETY: the backend is valid, and the list is passed with its length.
        call(unsafe { clingo_backend_minimize(self.raw, level.priority, terms.as_ptr(), terms.len()) })
    }

    fn add_heuristic(&mut self, hint: &Heuristic) -> Result<(), Failure> {
        let condition = hint.condition.map(Lit::number);
        let literals = condition.as_slice();
        // SAFETY: the backend is valid, and the list is passed with its length.
        call(unsafe {
            clingo_backend_heuristic(
                self.raw,
                hint.atom.0 + 1,
                hint.modifier as i32,
                hint.bias,
                hint.priority,
                literals.as_ptr(),
                literals.len(),
            )
        })
    }

    fn add_projection(&mut self, atoms: &[Atom]) -> Result<(), Failure> {
        let numbers: Vec<_> = atoms.iter().map(|atom| atom.0 + 1).collect();
        // SAFETY: the backend is valid, and the list is passed with its length.
        call(unsafe { clingo_backend_project(self.raw, numbers.as_ptr(), numbers.len()) })
    }

    fn end(self) -> Result<(), Failure> {
        // SAFETY: the backend is valid.
        call(unsafe { clingo_backend_end(self.raw) })
    }
}
