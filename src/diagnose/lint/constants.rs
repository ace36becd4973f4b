//! Names that stand for a number that nothing sets, and constants that look misspelt.

use std::collections::{BTreeMap, BTreeSet};

use super::finding::{Finding, Flaw};
use super::survey::{Entry, Mentions, Survey};
use super::values::Symbol;
use crate::base::graph::Partition;
use crate::source::spelling::{may_be_deliberate, nearest, typo_distance};
use crate::syntax::{Anatomy, Core, NodeKind, Pattern, Position, Relation, Subterm, heads};

/// Among more pairs of names than this, none is compared.
const MAX_PAIRS: usize = 200_000;

/// Gives whether a number is missing.
pub(super) fn check(survey: &Survey<'_>, findings: &mut Vec<Finding>) -> bool {
    let mut reported = BTreeSet::new();
    for entry in &survey.entries {
        for term in wanted_as_numbers(survey, entry) {
            let name = term.token();
            if !survey.constants.contains(name) && reported.insert(name) {
                let similar = nearest(name, survey.constants.iter().copied()).map(str::to_owned);
                // An instance, a script or the command line may still set it.
                let is_left_open = survey.has_script
                    || !survey.has_instance && lacks_input(survey)
                    || is_documented(survey, name);
                let is_likely = similar.is_some() || !is_left_open;
                let flaw = Flaw::UndefinedConstant { name: name.to_owned(), similar };
                findings.push(flaw.warning_at(entry.site(term.span())).hint_unless(is_likely));
            }
        }
    }

    let typos = like_a_const(survey).into_iter().chain(Sorts::new(survey).typos(survey));
    let lacks_number = !reported.is_empty();
    for (symbol, meant) in typos {
        if reported.insert(symbol.name) {
            let flaw = Flaw::MisspeltConstant {
                name: symbol.name.to_owned(),
                similar: meant.to_owned(),
                is_mutual: is_rare(survey, &Symbol { name: meant, ..symbol }),
            };
            findings.push(flaw.warning_at(survey.symbols[&symbol].first));
        }
    }
    findings.extend(other_arities(survey));
    lacks_number
}

/// Functions that occur once, in a rule, and several times with another number of arguments.
fn other_arities(survey: &Survey<'_>) -> Vec<Finding> {
    let functions = || survey.symbols.iter().filter(|(symbol, _)| symbol.arity > 0);
    let usual: BTreeMap<_, _> =
        BTreeSet::from_iter(functions().filter(|(_, it)| it.count > 1).map(|(it, _)| *it))
            .into_iter()
            .map(|symbol| (symbol.name, symbol))
            .collect();
    let finding = |(symbol, mentions): (&Symbol<'_>, &Mentions)| {
        let similar = usual
            .get(symbol.name)
            .filter(|_| mentions.count == 1 && !survey.is_in_fact(mentions.first))?
            .to_string();
        Some(
            Flaw::MisspeltConstant { name: symbol.to_string(), similar, is_mutual: false }
                .warning_at(mentions.first),
        )
    };
    functions().filter_map(finding).collect()
}

/// Whether a comment tells the user to pass the constant, as in `% clingo queens.lp -c n=8`.
fn is_documented(survey: &Survey<'_>, name: &str) -> bool {
    let flags = ["-c ", "--const ", "--const="].map(|flag| format!("{flag}{name}="));
    survey.sources.files().iter().any(|source| flags.iter().any(|flag| source.text.contains(flag)))
}

fn lacks_input(survey: &Survey<'_>) -> bool {
    survey.predicates.values().any(|usage| !usage.is_defined() && !usage.reads.is_empty())
}

/// The names in arithmetic and bounds, and those that are only ever compared by size.
fn wanted_as_numbers<'t, 'a>(survey: &Survey<'a>, entry: &'t Entry<'a>) -> Vec<Subterm<'t, 'a>> {
    let mut names = Anatomy::new(&entry.tree).names_as_numbers();
    for literal in entry.tree.read_literals() {
        let Core::Comparison(_, guards) = &literal.core else { continue };
        if guards.iter().all(|it| !matches!(it.relation, Some(Relation::Equal | Relation::Unequal))) {
            let is_no_value = |term: &Subterm<'_, 'a>| {
                let symbol = Symbol::of(*term).filter(|_| term.kind() == NodeKind::Constant);
                symbol.is_some_and(|symbol| survey.symbols.get(&symbol).is_none_or(|it| it.count == 1))
            };
            names.extend(literal.terms().filter(is_no_value));
        }
    }
    names
}

fn is_rare(survey: &Survey<'_>, symbol: &Symbol<'_>) -> bool {
    survey.symbols.get(symbol).is_some_and(|it| it.count == 1) && !survey.constants.contains(symbol.name)
}

/// Names that occur once, and are nearly that of a `#const`.
fn like_a_const<'a>(survey: &Survey<'a>) -> Vec<(Symbol<'a>, &'a str)> {
    let rare: Vec<_> = survey.symbols.keys().filter(|it| it.arity == 0 && is_rare(survey, it)).collect();
    if rare.len() * survey.constants.len() > MAX_PAIRS {
        return Vec::new();
    }
    let typo = |&symbol: &Symbol<'a>| {
        let meant = nearest(symbol.name, survey.constants.iter().copied())?;
        (!may_be_deliberate(symbol.name, meant)).then_some((symbol, meant))
    };
    rare.into_iter().filter_map(typo).collect()
}

/// Places that share a variable in some rule hold the same *sort* of thing.
struct Sorts<'a> {
    /// By place: the names that are written there.
    written: BTreeMap<Position<'a>, BTreeSet<Symbol<'a>>>,
    sorts: Vec<Vec<Position<'a>>>,
}

impl<'a> Sorts<'a> {
    fn new(survey: &Survey<'a>) -> Self {
        let mut written: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for (&predicate, usage) in &survey.predicates {
            for (position, values) in usage.fact_values.iter().enumerate() {
                written.insert((predicate, position), values.symbols.clone());
            }
        }

        let mut joins = Vec::new();
        for Entry { tree, .. } in &survey.entries {
            let mut first_places = BTreeMap::new();
            let literals = tree.read_literals();
            for pattern in heads(tree).chain(literals.iter().copied().flat_map(Pattern::of)) {
                for (place, term) in pattern.positions() {
                    written.entry(place).or_default().extend(Symbol::of(term));
                    if term.kind() == NodeKind::Variable {
                        joins.push([*first_places.entry(term.token()).or_insert(place), place]);
                    }
                }
            }
            // `D = north` writes a name at the places of `D`.
            for comparison in literals.iter().filter(|literal| !literal.is_atom()) {
                if let Some(place) = comparison.terms().find_map(|term| first_places.get(term.text())) {
                    written.entry(*place).or_default().extend(comparison.terms().filter_map(Symbol::of));
                }
            }
        }

        let places: Vec<_> = written.keys().copied().collect();
        let mut classes = Partition::new(places.len());
        for pair in joins {
            let [first, second] = pair.map(|place| places.partition_point(|other| *other < place));
            classes.join(first, second);
        }
        let mut sorts = vec![Vec::new(); places.len()];
        for (index, &place) in places.iter().enumerate() {
            sorts[classes.find(index)].push(place);
        }
        Self { written, sorts }
    }

    /// Names that occur once, beside a similar one of the same sort.
    fn typos(&self, survey: &Survey<'a>) -> Vec<(Symbol<'a>, &'a str)> {
        let mut typos = Vec::new();
        for sort in &self.sorts {
            let all: BTreeSet<_> = sort.iter().flat_map(|place| &self.written[place]).copied().collect();
            let rare = sort.iter().flat_map(|place| self.written[place].iter().map(move |it| (*place, *it)));
            let rare: Vec<_> = rare.filter(|(_, symbol)| is_rare(survey, symbol)).collect();
            if rare.len() * all.len() > MAX_PAIRS {
                continue;
            }

            for (place, symbol) in rare {
                let is_meant = |other: &&Symbol<'a>| {
                    other.arity == symbol.arity
                        && typo_distance(symbol.name, other.name).is_some()
                        && self.is_out_of_place(survey, sort, place, symbol, **other)
                };
                let Some(&other) = all.iter().find(is_meant) else { continue };
                typos.push((symbol, other.name));
                // Of two names that occur once each, either may be the wrong one.
                if is_rare(survey, &other) {
                    typos.push((other, symbol.name));
                }
            }
        }
        typos
    }

    /// Two similar names in one list, such as `person(ann; anne)`, are two things.
    fn is_out_of_place(
        &self,
        survey: &Survey<'a>,
        sort: &[Position<'a>],
        place: Position<'a>,
        symbol: Symbol<'a>,
        other: Symbol<'a>,
    ) -> bool {
        let own = &self.written[&place];
        let is_domain_without_it = |domain: &Position<'a>| {
            let members = &self.written[domain];
            let is_domain =
                domain.0.arity == 1 && survey.predicates[&domain.0].facts > 0 && place.0.arity > 1;
            is_domain && members.contains(&other) && own.difference(members).eq([&symbol])
        };
        let is_given = |it: &Symbol<'a>| {
            survey.predicates[&place.0]
                .fact_values
                .get(place.1)
                .is_some_and(|given| given.symbols.contains(it))
        };
        let is_common = survey.symbols.get(&other).is_some_and(|it| it.count > 1);

        if sort.iter().any(is_domain_without_it) {
            return true;
        }
        let are_listed_together = is_given(&symbol) && is_given(&other);
        !are_listed_together
            && !may_be_deliberate(symbol.name, other.name)
            && (is_common || !is_given(&symbol))
    }
}
