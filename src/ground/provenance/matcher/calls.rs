//! The values of calls such as `@f(1)`, which only the user's grounder knows.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Budget, Result};
use crate::ground::gringo::{self, scripts};
use crate::ground::join::Domain;
use crate::program::Program;
use crate::source::Rewrite;
use crate::source::symbol::Symbol;
use crate::syntax::{arguments_of, name_of};

const ANSWER: &str = "__aspkern_call";

/// A call that is not known yet has no value, and is noted. Whoever has met one must ask, and then try again.
#[derive(Default)]
pub(super) struct Calls {
    known: RefCell<FxHashMap<Symbol, Vec<Symbol>>>,
    wanted: RefCell<FxHashSet<Symbol>>,
}

impl Calls {
    /// `call` has no `@`.
    pub fn values(&self, call: Symbol) -> Vec<Symbol> {
        self.known.borrow().get(&call).cloned().unwrap_or_else(|| {
            self.wanted.borrow_mut().insert(call);
            Vec::new()
        })
    }

    /// Grounds all the noted calls at once, and says whether there were any.
    pub fn ask(&self, program: &Program, domain: &Domain<'_>, budget: &Budget) -> Result<bool> {
        let spelled = |call| (domain.symbols.borrow().spelled(call), call);
        let wanted: BTreeMap<_, _> = self.wanted.take().into_iter().map(spelled).collect();
        let Some(grounding) = program.grounding.as_ref().filter(|_| !wanted.is_empty()) else {
            return Ok(false);
        };

        let mut appendix = String::new();
        for script in scripts::find(&program.sources).iter().filter(|_| !grounding.skips_scripts) {
            appendix.extend([script.statement.text, "\n"]);
        }
        for (number, call) in wanted.keys().enumerate() {
            appendix += &format!("{ANSWER}({number},@{call}).\n");
        }
        let answers = gringo::ground(Rewrite::appending(&Default::default(), appendix), grounding, budget)?;

        let mut values = vec![Vec::new(); wanted.len()];
        for (_, name) in answers.named_atoms().filter(|(_, name)| name_of(name) == ANSWER) {
            if let [number, value] = arguments_of(name)[..]
                && let Some(own) = number.parse().ok().and_then(|number: usize| values.get_mut(number))
            {
                own.push(domain.read(value));
            }
        }
        self.known.borrow_mut().extend(wanted.into_values().zip(values));
        Ok(true)
    }
}
