//! gringo's own messages about arithmetic on names and the like, where they are about the user's text.

use super::validity::place_of;
use super::{Check, Finding, Survey};
use crate::base::Diagnostic;
use crate::program::Program;

pub(crate) const CHECK: Check =
    Check::new("undefined-operation", "with grounding, `X+1` where `X` is a name")
        .hint_if("the operand is `#inf` or `#sup`");

pub(crate) fn check(survey: &Survey<'_>, program: &Program) -> Vec<Finding> {
    let finding = |diagnostic @ Diagnostic { message, .. }: &Diagnostic| {
        let place = place_of(survey.sources, diagnostic).filter(|place| !place.span.range().is_empty())?;
        let finding =
            CHECK.warning(place, message, "gringo drops each instance in which a term has no value");
        // `#max` of nothing gives this, also where a constraint rules that case out.
        Some(finding.hint_unless(!message.contains("#inf") && !message.contains("#sup")))
    };
    program.warnings.diagnostics().iter().filter_map(finding).collect()
}
