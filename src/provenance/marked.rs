//! Grounds a program with a marker in every body.
//!
//! The marker is a theory atom, which gringo neither binds nor simplifies, so each ground rule carries its
//! statement and values. It would keep derived facts from being facts, and so change what gets grounded;
//! the facts of the first grounding are therefore given along.

use rustc_hash::FxHashMap;

use super::{Instance, Origin, Statement, facts_of, is_marked, tuple};
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result};
use crate::format::text::{Signature, StatementKind};
use crate::ground::{self, MARKER};
use crate::program::{Atom, Grounding, Lit, Program, Rule, Text};

pub(super) fn ground(
    source: &Program,
    statements: &[Statement<'_>],
    grounding: &Grounding,
    budget: &Budget,
) -> Result<(Program, Vec<Origin>, Vec<Origin>)> {
    let mut texts = ground::texts(&source.sources);
    for (file, (_, text)) in texts.iter_mut().enumerate() {
        let (mut marked, mut copied) = (String::new(), 0);
        for (index, statement) in
            statements.iter().enumerate().filter(|(_, s)| s.file == file && is_marked(s.kind))
        {
            let outline = statement.outline();
            let joint = match &outline.neck {
                None if statement.kind == StatementKind::Edge => " : ",
                None => " :- ",
                Some(neck) if neck.end == outline.stop => " ",
                Some(_) => "; ",
            };
            let stop = statement.span.start + outline.stop;
            marked.extend([
                &text[copied..stop],
                joint,
                &format!("&{MARKER}({index},{}) {{}}", tuple(&outline.variables)),
                &text[stop..statement.span.end],
                // After a theory atom, gringo would take `.:-` for one operator.
                " ",
            ]);
            copied = statement.span.end;
        }
        *text = (marked + &text[copied..]).into();
    }
    let is_fact = facts_of(source);
    let mut prelude = format!("#theory {MARKER} {{ term {{}}; &{MARKER}/2 : term, body }}.\n");
    prelude.extend(
        source.named_atoms().filter(|(atom, _)| is_fact[atom.index()]).flat_map(|(_, name)| [name, ".\n"]),
    );
    texts.insert(0, (1, prelude.into()));
    let roomy = Grounding { limit: grounding.limit.saturating_mul(3), ..grounding.clone() };
    let program =
        ground::embedded(&texts, &source.sources, &roomy, budget).map_err(|error| match error.kind() {
            ErrorKind::Refused => {
                Error::internal(format_args!("gringo rejected the marked program: {error}"))
            }
            _ => error,
        })?;
    Ok(unmark(program, statements))
}

/// Takes the markers out of the rules, and gives the origins of rules and edges.
fn unmark(mut program: Program, statements: &[Statement<'_>]) -> (Program, Vec<Origin>, Vec<Origin>) {
    let mut instance_from_atom: Vec<Option<Instance>> = vec![None; program.rules.atom_count()];
    for atom in program.rules.atoms() {
        let marker = program.name(atom).and_then(|name| {
            name.strip_prefix(MARKER)?.strip_prefix('(')?.strip_suffix(')')?.split_once(',')
        });
        if let Some((Ok(statement), values)) = marker.map(|(statement, values)| (statement.parse(), values)) {
            let values = program.names[atom.index()].tail(values.len() + 1).head(values.len());
            instance_from_atom[atom.index()] = Some(Instance { statement, values });
            program.names[atom.index()] = Text::default();
        }
    }
    let is_marker: Vec<_> = instance_from_atom.iter().map(Option::is_some).collect();
    let is_plain = |lit: &Lit| !is_marker[lit.atom().index()];
    // gringo may name a body, and build further rules on that atom.
    for _ in 0..2 {
        for rule in program.rules.iter() {
            let inherited = rule.positive_body().find_map(|atom| instance_from_atom[atom.index()]);
            for &head in rule.head.iter().filter(|&&head| inherited.is_some() && program.name(head).is_none())
            {
                instance_from_atom[head.index()]
                    .get_or_insert_with(|| inherited.expect("it has been checked"));
            }
        }
    }
    let externals: Vec<_> = statements
        .iter()
        .filter(|s| s.kind == StatementKind::External)
        .map(|s| (s.outline().defined_predicates(), s.line))
        .collect();
    let (mut rules, mut origins, mut written) = (program.rules.emptied(), Vec::new(), 0);
    for (index, rule) in program.rules.iter().enumerate() {
        let own = rule.positive_body().find(|atom| is_marker[atom.index()]);
        let instance =
            own.into_iter().chain(rule.positive_body()).find_map(|atom| instance_from_atom[atom.index()]);
        let named_head = rule.head.first().and_then(|&head| program.name(head));
        origins.push(match (instance, named_head) {
            (Some(instance), _) => Origin::Instance(instance),
            // The constraints of classical negation are added again below, with the facts in them.
            (None, None) if rule.is_constraint() && rule.atoms().all(|atom| program.name(atom).is_some()) => {
                continue;
            }
            (None, Some(name)) if index >= program.written => {
                let declares = externals
                    .iter()
                    .find(|(predicates, _)| predicates.contains(&Signature::of(name).to_string()));
                declares.map_or(Origin::Auxiliary, |&(_, line)| Origin::Line(line))
            }
            (None, Some(_)) if rule.is_normal() && rule.body.is_empty() => Origin::Fact,
            _ => Origin::Auxiliary,
        });
        match own {
            Some(_) => rules
                .push(Rule { body: &rule.body.iter().copied().filter(is_plain).collect::<Vec<_>>(), ..rule }),
            None => rules.push(rule),
        }
        written += usize::from(index < program.written);
    }
    let negated: FxHashMap<&str, Atom> =
        program.named_atoms().filter_map(|(atom, name)| Some((name.strip_prefix('-')?, atom))).collect();
    for (atom, name) in program.named_atoms().filter(|_| !negated.is_empty()) {
        negated
            .get(name)
            .into_iter()
            .for_each(|opposite| rules.add_constraint([atom.positive(), opposite.positive()]));
    }
    origins.resize(rules.len(), Origin::ClassicalNegation);
    let origin_of = |lit: Lit| instance_from_atom[lit.atom().index()].map(Origin::Instance);
    let edge_origins = program
        .edges
        .iter()
        .map(|edge| edge.condition.and_then(origin_of).unwrap_or(Origin::Auxiliary))
        .collect();
    program.edges.iter_mut().for_each(|edge| edge.condition = edge.condition.filter(is_plain));
    (Program { rules, written, warnings: Default::default(), ..program }, origins, edge_origins)
}
