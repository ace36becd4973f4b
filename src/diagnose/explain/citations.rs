//! Folds the ground rules of a conflict into the source statements that they came from.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::argument::{Argument, Point};
use super::case::Case;
use super::conflict::{Cutter, Member};
use super::result::{Citation, Role};
use crate::base::error::Location;
use crate::ground::gringo::theory;
use crate::ground::provenance::{Instance, Origin, Traced};
use crate::program::Atom;
use crate::program::format::aspif::FREE;
use crate::program::format::text::rule_text;
use crate::syntax::{StatementKind, name_of, natural_order, quote};

#[derive(Default)]
struct Uses<'a> {
    roles: BTreeSet<Role>,
    values: FxHashSet<Vec<&'a str>>,
    atoms: BTreeSet<Atom>,
}

/// What has been cited so far.
struct Cited<'a, 'p> {
    traced: &'a Traced<'p>,
    uses_from_statement: BTreeMap<usize, Uses<'a>>,
    /// Rules that have a line and no statement, as in aspif.
    lines: Vec<Citation>,
}

impl Cited<'_, '_> {
    fn instance(&mut self, instance: Instance, role: Role, atom: Option<Atom>) {
        let uses = self.uses_from_statement.entry(instance.statement).or_default();
        uses.roles.insert(role);
        uses.values.insert(self.traced.values(instance));
        uses.atoms.extend(atom);
    }

    /// An `#external` is quoted as it is written, and not as the rule that stands for it.
    fn line(&mut self, origin: Origin, text: String, role: Role) {
        let Some(location) = self.traced.location(origin) else { return };
        let mut on_line =
            self.traced.statements.iter().filter(|statement| origin == Origin::Line(statement.line));
        let external = on_line.find(|statement| statement.kind == StatementKind::External);
        self.lines.push(Citation {
            location,
            text: external.map_or(text, |statement| statement.text.to_owned()),
            role,
            variables: Vec::new(),
            instances: Vec::new(),
            atoms: Vec::new(),
        });
    }
}

/// Many instances share few values, so those are compared just once.
fn in_order(instances: FxHashSet<Vec<&str>>) -> Vec<Vec<String>> {
    let mut values = Vec::from_iter(instances.iter().flatten().copied().collect::<FxHashSet<_>>());
    values.sort_by(|a, b| natural_order(a, b));
    let rank_from_value: FxHashMap<_, _> =
        values.iter().zip(0..).map(|(&value, rank)| (value, rank)).collect();

    let ranks = |instance: Vec<&str>| instance.into_iter().map(|value| rank_from_value[value]).collect();
    let mut ranked: Vec<Vec<usize>> = instances.into_iter().map(ranks).collect();
    ranked.sort_unstable();
    ranked.into_iter().map(|ranks| ranks.into_iter().map(|rank| values[rank].to_owned()).collect()).collect()
}

/// Adds what an argument quotes or gives as a fact, and the conflict has not cited.
pub(super) fn add_quoted(argument: &Argument, traced: &Traced<'_>, citations: &mut Vec<Citation>) {
    let mut cited: BTreeSet<_> = citations.iter().map(|it| (it.location.clone(), it.text.clone())).collect();
    let mut is_new = |location: &Location, text: &str| cited.insert((location.clone(), text.to_owned()));

    for point in argument.points.iter().flat_map(Point::all) {
        for quote in point.sources.iter().filter(|quote| is_new(&quote.location, &quote.text)) {
            let is_constraint = quote.text.starts_with(":-");
            let role = if quote.lack.is_some() {
                Role::NearMiss
            } else if is_constraint {
                Role::Constraint
            } else {
                Role::Definition
            };
            let (variables, instances) = (quote.variables.clone(), quote.instances.clone());
            citations.push(Citation {
                location: quote.location.clone(),
                text: quote.text.clone(),
                role,
                variables,
                instances,
                atoms: Vec::new(),
            });
        }
        for (fact, statement) in
            point.facts.iter().filter_map(|fact| Some((fact, &traced.statements[fact.statement?])))
        {
            let role = if statement.kind == StatementKind::Fact { Role::Fact } else { Role::Derivation };
            let (location, text) = (statement.location(), statement.text.to_owned());
            if !is_new(&location, &text) {
                continue;
            }
            citations.push(Citation {
                location,
                text,
                role,
                variables: Vec::new(),
                instances: Vec::new(),
                atoms: vec![fact.atom.clone()],
            });
        }
    }

    let files = traced.source.sources.files();
    citations
        .sort_by_key(|it| (files.iter().position(|file| file.name == it.location.file), it.location.line));
}

impl Case<'_> {
    /// The origin of a rule, with a fact traced to its statement.
    pub(super) fn origin(&self, index: usize) -> Origin {
        let origin = self.traced.origins[index];
        let fact = self.traced.program.rules.get(index).forced_head().filter(|_| origin == Origin::Fact);
        let derivation = fact.and_then(|fact| self.derivations.get(&fact));
        derivation.map_or(origin, |&instance| Origin::Instance(instance))
    }

    /// In the order of the source.
    pub(super) fn citations(&self) -> Vec<Citation> {
        let mut cited =
            Cited { traced: &self.traced, uses_from_statement: BTreeMap::new(), lines: Vec::new() };
        self.cite_rules(&mut cited);
        self.cite_edges(&mut cited);
        self.cite_background(&mut cited);

        cited.lines.dedup_by(|a, b| a.location == b.location);
        let statements = cited.uses_from_statement.into_iter();
        statements.map(|(statement, uses)| self.citation(statement, uses)).chain(cited.lines).collect()
    }

    fn cite_rules(&self, cited: &mut Cited<'_, '_>) {
        for &index in &self.rules {
            let rule = self.traced.program.rules.get(index);
            let fact = rule.forced_head().filter(|&head| rule.bound() == 0 && self.traced.is_visible(head));
            let role = match (rule.is_constraint(), fact) {
                (true, _) => Role::Constraint,
                (_, Some(_)) => Role::Fact,
                _ => Role::Definition,
            };

            match self.origin(index) {
                Origin::Instance(instance) => cited.instance(instance, role, fact),
                origin @ (Origin::Line(_) | Origin::Output(_)) => {
                    cited.line(origin, self.traced.rule_text(index), role)
                }
                _ => {}
            }
        }
    }

    fn cite_edges(&self, cited: &mut Cited<'_, '_>) {
        for member in &self.members {
            let Member::Edge(index) = *member else { continue };
            let edge = self.traced.program.edges[index];
            let condition =
                edge.condition.map_or(String::new(), |lit| format!(" : {}", self.traced.literal_label(lit)));

            match self.traced.edge_origins[index] {
                Origin::Instance(instance) => cited.instance(instance, Role::Edge, None),
                origin => {
                    cited.line(origin, format!("#edge ({},{}){condition}.", edge.from, edge.to), Role::Edge)
                }
            }
        }
    }

    fn cite_background(&self, cited: &mut Cited<'_, '_>) {
        let defined: BTreeSet<_> = self.defined().collect();
        for miss in self.near_misses.iter().filter(|miss| defined.contains(&miss.atom)) {
            cited.instance(miss.instance, Role::NearMiss, None);
        }

        for &fact in &self.supporting {
            let Some(&instance) = self.derivations.get(&fact) else { continue };
            let role = if self.counted.contains(&fact) { Role::Fact } else { Role::SupportingFact };
            cited.instance(instance, role, Some(fact));
        }
    }

    fn citation(&self, statement: usize, uses: Uses<'_>) -> Citation {
        let statement = &self.traced.statements[statement];
        let tree = statement.tree();
        let variables: Vec<_> = statement.variables().into_iter().map(str::to_owned).collect();
        let role = match uses.roles.first().copied().unwrap_or(Role::Definition) {
            Role::Constraint if tree.has_bound() => Role::Bound,
            // gringo makes constraints of its own for a conditional head.
            Role::Constraint if statement.kind == StatementKind::Rule => Role::Definition,
            Role::Fact | Role::SupportingFact if statement.kind != StatementKind::Fact => Role::Derivation,
            role => role,
        };

        let mut atoms: Vec<_> = uses.atoms.into_iter().map(|atom| self.traced.label(atom)).collect();
        atoms.sort_by(|a, b| natural_order(a, b));
        let instances = if variables.is_empty() { Vec::new() } else { in_order(uses.values) };

        Citation {
            location: statement.location(),
            text: statement.text.to_owned(),
            role,
            variables,
            instances,
            atoms,
        }
    }

    /// The conflict as a program. gringo's own atoms get names that no atom of the user's has.
    pub(super) fn core_text(&self) -> String {
        let program = &self.traced.program;
        let excerpt = Cutter::new(program).excerpt(&self.members);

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
            Some(name) if name_of(name) == FREE => {
                format!("{stem}({},{})", atom.0 + 1, quote(&theory::spelled(name.to_owned())))
            }
            name => name.map_or_else(|| format!("{stem}({})", atom.0 + 1), str::to_owned),
        };

        let mut text = String::new();
        for (rule, source) in excerpt.rules.iter().zip(&excerpt.sources) {
            text.push_str(&rule_text(rule, name));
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
