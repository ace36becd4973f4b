//! Runs propagators in CaDiCaL, through its interface IPASIR-UP (Fazekas et al. 2023).

use std::cell::OnceCell;
use std::rc::Rc;

use cadical_sys::{CaDiCal, ExternalPropagator};

use crate::base::Error;
use crate::solve::propagator::Propagators;

/// The error that cut a check short. CaDiCaL has then been given a model that nobody has checked.
pub(super) type Failure = Rc<OnceCell<Error>>;

struct Adapter {
    propagators: Propagators,
    /// The rest of the clause that CaDiCaL is reading, with the next literal last and the closing 0 first.
    outgoing: Vec<i32>,
    failure: Failure,
}

pub(super) fn connect(solver: &mut CaDiCal, propagators: Propagators, failure: Failure) {
    let variables = propagators.variables().to_vec();
    solver.connect_external_propagator(Adapter { propagators, outgoing: Vec::new(), failure });
    for variable in variables {
        solver.add_observed_var(variable);
    }
}

impl ExternalPropagator for Adapter {
    fn are_reasons_forgettable(&mut self) -> bool {
        true
    }

    fn notify_assignment(&mut self, literals: &[i32]) {
        for &literal in literals {
            self.propagators.assign(literal);
        }
    }

    fn notify_new_decision_level(&mut self) {
        self.propagators.assignment.open_level();
    }

    fn notify_backtrack(&mut self, level: usize) {
        self.propagators.backtrack(level);
    }

    fn cb_decide(&mut self) -> i32 {
        self.propagators.decide().unwrap_or(0)
    }

    fn cb_propagate(&mut self) -> i32 {
        self.propagators.propagate().unwrap_or(0)
    }

    fn cb_add_reason_clause_lit(&mut self, propagated: i32) -> i32 {
        self.outgoing.pop().unwrap_or_else(|| {
            self.outgoing.push(0);
            self.outgoing.extend(self.propagators.reason(propagated));
            propagated
        })
    }

    fn cb_check_found_model(&mut self, _: &[i32]) -> bool {
        self.propagators.check().unwrap_or_else(|error| {
            self.failure.get_or_init(|| error);
            true
        })
    }

    fn cb_has_external_clause(&mut self, is_forgettable: &mut bool) -> bool {
        *is_forgettable = true;
        !self.propagators.clauses.is_empty()
    }

    fn cb_add_external_clause_lit(&mut self) -> i32 {
        if self.outgoing.is_empty() {
            self.outgoing.push(0);
            self.outgoing.extend(self.propagators.clauses.pop().unwrap_or_default());
        }
        self.outgoing.pop().unwrap_or(0)
    }
}
