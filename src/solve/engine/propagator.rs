//! Connects the checks to CaDiCaL's interface for external propagators.
//!
//! Every reason and clause that goes to CaDiCaL holds in all answer sets, whatever the assignment was
//! when it was found. So the state kept here affects speed and completeness, never an "unsatisfiable".

use std::cell::RefCell;
use std::rc::Rc;

use cadical_sys::ExternalPropagator;

use super::{Acyclicity, Guide, Minimality, Sums, Unfounded};
use crate::base::error::Error;
use crate::program::Lit;
use crate::solve::minimality::Candidate;

/// The values of the observed variables.
pub(super) struct Assignment {
    /// By variable, as is the decision level of each that has a value.
    values: Vec<i8>,
    levels: Vec<u32>,
}

impl Candidate for Assignment {
    fn holds(&self, literal: i32) -> bool {
        self.is_true(literal)
    }

    fn level(&self, literal: i32) -> u32 {
        self.levels[literal.unsigned_abs() as usize]
    }
}

impl Assignment {
    #[inline]
    pub fn is_true(&self, literal: i32) -> bool {
        i32::from(self.values[literal.unsigned_abs() as usize]) * literal.signum() > 0
    }

    #[inline]
    pub fn is_false(&self, literal: i32) -> bool {
        self.is_true(-literal)
    }

    #[inline]
    pub fn is_open(&self, literal: i32) -> bool {
        self.values[literal.unsigned_abs() as usize] == 0
    }
}

/// A dense index for a signed variable.
#[inline]
pub(super) fn slot(literal: i32) -> usize {
    2 * literal.unsigned_abs() as usize + usize::from(literal < 0)
}

/// A literal that must hold because all the literals of the reason are false.
pub(super) type Implication = (i32, Rc<[i32]>);

pub(super) struct Propagator {
    assignment: Assignment,
    trail: Vec<i32>,
    level_starts: Vec<usize>,
    sums: Sums,
    unfounded: Unfounded,
    acyclicity: Acyclicity,
    minimality: Vec<Minimality>,
    guide: Guide,
    implied: Vec<Implication>,
    /// By literal: why it was last propagated.
    reasons: Vec<Option<Rc<[i32]>>>,
    /// The literals of a reason or clause that CaDiCaL is reading, last first.
    outgoing: Option<Vec<i32>>,
    clauses: Vec<Vec<i32>>,
    pub failure: Option<Error>,
}

impl Propagator {
    pub fn new(
        variables: usize,
        sums: Sums,
        unfounded: Unfounded,
        acyclicity: Acyclicity,
        minimality: Vec<Minimality>,
        guide: Guide,
    ) -> Self {
        Self {
            assignment: Assignment { values: vec![0; variables + 1], levels: vec![0; variables + 1] },
            trail: Vec::new(),
            level_starts: Vec::new(),
            sums,
            unfounded,
            acyclicity,
            minimality,
            guide,
            implied: Vec::new(),
            reasons: vec![None; 2 * variables + 2],
            outgoing: None,
            clauses: Vec::new(),
            failure: None,
        }
    }

    pub fn observed(&self) -> Vec<i32> {
        let literals =
            self.unfounded.observed().chain(self.acyclicity.observed()).chain(self.guide.observed());
        let mut variables: Vec<_> = literals.chain(self.sums.observed()).map(i32::abs).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    fn next_implication(&mut self) -> Option<Implication> {
        loop {
            while let Some((literal, reason)) = self.implied.pop() {
                if !self.assignment.is_true(literal) {
                    return Some((literal, reason));
                }
            }

            self.sums.propagate(&self.assignment, &mut self.implied);
            if self.implied.is_empty() {
                self.acyclicity.propagate(&self.assignment, &mut self.implied);
            }
            if self.implied.is_empty() {
                self.unfounded.propagate(&self.assignment, &mut self.implied);
            }
            if self.implied.is_empty() {
                return None;
            }
        }
    }

    fn accepts_model(&mut self) -> bool {
        if let Some((literal, reason)) = self.next_implication() {
            self.clauses.push([&[literal], &reason[..]].concat());
            return false;
        }

        for check in &mut self.minimality {
            match check.violated_clauses(&self.assignment) {
                Ok(clauses) => self.clauses.extend(clauses),
                Err(error) => self.failure = Some(error),
            }
        }
        self.clauses.is_empty()
    }

    fn next_outgoing(&mut self) -> i32 {
        let literal = self.outgoing.as_mut().and_then(Vec::pop);
        if literal.is_none() {
            self.outgoing = None;
        }
        literal.unwrap_or(0)
    }
}

pub(super) struct Hook(pub Rc<RefCell<Propagator>>);

impl ExternalPropagator for Hook {
    fn are_reasons_forgettable(&mut self) -> bool {
        true
    }

    fn notify_assignment(&mut self, literals: &[i32]) {
        let this = &mut *self.0.borrow_mut();
        for &literal in literals {
            if !this.assignment.is_true(literal) {
                this.assignment.values[literal.unsigned_abs() as usize] = literal.signum() as i8;
                this.assignment.levels[literal.unsigned_abs() as usize] = this.level_starts.len() as u32;
                this.trail.push(literal);
                this.sums.assigned(literal);
                this.unfounded.assigned(literal);
                this.acyclicity.assigned(literal);
                this.guide.changed(literal);
            }
        }
    }

    fn notify_new_decision_level(&mut self) {
        let this = &mut *self.0.borrow_mut();
        this.level_starts.push(this.trail.len());
    }

    fn notify_backtrack(&mut self, level: usize) {
        let this = &mut *self.0.borrow_mut();
        let Some(&start) = this.level_starts.get(level) else { return };
        this.level_starts.truncate(level);
        this.implied.clear();

        for literal in this.trail.drain(start..).rev() {
            this.assignment.values[literal.unsigned_abs() as usize] = 0;
            this.sums.unassigned(literal);
            this.unfounded.unassigned(literal);
            this.acyclicity.unassigned(literal);
            this.guide.changed(literal);
        }
    }

    fn cb_decide(&mut self) -> i32 {
        let this = &mut *self.0.borrow_mut();
        this.guide.decide(&this.assignment).map_or(0, Lit::number)
    }

    fn cb_propagate(&mut self) -> i32 {
        let this = &mut *self.0.borrow_mut();
        let Some((literal, reason)) = this.next_implication() else { return 0 };
        this.reasons[slot(literal)] = Some(reason);
        literal
    }

    fn cb_add_reason_clause_lit(&mut self, propagated: i32) -> i32 {
        let this = &mut *self.0.borrow_mut();
        if this.outgoing.is_none() {
            let reason = this.reasons[slot(propagated)]
                .as_deref()
                .expect("CaDiCaL asks only about what we propagated");
            this.outgoing = Some([reason, &[propagated]].concat());
        }
        this.next_outgoing()
    }

    fn cb_check_found_model(&mut self, _: &[i32]) -> bool {
        self.0.borrow_mut().accepts_model()
    }

    fn cb_has_external_clause(&mut self, is_forgettable: &mut bool) -> bool {
        *is_forgettable = true;
        !self.0.borrow().clauses.is_empty()
    }

    fn cb_add_external_clause_lit(&mut self) -> i32 {
        let this = &mut *self.0.borrow_mut();
        if this.outgoing.is_none() {
            this.outgoing = this.clauses.pop();
        }
        this.next_outgoing()
    }
}
