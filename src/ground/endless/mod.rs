//! Proofs from the text alone that gringo would never finish.
//!
//! A proof has two halves, as an induction has. A short evaluation of the rules finds atoms that gringo is sure
//! to derive, such as `p(0)` and from it `p(1)`. The rules that led from the one to the other are then applied to
//! a whole sequence of atoms at once, to show that `p(n)` gives `p(n+1)` for every `n`.
//!
//! Both halves only use what is certain. A rule with an aggregate in its body, a call of a script or any term
//! that is not understood is left out, which can cost a proof but cannot give a wrong one. gringo goes on after a
//! violated constraint, so constraints play no part.

mod derivation;
mod growth;
mod induction;
mod instances;
mod relevant;
mod rule;

#[cfg(test)]
mod tests;
mod value;

use crate::base::{Budget, Diagnostic, Error, Result, Severity};
use crate::ground::gringo;
use crate::program::{Grounder, Grounding};
use crate::source::{Rewrite, Sources};
use crate::syntax::Span;

/// The refusal quotes so many further rules of a recursion.
const MAX_QUOTED: usize = 4;

/// A recursion that gives new atoms for ever.
pub(crate) struct Recursion {
    /// As `name/arity`.
    pub predicate: String,
    /// An atom that gringo derives, and the next one.
    pub atoms: [String; 2],
    /// The file and the bytes of the term that grows, and the variable in it that nothing bounds.
    pub term: (usize, Span),
    pub variable: String,
    /// The file and the bytes of each other rule that the recursion goes through.
    pub rules: Vec<(usize, Span)>,
    /// A name that stands where a number would end the recursion.
    pub unset_bound: Option<String>,
}

/// Nothing if no proof was found, which does not show that grounding ends.
pub(crate) fn prove(sources: &Sources, grounding: &Grounding) -> Option<Recursion> {
    let growing = growth::growing_terms(sources);
    if growing.is_empty() {
        return None;
    }
    let rules = relevant::Rules::read(sources, grounding, &growing)?;
    derivation::Derivation::new(&rules)
        .search(|derivation, atom| induction::prove(derivation, atom, &growing))
}

/// Fails if grounding provably never ends. No limit on statements could be high enough then, so none is heeded.
pub(crate) fn refuse(sources: &Sources, grounding: &Grounding, budget: &Budget) -> Result<()> {
    // An outside command can add files and constants, and run scripts.
    let is_ours = !matches!(grounding.grounder, Grounder::Command(_));
    let Some(recursion) = is_ours.then(|| prove(sources, grounding)).flatten() else { return Ok(()) };

    // gringo rejects an invalid program before it grounds anything.
    let checks = Grounding {
        grounder: Grounder::Embedded,
        only_checks: true,
        steps: None,
        frees_theory: grounding.frees_theory && gringo::theory::usage(sources).has_atom,
        ..grounding.clone()
    };
    gringo::ground(Rewrite::new(sources), &checks, budget)?;
    Err(Error::diagnosed(recursion.diagnostics(sources)).endless())
}

impl Recursion {
    fn diagnostics(&self, sources: &Sources) -> Vec<Diagnostic> {
        let Self { predicate, atoms: [first, second], variable, .. } = self;

        let cause =
            format!("grounding never ends, growing with {predicate}: {first} gives {second}, and so on");
        let label = format!("nothing bounds {variable}");
        let (files, (file, term)) = (sources.files(), self.term);
        let mut diagnostics = vec![files[file].labelled(Severity::Error, cause, term, label)];
        for &(file, rule) in self.rules.iter().take(MAX_QUOTED) {
            diagnostics.push(files[file].diagnostic(
                Severity::Note,
                "the recursion also goes through this rule",
                rule,
            ));
        }

        let last = diagnostics.len() - 1;
        diagnostics[last].advice = Some(match &self.unset_bound {
            Some(name) => format!(
                "{name} is a name, which gringo takes to be larger than any number; add `#const {name} = ...`, or pass \
                 `-c {name}=...`"
            ),
            None => format!(
                "restrict {variable} by a comparison or a domain atom; no --ground-limit is high enough"
            ),
        });
        diagnostics
    }
}
