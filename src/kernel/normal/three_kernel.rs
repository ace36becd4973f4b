//! Builds the 3-kernel normal form. In a 3-kernel, every atom lies on a cycle, and every handle is a single literal
//! from outside its cycle.

use std::ops::Deref;

use super::{NormalForm, bridges, hidden_choices, kernel, long_rules};
use crate::base::{Budget, Result};
use crate::kernel::config::CONFIG;
use crate::kernel::cycles::{Form, check_rules};
use crate::kernel::reduce::{Reduction, Trace};
use crate::program::{Program, Rules};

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
        if recognize(program, &mut reduction.core, budget)? {
            return Self::from_form(program, reduction, budget);
        }
        kernel::kernelize(program, &mut reduction, budget)?;
        Self::from_kernel(program, reduction, budget)
    }

    /// Goes as far as the kernel, for a caller that wants both forms.
    pub(crate) fn halfway(program: &'p Program, budget: &Budget) -> Result<Halfway<'p>> {
        let mut reduction = kernel::reduce(program, Trace::default(), budget)?;
        let candidate = has_short_rules(&reduction.core).then(|| reduction.clone());
        kernel::kernelize(program, &mut reduction, budget)?;
        Ok(Halfway { program, kernel: reduction, candidate })
    }

    fn from_kernel(program: &'p Program, mut reduction: Reduction, budget: &Budget) -> Result<Self> {
        let _phase = budget.phase("rewriting the kernel to a 3-kernel");
        // A kernel that was given as such has been left alone so far.
        if program.rules.iter().all(kernel::is_negative) {
            hidden_choices::uncover_choices(&mut reduction, budget)?;
        }
        bridges::eliminate_bridges(&mut reduction);
        budget.check()?;
        long_rules::shorten_rules(&mut reduction);
        Self::from_form(program, reduction, budget)
    }

    fn from_form(program: &'p Program, reduction: Reduction, budget: &Budget) -> Result<Self> {
        budget.check()?;
        Ok(Self(NormalForm::new(program, reduction)))
    }
}

/// A kernelized program, which gives the same forms as [`Kernel::new`](crate::Kernel::new) and
/// [`ThreeKernel::new`].
pub(crate) struct Halfway<'p> {
    program: &'p Program,
    kernel: Reduction,
    /// The program before it was kernelized, if it may be a 3-kernel already. Such a one can have positive
    /// literals, and so need not be its own kernel.
    candidate: Option<Reduction>,
}

impl<'p> Halfway<'p> {
    pub fn kernel(&self) -> NormalForm<'p> {
        NormalForm::new(self.program, self.kernel.clone())
    }

    pub fn finish(self, budget: &Budget) -> Result<ThreeKernel<'p>> {
        let Self { program, mut kernel, candidate } = self;
        if let Some(mut candidate) = candidate {
            let rule_count = candidate.core.len();
            if recognize(program, &mut candidate.core, budget)? {
                return ThreeKernel::from_form(program, candidate, budget);
            }
            // Without its repeated rules, the program may unfold to another kernel.
            if candidate.core.len() < rule_count {
                kernel::kernelize(program, &mut candidate, budget)?;
                kernel = candidate;
            }
        }
        ThreeKernel::from_kernel(program, kernel, budget)
    }
}

/// Whether the core is proven to be in the form, and can stay as it is. If its rules are short enough for that, it
/// loses its repeats.
fn recognize(program: &Program, core: &mut Rules, budget: &Budget) -> Result<bool> {
    if !has_short_rules(core) {
        return Ok(false);
    }
    let is_source = core.size() == program.rules.size();
    *core = std::mem::take(core).deduplicated();
    Ok(check_rules(core, Form::ThreeKernel, CONFIG.recognition_effort, budget).is_in_form()
        && (is_source || !hidden_choices::has_hidden_choice(core, budget)?))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::normal::Kernel;
    use crate::testing::{Generator, for_each_seed, program_of};

    #[test]
    fn stopping_halfway_gives_the_same_two_forms() {
        let sizes = |form: &NormalForm<'_>| [form.atom_count(), form.rule_count(), form.size()];
        let budget = Budget::default();
        for generator in [Generator::NEGATIVE, Generator::NORMAL] {
            for_each_seed(500, |rng| {
                let program = program_of(&generator.rules(rng), |_| true);
                let halfway = ThreeKernel::halfway(&program, &budget).unwrap();
                assert_eq!(sizes(&halfway.kernel()), sizes(&Kernel::new(&program, &budget).unwrap()));

                let direct = ThreeKernel::new(&program, &budget).unwrap();
                assert_eq!(sizes(&halfway.finish(&budget).unwrap()), sizes(&direct));
            });
        }
    }
}
