//! The 3-kernel normal form: every atom on a cycle, and every handle a single literal from outside it.

use std::ops::Deref;

use super::{NormalForm, bridges, kernel, long_rules};
use crate::budget::Budget;
use crate::cycles::{Form, check_rules};
use crate::error::Result;
use crate::program::{Program, Rules};
use crate::reduce::Trace;

/// The effort for proving that the input is in the form already. Without a proof it is rewritten.
const RECOGNITION_EFFORT: u64 = 5_000_000;

/// A program's 3-kernel, with the expansion that turns its answer sets into the program's.
///
/// It is linear in the kernel. A program that is already a 3-kernel comes back unchanged.
#[derive(Debug)]
pub struct ThreeKernel<'p>(NormalForm<'p>);

impl<'p> ThreeKernel<'p> {
    /// Brings a program into the form.
    ///
    /// # Errors
    ///
    /// As for [`Kernel::new`](crate::Kernel::new).
    pub fn new(program: &'p Program, budget: &Budget) -> Result<Self> {
        Self::traced(program, Trace::default(), budget)
    }

    pub(crate) fn traced(program: &'p Program, trace: Trace, budget: &Budget) -> Result<Self> {
        let mut reduction = kernel::reduce(program, trace, budget)?;
        if !recognize(&mut reduction.core, budget) {
            kernel::kernelize(program, &mut reduction, budget)?;
            bridges::eliminate_bridges(&mut reduction);
            budget.check()?;
            long_rules::shorten_rules(&mut reduction);
        }
        budget.check()?;
        Ok(Self(NormalForm::new(program, reduction)))
    }
}

/// Whether the core is proven to be in the form. If its rules are short enough for that, it loses its repeats.
fn recognize(core: &mut Rules, budget: &Budget) -> bool {
    if !has_short_rules(core) {
        return false;
    }
    *core = std::mem::take(core).deduplicated();
    check_rules(core, Form::ThreeKernel, RECOGNITION_EFFORT, budget).is_in_form()
}

fn has_short_rules(core: &Rules) -> bool {
    core.iter().all(|rule| rule.is_normal() && rule.body.len() <= 2)
}

impl<'p> Deref for ThreeKernel<'p> {
    type Target = NormalForm<'p>;

    fn deref(&self) -> &NormalForm<'p> {
        &self.0
    }
}
