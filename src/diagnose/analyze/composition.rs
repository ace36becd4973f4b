//! Whether several files compose safely: each predicate defined in one of them, and no odd or positive loop
//! that only their union has (after Oikarinen and Janhunen's module theorem, 2008).

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::base::Location;
use crate::ground::provenance::Predicates;
use crate::kernel::cycles::{Cycle, Links};
use crate::program::{Atom, Program, Rules};

/// How many loops of each kind are reported.
const MAX_LOOPS: usize = 20;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Composition {
    pub safe: bool,
    pub shared_predicates: Vec<Spread>,
    pub odd_loops: Vec<Spread>,
    pub positive_loops: Vec<Spread>,
}

/// Predicates or atoms, with the statements in different files that concern them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Spread {
    pub names: Vec<String>,
    pub locations: Vec<Location>,
}

/// Loops are found among predicates, so that the answer holds for every instance. Variable-free programs
/// are taken atom by atom.
pub(super) fn composition(program: &Program) -> Option<Composition> {
    if program.sources.files().len() <= 1 {
        return None;
    }

    let predicates = Predicates::new(program);
    let by_predicate = program.grounding.is_some();
    let (rules, lines) =
        if by_predicate { (&predicates.rules, &predicates.lines) } else { (&program.rules, &program.lines) };
    let name =
        |atom: Atom| if by_predicate { predicates.names[atom.index()].clone() } else { program.label(atom) };
    let finder = Finder { program, rules, lines, name: &name };

    let shared_predicates = shared_predicates(program, &predicates);
    let odd_loops = finder.odd_loops();
    let positive_loops = finder.positive_loops();
    Some(Composition {
        safe: shared_predicates.is_empty() && odd_loops.is_empty() && positive_loops.is_empty(),
        shared_predicates,
        odd_loops,
        positive_loops,
    })
}

/// The predicates that several files define, each with its first definition in each of them.
fn shared_predicates(program: &Program, predicates: &Predicates) -> Vec<Spread> {
    let mut definitions: BTreeMap<&str, BTreeMap<String, u32>> = BTreeMap::new();
    for (rule, &line) in predicates.rules.iter().zip(&predicates.lines) {
        if let (Some(head), Some(at)) = (rule.head.first(), program.sources.locate(line)) {
            definitions.entry(&predicates.names[head.index()]).or_default().entry(at.file).or_insert(at.line);
        }
    }

    let spread = |(name, files): (&str, BTreeMap<String, u32>)| Spread {
        names: vec![name.to_owned()],
        locations: files.into_iter().map(|(file, line)| Location { file, line }).collect(),
    };
    // A theory atom in a head states a constraint, and defines nothing.
    definitions
        .into_iter()
        .filter(|(name, files)| files.len() > 1 && !name.starts_with('&'))
        .map(spread)
        .collect()
}

struct Finder<'a> {
    program: &'a Program,
    rules: &'a Rules,
    lines: &'a [u32],
    name: &'a dyn Fn(Atom) -> String,
}

impl Finder<'_> {
    /// The first line of the file that holds a rule.
    fn file(&self, rule: usize) -> u32 {
        self.program.sources.file_at(self.lines[rule]).map_or(0, |source| source.first_line)
    }

    fn spread(&self, cycle: &Cycle) -> Spread {
        let locations: BTreeSet<_> = cycle
            .0
            .iter()
            .filter_map(|link| self.program.sources.locate(self.lines[link.rule as usize]))
            .collect();
        Spread { names: cycle.atoms().map(self.name).collect(), locations: locations.into_iter().collect() }
    }

    fn files_in(&self, links: &Links) -> BTreeSet<u32> {
        links.from_head.iter().flatten().map(|link| self.file(link.rule as usize)).collect()
    }

    /// Odd cycles in components where no single file has one, other than self-loops.
    fn odd_loops(&self) -> Vec<Spread> {
        let within = |file: Option<u32>| {
            Links::new(self.rules, |index, rule, lit| {
                !rule.head.contains(&lit.atom()) && file.is_none_or(|file| self.file(index) == file)
            })
        };
        let all = within(None);
        let component = |cycle: &Cycle| all.components.of(cycle.0[0].head.index());
        let own: BTreeSet<_> = self
            .files_in(&all)
            .into_iter()
            .flat_map(|file| within(Some(file)).odd_cycles())
            .map(|cycle| component(&cycle))
            .collect();

        let mut cycles = all.odd_cycles();
        cycles.retain(|cycle| !own.contains(&component(cycle)));
        cycles.iter().take(MAX_LOOPS).map(|cycle| self.spread(cycle)).collect()
    }

    /// For each positive component, a cycle through a link that its own file does not close.
    fn positive_loops(&self) -> Vec<Spread> {
        let within = |file: Option<u32>| {
            Links::new(self.rules, |index, _, lit| {
                lit.is_positive() && file.is_none_or(|file| self.file(index) == file)
            })
        };
        let all = within(None);
        let own: BTreeMap<_, _> =
            self.files_in(&all).into_iter().map(|file| (file, within(Some(file)).components)).collect();

        let mut reported = BTreeSet::new();
        let mut loops = Vec::new();
        for link in all.from_head.iter().flatten() {
            let components = &own[&self.file(link.rule as usize)];
            let is_closed = components.of(link.head.index()) == components.of(link.literal.atom().index());
            if is_closed || !reported.insert(all.components.of(link.head.index())) {
                continue;
            }
            if let Some(way_back) = all.walk(link.literal.atom(), link.head, false) {
                loops.push(self.spread(&Cycle([vec![*link], way_back].concat())));
            }
            if reported.len() == MAX_LOOPS {
                break;
            }
        }
        loops
    }
}
