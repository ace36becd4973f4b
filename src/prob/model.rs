//! A ground probabilistic program: independent choices, and rules that read their picks.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::chances::Chances;
use super::rewrite::{PICK, Template};
use super::source::{Grounded, Text};
use crate::base::{Budget, Error, Result};
use crate::prob::problog::{self, Failure};
use crate::program::{Atom, Lit, Program, Rule, Rules};
use crate::solve::Engine;
use crate::syntax::parse_term;

/// One instance of a probabilistic statement. An *outcome* is the number of a head, or the number of heads if
/// none is chosen.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    /// By head: the atom that says it is chosen, and the head itself. gringo drops one that is a fact.
    pub picks: Vec<Option<Atom>>,
    pub heads: Vec<Option<Atom>>,
    pub chances: Arc<Chances>,
    /// The number of the statement.
    pub template: usize,
}

impl Choice {
    /// Each pick with the outcome that it stands for.
    pub fn outcomes(&self) -> impl Iterator<Item = (Atom, usize)> {
        self.picks.iter().zip(0..).filter_map(|(&atom, outcome)| Some((atom?, outcome)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pick {
    pub choice: usize,
    pub outcome: usize,
}

#[derive(Debug)]
pub(super) struct Model {
    /// No rule derives a pick, and there is no constraint.
    pub rules: Rules,
    /// It is derived where the program's constraints are violated.
    pub violation: Atom,
    /// It has no rule.
    pub never: Atom,
    pub choices: Vec<Choice>,
    pub pick_from_atom: Vec<Option<Pick>>,
    /// For the names and the edges.
    pub program: Program,
}

impl Model {
    /// `{ pick } :- body. head :- pick.` becomes `head :- pick, body.`
    pub fn new(mut program: Program, choices: Vec<Choice>) -> Self {
        let source = std::mem::take(&mut program.rules);
        let mut model = Self::of_rules(source.emptied(), choices, program);
        let others = source.retained(|rule| !model.take_link(rule));
        for rule in others.iter() {
            if rule.is_constraint() {
                model.rules.push(Rule { head: &[model.violation], ..rule });
            } else if rule.head.iter().all(|&atom| model.pick(atom).is_none()) {
                model.rules.push(rule);
            } else {
                model.add_picked(rule);
            }
        }
        model
    }

    /// For rules that already read their picks, at most one each.
    pub fn of_rules(mut rules: Rules, choices: Vec<Choice>, program: Program) -> Self {
        let (violation, never) = (rules.fresh(), rules.fresh());
        let mut pick_from_atom = vec![None; rules.atom_count()];
        for (choice, own) in choices.iter().enumerate() {
            for (atom, outcome) in own.outcomes() {
                pick_from_atom[atom.index()] = Some(Pick { choice, outcome });
            }
        }
        Self { rules, violation, never, choices, pick_from_atom, program }
    }

    pub fn pick(&self, atom: Atom) -> Option<Pick> {
        self.pick_from_atom.get(atom.index()).copied().flatten()
    }

    /// Notes the head if the rule is `head :- pick.`, and says whether it is.
    fn take_link(&mut self, rule: Rule<'_>) -> bool {
        let (Some(head), &[only]) = (rule.forced_head(), rule.body) else { return false };
        let Some(Pick { choice, outcome }) = self.pick(only.atom()) else { return false };
        self.choices[choice].heads[outcome] = Some(head);
        true
    }

    fn add_picked(&mut self, rule: Rule<'_>) {
        let mut body = rule.body.to_vec();
        if rule.sum.is_some() {
            let holds = self.rules.fresh();
            self.rules.push(Rule { choice: false, head: &[holds], ..rule });
            body = vec![holds.positive()];
        }

        for &atom in rule.head {
            let head = self.pick(atom).and_then(|pick| self.choices[pick.choice].heads[pick.outcome]);
            if let Some(head) = head {
                self.rules.add_normal(head, body.iter().copied().chain([atom.positive()]));
            }
        }
    }

    /// The atom as the user would write it.
    pub fn name(&self, atom: Atom) -> String {
        problog::restored(&self.program.label(atom))
    }

    /// Rules whose answer sets are those of the worlds that have some weight, with or without a violation.
    pub fn all_worlds(&self) -> Rules {
        let mut rules = self.rules.clone();
        for Choice { picks, chances, .. } in &self.choices {
            let possible = || (0..picks.len()).filter(|&outcome| chances.is_possible(outcome));
            let atoms: Vec<_> = possible().filter_map(|outcome| picks[outcome]).collect();
            if !atoms.is_empty() {
                rules.add(true, atoms.iter().copied(), []);
            }
            if atoms.len() > 1 {
                rules.add_sum(false, [], 2, atoms.iter().map(|atom| (atom.positive(), 1)));
            }
            if !chances.is_possible(chances.nothing()) && atoms.len() == possible().count() {
                rules.add_constraint(atoms.iter().map(|atom| atom.negative()));
            }
        }
        rules
    }

    /// A solver for [`all_worlds`](Self::all_worlds).
    pub fn engine(&self, budget: &Budget) -> Result<Engine> {
        Engine::new(&self.all_worlds(), &self.program.edges, budget)
    }

    /// The values of a choice's picks.
    pub fn literals(&self, Pick { choice, outcome }: Pick) -> impl Iterator<Item = Lit> {
        self.choices[choice].outcomes().map(move |(atom, own)| atom.with_value(own == outcome))
    }
}

/// Finds the choices by the names of their picks.
pub(super) fn choices(grounded: &Grounded, text: &Text) -> Result<Vec<Choice>> {
    let mut choices: Vec<Choice> = Vec::new();
    let mut choice_from_instance = FxHashMap::default();
    let mut known = FxHashMap::default();
    let refusal = |cause, template: &Template| Error::diagnosed(vec![text.diagnostic(cause, template.place)]);
    for (atom, name) in grounded.program.named_atoms() {
        let Some((number, head, instance)) = parts_of_pick(name) else { continue };
        let template = &grounded.templates[number];
        let choice = *choice_from_instance.entry((number, instance)).or_insert(choices.len());
        if choice == choices.len() {
            let chances = chances(template, name, grounded.translation.rounds_down, &mut known)
                .map_err(|cause| refusal(cause, template))?;
            let heads = vec![None; template.probabilities.len()];
            choices.push(Choice { picks: heads.clone(), heads, chances, template: number });
        }
        choices[choice].picks[head] = Some(atom);
    }
    choices.sort_by_key(|choice| choice.template);

    // Plain numbers are wrong even in a statement without an instance.
    for (number, template) in grounded.templates.iter().enumerate() {
        if choices.binary_search_by_key(&number, |choice| choice.template).is_err() {
            check_plain_numbers(template).map_err(|cause| refusal(cause, template))?;
        }
    }
    Ok(choices)
}

/// Fails with the cause if the probabilities have no variable, and are wrong.
pub(super) fn check_plain_numbers(template: &Template) -> Result<(), String> {
    let values = template.probabilities.iter().map(|probability| problog::exact_value(probability, &[]));
    values.collect::<Result<_, _>>().map_or(Ok(()), |values| Chances::new(values, false).map(drop))
}

/// The number of the statement, that of the head, and the text that tells the instance.
fn parts_of_pick(name: &str) -> Option<(usize, usize, &str)> {
    let (number, rest) = name.strip_prefix(PICK)?.split_once('(')?;
    let (head, instance) = rest.split_once([',', ')'])?;
    Some((number.parse().ok()?, head.parse().ok()?, instance))
}

/// The probabilities as written, and the values of what stands in them.
type Key<'t> = (&'t [String], Vec<(&'t str, String)>);

fn chances<'t>(
    template: &'t Template,
    pick: &str,
    rounds_down: bool,
    known: &mut FxHashMap<Key<'t>, Arc<Chances>>,
) -> Result<Arc<Chances>, String> {
    let term = parse_term(pick).ok_or("the grounder's name for this choice cannot be read")?;
    let arguments = term.root().only_child().map(|group| group.children()).unwrap_or_default();
    let named = template.arguments.iter().zip(arguments.into_iter().skip(1));
    let matters = |name: &str| {
        template.probabilities.iter().any(|it| it.split(['(', ',', ')']).any(|word| word == name))
    };
    let values =
        named.filter(|(name, _)| matters(name)).map(|(name, value)| (&**name, value.text().to_owned()));

    let key = (&template.probabilities[..], values.collect::<Vec<_>>());
    if let Some(chances) = known.get(&key) {
        return Ok(Arc::clone(chances));
    }

    let values: Vec<_> = key.1.iter().map(|(name, value)| (*name, value.as_str())).collect();
    let is_bare_zero =
        |&&(name, value): &&(&str, &str)| value == "0" && template.probabilities.iter().any(|it| it == name);
    if let Some((name, _)) = values.iter().find(is_bare_zero).filter(|_| rounds_down) {
        return Err(format!(
            "{name} is 0 here, and may be a quotient that gringo has rounded down; compute a probability with \
             `is`, and write a true zero as 0.0"
        ));
    }

    let in_instance = |cause: String| {
        let equations: Vec<_> = values.iter().filter(|(name, value)| name != value).collect();
        let equations: Vec<_> = equations.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        if equations.is_empty() {
            cause
        } else {
            problog::restored(&format!("with {}, {cause}", equations.join(", ")))
        }
    };
    let value = |probability: &String| {
        problog::exact_value(probability, &values).map_err(|failure| match failure {
            Failure::Undefined => "this probability has no value".to_owned(),
            Failure::Refused(cause) => format!("this probability has no value, as {cause}"),
        })
    };
    let exact: Result<Vec<_>, _> = template.probabilities.iter().map(value).collect();
    let chances =
        Arc::new(exact.and_then(|exact| Chances::new(exact, !values.is_empty())).map_err(in_instance)?);
    known.insert(key, Arc::clone(&chances));
    Ok(chances)
}
