//! Sets two programs side by side, with the texts that they are compared on.

use std::collections::{BTreeMap, BTreeSet};

use super::cheapest::Priced;
use super::costs::{Costs, Value};
use crate::base::{Budget, Error, Result};
use crate::ground::query::any_of;
use crate::kernel::reduce::{Reduction, Trace};
use crate::program::{Atom, Condition, Edge, Lit, Program, Rules, node_count};
use crate::syntax::{Predicate, natural_order};

/// What is compared: a shown text, or an input whose value both sides are given.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Observable {
    pub text: String,
    pub is_input: bool,
}

#[derive(Clone)]
pub(super) struct Side<'p> {
    pub program: &'p Program,
    /// The program's rules, with its inputs as choices and with atoms for the observables.
    pub rules: Rules,
    pub edges: Vec<Edge>,
    /// By observable: the literal that holds when it does.
    pub literals: Vec<Lit>,
    pub costs: Costs,
}

/// Which texts of a program count.
#[derive(Clone, Copy)]
pub(super) enum Vocabulary<'a> {
    Shown,
    /// The atoms of these predicates, shown or not.
    Predicates(&'a [Predicate<'a>]),
    AllAtoms,
}

impl<'a> Vocabulary<'a> {
    /// The shown texts if there is no predicate.
    pub fn of(predicates: &'a [Predicate<'a>]) -> Self {
        if predicates.is_empty() { Self::Shown } else { Self::Predicates(predicates) }
    }
}

impl Side<'_> {
    /// The same side with only the inputs as its observables.
    pub fn on_inputs(&self, observables: &[Observable]) -> Self {
        let inputs = self.literals.iter().zip(observables).filter(|(_, observable)| observable.is_input);
        Self { literals: inputs.map(|(&lit, _)| lit).collect(), ..self.clone() }
    }

    /// By observable: whether it holds in an answer set.
    pub fn observed(&self, values: &[bool]) -> Vec<bool> {
        self.literals.iter().map(|lit| lit.holds(values)).collect()
    }

    pub fn priced(&self) -> Priced<'_> {
        Priced { rules: &self.rules, edges: &self.edges, costs: &self.costs }
    }

    /// Any answer set with these values of the observables, by atom and verified.
    pub fn any(&self, observed: &[bool], budget: &Budget) -> Result<Option<Vec<bool>>> {
        Priced { costs: &Costs::default(), ..self.priced() }
            .cheapest(&pinned(&self.literals, observed), budget)
    }

    /// Likewise one with the least cost.
    pub fn cheapest(&self, observed: &[bool], budget: &Budget) -> Result<Option<Vec<bool>>> {
        self.priced().cheapest(&pinned(&self.literals, observed), budget)
    }

    pub fn least_cost(&self, observed: &[bool], budget: &Budget) -> Result<Option<Vec<i64>>> {
        Ok(self.cheapest(observed, budget)?.map(|values| self.costs.value(&values)))
    }

    /// Keeps only the answer sets in which these hold.
    pub fn require(&mut self, literals: &[Lit]) {
        for &lit in literals {
            self.rules.add_constraint([!lit]);
        }
    }

    /// The atoms that the comparison reads, other than through rules.
    pub fn kept_atoms(&self) -> Vec<Atom> {
        let conditions = self.edges.iter().filter_map(|edge| edge.condition);
        self.literals.iter().copied().chain(conditions).map(Lit::atom).chain(self.costs.atoms()).collect()
    }

    /// Without what the well-founded model settles, and without the definitions that nothing reads. How much of that
    /// gringo leaves depends on the order of the statements.
    pub fn simplified(&self, budget: &Budget) -> Result<Self> {
        let rules = Reduction::new(&self.rules, self.kept_atoms(), Trace::default(), budget)?.core;
        let mut value_from_atom = vec![Value::Constant(false); rules.atom_count()];
        for rule in rules.iter() {
            for &atom in rule.head {
                let is_fact = rule.is_normal() && rule.body.is_empty();
                value_from_atom[atom.index()] =
                    if is_fact { Value::Constant(true) } else { Value::Like(atom.positive()) };
            }
        }
        let costs = self.costs.substituted(|atom| value_from_atom[atom.index()]);
        Ok(Self {
            program: self.program,
            rules,
            edges: self.edges.clone(),
            literals: self.literals.clone(),
            costs,
        })
    }

    /// With only the answer sets that `other` shows too. The atoms keep their numbers.
    pub fn restricted_to(&self, other: &Self) -> Self {
        let mut both = self.clone();
        let offset = append_apart(&mut both.rules, &other.rules);
        let copy = |lit: Lit| lit.on(Atom(offset + lit.atom().0));
        for (&own, &theirs) in self.literals.iter().zip(&other.literals) {
            both.rules.add_constraint([own, !copy(theirs)]);
            both.rules.add_constraint([!own, copy(theirs)]);
        }
        let nodes = node_count(&self.edges) as u32;
        let edge = |edge: &Edge| Edge {
            from: nodes + edge.from,
            to: nodes + edge.to,
            condition: edge.condition.map(copy),
        };
        both.edges.extend(other.edges.iter().map(edge));
        both
    }
}

/// The literals that hold when these have those values.
pub(super) fn pinned(literals: &[Lit], values: &[bool]) -> Vec<Lit> {
    literals.iter().zip(values).map(|(&lit, &holds)| lit.with_value(holds)).collect()
}

/// Adds `other` on fresh atoms, and gives the number of the first.
pub(super) fn append_apart(rules: &mut Rules, other: &Rules) -> u32 {
    let offset = rules.atom_count() as u32;
    rules.reserve_atoms(rules.atom_count() + other.atom_count());
    for rule in other.iter() {
        rules.push_renamed(rule, |atom| Atom(offset + atom.0));
    }
    offset
}

pub(super) fn conditions<'p>(
    program: &'p Program,
    vocabulary: Vocabulary<'_>,
) -> BTreeMap<&'p str, Vec<Condition>> {
    let mut conditions: BTreeMap<_, Vec<_>> = BTreeMap::new();
    let is_listed = |text: &str| match vocabulary {
        Vocabulary::Predicates(predicates) => predicates.contains(&Predicate::of(text)),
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

/// The sides have a level of costs for each of `priorities`.
pub(super) fn sides<'p>(
    programs: [&'p Program; 2],
    vocabulary: Vocabulary<'_>,
    with_inputs: bool,
    priorities: &[i32],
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
        let (edges, costs) = (program.edges.clone(), Costs::of(program, priorities));
        Ok::<_, Error>(Side { program, rules, edges, literals, costs })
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
