//! Decides which parts of a program are grounded, and says which are not.

use crate::base::{Diagnostic, Error, Severity};
use crate::ground::gringo;
use crate::source::{ProgramPart, Sources};

/// Whether there is anything that a number of steps would apply to.
pub(super) fn has_steps(sources: &Sources) -> bool {
    sources.files().iter().any(|file| file.has_steps())
}

/// For a program that includes `<incmode>`.
pub(super) fn needs_steps(sources: &Sources) -> Error {
    let cause = "this is a multi-step program, and only `aspkern solve` runs its loop. Add --steps N for the \
                 program with N steps";
    let include = sources.incmode().and_then(|source| Some((source, source.incmode.clone()?)));
    include
        .map_or_else(|| Error::refused(cause), |(source, bytes)| gringo::refusal(cause.into(), source, bytes))
}

pub(super) fn note_on_ignored(sources: &Sources, is_incremental: bool) -> Option<Diagnostic> {
    let is_ignored = |part: &ProgramPart| !(part.is_base() || is_incremental && part.first_step().is_some());
    let ignored: Vec<_> = sources.parts().filter(|(.., part)| is_ignored(part)).collect();
    let &(source, offset, _) = ignored.first()?;

    let mut names = Vec::new();
    for name in ignored.iter().map(|(.., part)| part.to_string()) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let mut message = match &names[..] {
        [name] => format!("the program part {name} is ignored, as it is by plain clingo"),
        _ => format!("the program parts {} are ignored, as they are by plain clingo", names.join(", ")),
    };
    if ignored.iter().any(|(.., part)| part.first_step().is_some()) {
        message += "; to ground N steps, add --steps N";
    }
    Some(Diagnostic::new(Severity::Note, message).at(Some(source.locate(offset))))
}
