//! Grounds with the clingo of the program that embeds us, which has `@` functions that ours lacks.

use super::block::{Block, without_octals};
use super::process::Ending;
use super::{embedded, messages, steps};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::program::format::aspif::{self, Names};
use crate::program::{Grounding, Host, HostReply, HostRequest, Program};

pub(super) fn ground(
    host: &Host,
    block: &Block<'_>,
    settings: &Grounding,
    budget: &Budget,
) -> Result<Program> {
    let watched = budget.clone();
    let request = HostRequest {
        text: block.text.clone(),
        arguments: settings
            .constants
            .iter()
            .map(|constant| format!("--const={}", without_octals(constant)))
            .collect(),
        calls: steps::schedule(settings.steps).collect(),
        limit: settings.limit,
        is_spent: Box::new(move || watched.check().is_err()),
    };
    let reply = host.ground(request);
    budget.check()?;

    let (ending, aspif) = match reply {
        HostReply::Grounded { aspif, messages } => (Ending::Grounded { messages }, aspif),
        HostReply::Rejected { messages } => (Ending::Rejected { messages }, Vec::new()),
        HostReply::BadConstant { messages } => (Ending::BadConstant { messages }, Vec::new()),
        HostReply::TooLarge => (Ending::TooLarge(None), Vec::new()),
    };
    let messages = embedded::messages_unless_failed(ending, block, settings, budget)?;

    let mut program = aspif::read("clingo's output", &aspif, Names::Comments, budget)?;
    for warning in messages::warnings(&messages, block) {
        program.warnings.push(warning);
    }
    Ok(program)
}
