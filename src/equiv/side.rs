//! Two programs set side by side, with the texts that they are compared on.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Error, Result};
use crate::format::text::{Signature, natural_order};
use crate::program::{Atom, Condition, Lit, Program, Rules};
use crate::query::any_of;
use crate::syntax::is_atom;

/// What is compared: a shown text, or an input whose value both sides are given.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Observable {
    pub text: String,
    pub is_input: bool,
}

pub(super) struct Side<'p> {
    pub program: &'p Program,
    /// The program's rules, with its inputs as choices and with atoms for the observables.
    pub rules: Rules,
    /// By observable: the literal that holds when it does.
    pub literals: Vec<Lit>,
}

/// Which texts of a program count.
#[derive(Clone, Copy)]
pub(super) enum Vocabulary<'a> {
    Shown,
    /// The atoms of these predicates, shown or not.
    Predicates(&'a [Signature<'a>]),
    AllAtoms,
}

impl<'a> Vocabulary<'a> {
    /// The shown texts if there is no predicate.
    pub fn of(predicates: &'a [Signature<'a>]) -> Self {
        if predicates.is_empty() { Self::Shown } else { Self::Predicates(predicates) }
    }
}

impl Side<'_> {
    /// The same side with only the inputs as its observables.
    pub fn on_inputs(&self, observables: &[Observable]) -> Self {
        let inputs = self.literals.iter().zip(observables).filter(|(_, observable)| observable.is_input);
        Self {
            program: self.program,
            rules: self.rules.clone(),
            literals: inputs.map(|(&lit, _)| lit).collect(),
        }
    }
}

pub(super) fn conditions<'p>(
    program: &'p Program,
    vocabulary: Vocabulary<'_>,
) -> BTreeMap<&'p str, Vec<Condition>> {
    let mut conditions: BTreeMap<_, Vec<_>> = BTreeMap::new();
    let is_listed = |text: &str| match vocabulary {
        Vocabulary::Predicates(predicates) => predicates.contains(&Signature::of(text)),
        _ => true,
    };

    if !matches!(vocabulary, Vocabulary::AllAtoms) {
        let shown = program.shows.iter().map(|show| (&program.texts[show.text], show.condition));
        for (text, condition) in shown.filter(|(text, _)| is_listed(text)) {
            conditions.entry(text).or_default().push(condition);
        }
    }
    if !matches!(vocabulary, Vocabulary::Shown) {
        for (atom, name) in program.named_atoms().filter(|(_, name)| is_listed(name)) {
            conditions.entry(name).or_insert_with(|| vec![Some(atom.positive())]);
        }
    }
    conditions
}

/// The predicates of the shown texts, as `name/arity`.
pub(super) fn shown_predicates(program: &Program) -> BTreeSet<String> {
    let texts = program.shows.iter().map(|show| &program.texts[show.text]).filter(|text| is_atom(text));
    texts.map(Signature::of).collect::<BTreeSet<_>>().iter().map(Signature::to_string).collect()
}

/// The rules without those that give the externals their values. An empty choice holds their places.
pub(super) fn without_external_values(program: &Program) -> Rules {
    let externals: BTreeSet<_> = program.externals.iter().collect();
    let mut rules = program.rules.emptied();
    for rule in program.rules.iter() {
        if rule.body.is_empty() && rule.head.iter().any(|atom| externals.contains(atom)) {
            rules.add(true, [], [])
        } else {
            rules.push(rule)
        }
    }
    rules
}

fn inputs_of(program: &Program) -> Result<BTreeMap<&str, Atom>> {
    let unnamed = || {
        Error::refused(
            "--inputs needs a name for each external, and the ground program has hidden one; show it",
        )
    };
    program.externals.iter().map(|&atom| Ok((program.name(atom).ok_or_else(unnamed)?, atom))).collect()
}

pub(super) fn sides<'p>(
    programs: [&'p Program; 2],
    vocabulary: Vocabulary<'_>,
    with_inputs: bool,
) -> Result<([Side<'p>; 2], Vec<Observable>)> {
    let shown = programs.map(|program| conditions(program, vocabulary));
    let inputs =
        if with_inputs { [inputs_of(programs[0])?, inputs_of(programs[1])?] } else { Default::default() };
    let observables = observables(&shown, &inputs);

    let side = |index: usize| {
        let program = programs[index];
        let mut rules = if with_inputs { without_external_values(program) } else { program.rules.clone() };
        let mut literals = Vec::new();
        for Observable { text, is_input } in &observables {
            let literal = if *is_input {
                choose_input(program, &inputs[index], text, &mut rules)?
            } else {
                any_of(shown[index].get(text.as_str()).map_or(&[], Vec::as_slice), &mut rules)
            };
            literals.push(literal);
        }
        Ok::<_, Error>(Side { program, rules, literals })
    };
    Ok(([side(0)?, side(1)?], observables))
}

/// What either side shows, and then the inputs of either, each once and in natural order.
fn observables(
    shown: &[BTreeMap<&str, Vec<Condition>>; 2],
    inputs: &[BTreeMap<&str, Atom>; 2],
) -> Vec<Observable> {
    let observable = |text: &str, is_input| Observable { text: text.to_owned(), is_input };
    let shown = shown.iter().flat_map(BTreeMap::keys).map(|text| observable(text, false));
    let inputs = inputs.iter().flat_map(BTreeMap::keys).map(|text| observable(text, true));

    let mut observables: Vec<_> = shown.chain(inputs).collect();
    observables.sort_by(|a, b| a.is_input.cmp(&b.is_input).then_with(|| natural_order(&a.text, &b.text)));
    observables.dedup();
    observables
}

/// Adds a choice of the input with this name, on a fresh atom if only the other side has it.
fn choose_input(
    program: &Program,
    inputs: &BTreeMap<&str, Atom>,
    text: &str,
    rules: &mut Rules,
) -> Result<Lit> {
    let own = inputs.get(text).copied();
    if own.is_none() && program.named_atoms().any(|(_, name)| name == text) {
        return Err(Error::refused(format!(
            "{text} is #external on one side only; for --inputs, declare the inputs in a file given with --with"
        )));
    }

    let atom = own.unwrap_or_else(|| rules.fresh());
    rules.add(true, [atom], []);
    Ok(atom.positive())
}
