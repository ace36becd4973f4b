//! Folds the ground rules of a conflict into the source statements that they came from.

use std::collections::{BTreeMap, BTreeSet};

use super::case::Case;
use super::conflict::Member;
use super::result::{Citation, Role};
use crate::format::text::natural_order;
use crate::program::Atom;
use crate::provenance::{Instance, Origin};
use crate::syntax::StatementKind;

#[derive(Default)]
struct Uses<'a> {
    roles: BTreeSet<Role>,
    values: BTreeSet<Vec<&'a str>>,
    atoms: BTreeSet<Atom>,
}

impl Case<'_> {
    /// The origin of a rule, with a fact traced to its statement.
    pub(super) fn origin(&self, index: usize) -> Origin {
        let fact = self
            .traced
            .program
            .rules
            .get(index)
            .forced_head()
            .filter(|_| self.traced.origins[index] == Origin::Fact);
        fact.and_then(|fact| self.derivations.get(&fact))
            .map_or(self.traced.origins[index], |derivation| Origin::Instance(derivation.instance))
    }

    /// In the order of the source.
    pub(super) fn citations(&self) -> Vec<Citation> {
        let traced = &self.traced;
        let mut uses: BTreeMap<usize, Uses<'_>> = BTreeMap::new();
        let mut note = |instance: Instance, role: Role, atom: Option<Atom>| {
            let uses = uses.entry(instance.statement).or_default();
            uses.roles.insert(role);
            uses.values.insert(traced.values(instance));
            uses.atoms.extend(atom);
        };
        let mut lines = Vec::new();
        let mut cite_line = |origin: Origin, text: String, role: Role| {
            let written = traced
                .statements
                .iter()
                .find(|s| origin == Origin::Line(s.line) && s.kind == StatementKind::External);
            let (text, (variables, instances, atoms)) =
                (written.map_or(text, |s| s.text.to_owned()), Default::default());
            lines.extend(traced.location(origin).map(|location| Citation {
                location,
                text,
                role,
                variables,
                instances,
                atoms,
            }));
        };
        for index in self.rules() {
            let rule = traced.program.rules.get(index);
            let fact = rule.forced_head().filter(|&head| rule.bound() == 0 && traced.is_visible(head));
            let role = match (rule.is_constraint(), fact) {
                (true, _) => Role::Constraint,
                (_, Some(_)) => Role::Fact,
                _ => Role::Definition,
            };
            match self.origin(index) {
                Origin::Instance(instance) => note(instance, role, fact),
                origin @ Origin::Line(_) => cite_line(origin, traced.rule_text(index), role),
                _ => {}
            }
        }
        for index in self
            .members
            .iter()
            .filter_map(|member| if let Member::Edge(index) = member { Some(*index) } else { None })
        {
            let edge = traced.program.edges[index];
            let condition =
                edge.condition.map_or(String::new(), |lit| format!(" : {}", traced.literal_label(lit)));
            match traced.edge_origins[index] {
                Origin::Instance(instance) => note(instance, Role::Edge, None),
                origin => {
                    cite_line(origin, format!("#edge ({},{}){condition}.", edge.from, edge.to), Role::Edge)
                }
            }
        }
        let defined: BTreeSet<_> = self.defined().collect();
        self.near_misses
            .iter()
            .filter(|miss| defined.contains(&miss.atom))
            .for_each(|miss| note(miss.instance, Role::NearMiss, None));
        for (&fact, derivation) in
            self.supporting.iter().filter_map(|fact| Some((fact, self.derivations.get(fact)?)))
        {
            note(
                derivation.instance,
                if self.counted.contains(&fact) { Role::Fact } else { Role::SupportingFact },
                Some(fact),
            );
        }
        lines.dedup_by(|a, b| a.location == b.location);
        uses.into_iter().map(|(statement, uses)| self.citation(statement, uses)).chain(lines).collect()
    }

    fn citation(&self, statement: usize, uses: Uses<'_>) -> Citation {
        let statement = &self.traced.statements[statement];
        let tree = statement.tree();
        let variables: Vec<_> = tree.global_variables().into_iter().map(str::to_owned).collect();
        let role = match uses.roles.first().copied().unwrap_or(Role::Definition) {
            Role::Constraint if tree.has_bound() => Role::Bound,
            // gringo makes constraints of its own for a conditional head.
            Role::Constraint if statement.kind == StatementKind::Rule => Role::Definition,
            Role::Fact | Role::SupportingFact if statement.kind != StatementKind::Fact => Role::Derivation,
            role => role,
        };
        let mut atoms: Vec<_> = uses.atoms.into_iter().map(|atom| self.traced.label(atom)).collect();
        atoms.sort_by(|a, b| natural_order(a, b));
        let values = uses.values.into_iter().filter(|_| !variables.is_empty());
        let mut instances: Vec<Vec<String>> =
            values.map(|values| values.into_iter().map(str::to_owned).collect()).collect();
        instances.sort_by(|a, b| {
            a.iter()
                .zip(b)
                .map(|(a, b)| natural_order(a, b))
                .find(|order| order.is_ne())
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        Citation {
            location: statement.location(&self.traced.source.sources),
            text: statement.text.to_owned(),
            role,
            variables,
            instances,
            atoms,
        }
    }

    /// The conflict as a program. gringo's own atoms get names that no atom of the user's has.
    pub(super) fn core_text(&self) -> String {
        let (program, excerpt) =
            (&self.traced.program, super::conflict::Cutter::new(&self.traced.program).excerpt(&self.members));
        let is_taken = |stem: &String| program.named_atoms().any(|(_, name)| name.starts_with(stem.as_str()));
        let stem = (0..)
            .map(|length| format!("aux{}", "_".repeat(length)))
            .find(|stem| !is_taken(stem))
            .unwrap_or_default();
        let named = |atom: Atom| program.name(excerpt.atoms[atom.index()]?);
        // In aspif, `-a` is just text, but gringo would add a constraint for it.
        let name = |atom: Atom| match named(atom) {
            Some(name) if name.starts_with('-') && !self.traced.source.is_from_text => {
                format!("{stem}({name})")
            }
            name => name.map_or_else(|| format!("{stem}({})", atom.0 + 1), str::to_owned),
        };
        let mut text = String::new();
        for (rule, source) in excerpt.rules.iter().zip(&excerpt.sources) {
            text.push_str(&crate::format::text::rule_text(rule, name));
            match source.map(|index| self.traced.location(self.origin(index))) {
                Some(Some(location)) => {
                    text.push_str(&format!("  % {}\n", location.to_string().replace(['\n', '\r'], " ")))
                }
                Some(None) => text.push('\n'),
                None => text.push_str("  % free\n"),
            }
        }
        for edge in &excerpt.edges {
            let condition = edge
                .condition
                .map(|lit| format!(" : {}{}", if lit.is_negative() { "not " } else { "" }, name(lit.atom())));
            text.push_str(&format!("#edge ({},{}){}.\n", edge.from, edge.to, condition.unwrap_or_default()));
        }
        text
    }
}
