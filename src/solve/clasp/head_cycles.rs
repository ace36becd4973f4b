//! Runs the minimality checks on clasp's total assignments, as a clingo propagator.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::ptr;

use crate::base::clingo::ffi::*;

use crate::base::clingo::{Control, Failure, call};
use crate::base::error::Error;
use crate::solve::minimality::{Candidate, Minimality};

pub(super) struct HeadCycles {
    checks: Vec<Minimality>,
    /// By atom number: clasp's own literal.
    solver_literals: Vec<i32>,
    /// Why a check was cut short, which ends the search.
    pub failure: Option<Error>,
}

impl HeadCycles {
    pub fn new(checks: Vec<Minimality>) -> Self {
        Self { checks, solver_literals: Vec::new(), failure: None }
    }

    /// # Safety
    ///
    /// `self` must stay in place and untouched while the control searches.
    pub unsafe fn register(&mut self, control: &Control) -> Result<(), Failure> {
        const CALLBACKS: clingo_propagator_t = clingo_propagator_t {
            init: Some(init),
            propagate: None,
            undo: None,
            check: Some(check),
            decide: None,
        };
        if self.checks.is_empty() {
            return Ok(());
        }

        let this = ptr::from_mut(self).cast();
        // SAFETY: libclingo copies the callbacks, and the caller vouches for the pointer. The last
        // argument makes clasp's threads take turns.
        call(unsafe { clingo_control_register_propagator(control.raw(), &CALLBACKS, this, true) })
    }
}

unsafe extern "C" fn init(init: *mut clingo_propagate_init_t, this: *mut c_void) -> bool {
    // SAFETY: `this` is what `register` passed, and `init` is valid during the callback.
    unsafe {
        let HeadCycles { checks, solver_literals, .. } = &mut *this.cast();
        for atom in checks.iter().flat_map(Minimality::observed) {
            solver_literals.resize(solver_literals.len().max(atom as usize + 1), 0);
            let literal = &mut solver_literals[atom as usize];
            if !clingo_propagate_init_solver_literal(init, atom, literal)
                || !clingo_propagate_init_freeze_literal(init, *literal)
            {
                return false;
            }
        }
        true
    }
}

/// It is only made during a callback, while `raw` is valid.
struct Assignment<'a> {
    raw: *const clingo_assignment_t,
    solver_literals: &'a [i32],
}

impl Assignment<'_> {
    fn translate(&self, literal: i32) -> i32 {
        self.solver_literals[literal.unsigned_abs() as usize] * literal.signum()
    }
}

impl Candidate for Assignment<'_> {
    fn holds(&self, literal: i32) -> bool {
        let mut value = false;
        // SAFETY: the assignment is valid, and has this literal.
        unsafe { clingo_assignment_is_true(self.raw, self.translate(literal), &mut value) && value }
    }

    fn level(&self, literal: i32) -> u32 {
        let mut level = 0;
        // SAFETY: the assignment is valid, and has this literal.
        unsafe { clingo_assignment_level(self.raw, self.translate(literal), &mut level) };
        level
    }
}

unsafe extern "C" fn check(control: *mut clingo_propagate_control_t, this: *mut c_void) -> bool {
    // SAFETY: `this` is what `register` passed, and `control` is valid during the callback.
    unsafe {
        let HeadCycles { checks, solver_literals, failure } = &mut *this.cast();
        let candidate = Assignment { raw: clingo_propagate_control_assignment(control), solver_literals };
        for check in checks {
            match check.violated_clauses(&candidate).map(|clauses| clauses.into_iter().next()) {
                Ok(None) => {}
                Ok(Some(clause)) => {
                    let clause: Vec<_> =
                        clause.into_iter().map(|literal| candidate.translate(literal)).collect();
                    let learnt = clingo_clause_type_learnt as clingo_clause_type_t;
                    return clingo_propagate_control_add_clause(
                        control,
                        clause.as_ptr(),
                        clause.len(),
                        learnt,
                        &mut false,
                    );
                }
                Err(error) => {
                    *failure = Some(error);
                    clingo_set_error(clingo_error_runtime as clingo_error_t, c"stopped".as_ptr());
                    return false;
                }
            }
        }
        true
    }
}
