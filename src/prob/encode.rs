//! States a question about the worlds as a weighted model count, over just the rules that the question depends on.

use rustc_hash::FxHashSet;

use super::model::Model;
use super::structure::Structure;
use super::tables::{Row, Table, tables};
use crate::count::{Arithmetic, Real};
use crate::program::{Atom, Lit, Rules};
use crate::solve::counting::Weighted;

/// Asks for the worlds that have an answer set in which none of these conjunctions holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Request<'a> {
    pub forbidden: &'a [Vec<Lit>],
    /// Determined literals that get a factor of weight 1.
    pub watched: &'a [Lit],
    /// Whether the probabilities may change later, so that none must be taken for 0.
    pub is_open: bool,
}

/// What a factor stands for.
#[derive(Clone, Debug)]
pub(super) enum Label {
    /// The choice has one of these outcomes. One that no factor speaks of may have any.
    Outcomes {
        choice: usize,
        outcomes: Vec<usize>,
    },
    Watched(Lit),
}

pub(super) struct Encoding {
    pub weighted: Weighted,
    /// By factor.
    pub labels: Vec<Label>,
}

struct Encoder<'a> {
    model: &'a Model,
    is_open: bool,
    encoding: Encoding,
    guessed: Vec<Atom>,
}

pub(super) fn encode(model: &Model, structure: &Structure, request: Request<'_>) -> Encoding {
    let roots = || request.forbidden.iter().flatten().chain(request.watched).map(|lit| lit.atom());
    let is_relevant = structure.relevant(&model.rules, roots());
    let rules = model.rules.filtered(|rule| rule.head.iter().any(|head| is_relevant[head.index()]));
    let rules = with_facts_inlined(&rules, model, roots().chain(structure.hazards.iter().copied()));

    let weighted = Weighted { edges: model.program.edges.clone(), ..Weighted::default() };
    let encoding = Encoding { weighted, labels: Vec::new() };
    let mut encoder = Encoder { model, is_open: request.is_open, encoding, guessed: Vec::new() };
    let tables = tables(&rules, model, structure, |row| !encoder.other_outcomes(row).is_empty());

    let tabled: FxHashSet<_> = tables.iter().flat_map(|table| &table.atoms).collect();
    encoder.encoding.weighted.rules =
        rules.filtered(|rule| !rule.head.iter().any(|head| tabled.contains(head)));
    encoder.add_free_picks();
    for table in &tables {
        encoder.add_table(table);
    }
    for conjunction in request.forbidden {
        encoder.forbid(conjunction, []);
    }
    for &lit in request.watched {
        encoder.add_factor(vec![lit], Real::ONE, Label::Watched(lit));
    }

    let has_several =
        model.rules.atoms().any(|atom| is_relevant[atom.index()] && !structure.is_determined(atom));
    encoder.encoding.weighted.projection = has_several.then_some(encoder.guessed);
    encoder.encoding
}

/// A probabilistic fact that just one ordinary rule reads is that rule's probability.
fn with_facts_inlined(rules: &Rules, model: &Model, kept: impl Iterator<Item = Atom>) -> Rules {
    let mut occurrences = vec![0u32; rules.atom_count()];
    for atom in rules.iter().flat_map(|rule| rule.atoms()).chain(kept) {
        occurrences[atom.index()] += 1;
    }
    let mut pick_from_fact = vec![None; rules.atom_count()];
    for rule in rules.iter() {
        if let (Some(head), &[only]) = (rule.forced_head(), rule.body)
            && model.pick(only.atom()).is_some_and(|pick| model.choices[pick.choice].picks.len() == 1)
            && occurrences[head.index()] == 2
        {
            pick_from_fact[head.index()] = Some(only);
        }
    }

    let mut is_inlined = vec![false; rules.atom_count()];
    let mut inlined = rules.emptied();
    for rule in rules.iter() {
        let is_ordinary = rule.is_normal() && rule.body.iter().all(|lit| model.pick(lit.atom()).is_none());
        let fact = rule.positive_body().find_map(|atom| Some((atom, pick_from_fact[atom.index()]?)));
        match fact.filter(|_| is_ordinary) {
            Some((fact, pick)) => {
                is_inlined[fact.index()] = true;
                let body = rule.body.iter().map(|&lit| if lit == fact.positive() { pick } else { lit });
                inlined.add_normal(rule.head[0], body);
            }
            None => inlined.push(rule),
        }
    }
    inlined.retained(|rule| !rule.head.iter().any(|head| is_inlined[head.index()]))
}

impl Encoder<'_> {
    fn rules(&mut self) -> &mut Rules {
        &mut self.encoding.weighted.rules
    }

    fn forbid(&mut self, body: &[Lit], more: impl IntoIterator<Item = Lit>) {
        self.rules().add_constraint(body.iter().copied().chain(more));
    }

    fn add_factor(&mut self, literals: Vec<Lit>, weight: Real, label: Label) {
        self.encoding.weighted.factors.push(literals);
        self.encoding.weighted.weights.push(if weight.is_zero() { Real::ONE } else { weight });
        self.encoding.labels.push(label);
    }

    fn is_possible(&self, choice: usize, outcome: usize) -> bool {
        let chances = &self.model.choices[choice].chances;
        chances.is_possible(outcome)
            || self.is_open && !(outcome == chances.nothing() && chances.is_exhaustive())
    }

    /// The possible outcomes that give none of a row's heads.
    fn other_outcomes(&self, row: &Row) -> Vec<usize> {
        let Some(choice) = row.choice else { return Vec::new() };
        let mut is_other = vec![true; self.model.choices[choice].picks.len() + 1];
        for &(_, outcome) in &row.heads {
            is_other[outcome] = false;
        }
        (0..is_other.len())
            .filter(|&outcome| is_other[outcome] && self.is_possible(choice, outcome))
            .collect()
    }

    /// The picks that are still in the rules make a table of one row for each choice.
    fn add_free_picks(&mut self) {
        let occurs = self.rules().occurring();
        for (number, choice) in self.model.choices.iter().enumerate() {
            let heads: Vec<_> = choice.outcomes().filter(|(atom, _)| occurs[atom.index()]).collect();
            if heads.is_empty() {
                continue;
            }

            let atoms = heads.iter().map(|&(atom, _)| atom).collect();
            let rows = vec![Row { body: Vec::new(), choice: Some(number), heads }];
            self.add_table(&Table { atoms, rows, gaps: Some(Vec::new()), is_dense: true, is_total: false });
        }
    }

    fn add_table(&mut self, table: &Table) {
        let atoms = &table.atoms;
        self.guessed.extend(atoms);
        self.encoding.weighted.bits += (atoms.len() as f64 + 1.0).log2();
        self.rules().add(true, atoms.iter().copied(), []);
        if atoms.len() > 1 {
            self.rules().add_sum(false, [], 2, atoms.iter().map(|atom| (atom.positive(), 1)));
        }
        if table.is_total {
            self.forbid(&[], atoms.iter().map(|atom| atom.negative()));
        }

        // The search remembers all variables of a factor, so in a sparse table each body gets an atom.
        let mut no_body = Vec::new();
        for row in &table.rows {
            if table.is_dense {
                self.add_row(row, &row.body, table);
            } else {
                let body = self.rules().define(row.body.iter().copied());
                no_body.push(body.negative());
                self.add_row(row, &[body.positive()], table);
            }
        }
        for gap in table.gaps.as_deref().unwrap_or(&[no_body]) {
            for atom in atoms {
                self.forbid(gap, [atom.positive()]);
            }
        }
    }

    fn add_row(&mut self, row: &Row, body: &[Lit], table: &Table) {
        let Some(choice) = row.choice else { return self.forbid(body, [row.heads[0].0.negative()]) };

        // What the table's atoms can be, each with the outcomes that make them so.
        let mut cases: Vec<(Vec<Lit>, Vec<usize>)> = Vec::new();
        for &atom in &table.atoms {
            let outcomes = row.heads.iter().filter(|&&(head, _)| head == atom).map(|&(_, outcome)| outcome);
            cases
                .push((vec![atom.positive()], outcomes.filter(|&it| self.is_possible(choice, it)).collect()));
        }
        if !table.is_total {
            cases.push((table.atoms.iter().map(|atom| atom.negative()).collect(), self.other_outcomes(row)));
        }

        let mut possible = cases.iter().filter(|(_, outcomes)| !outcomes.is_empty());
        if let (Some((certain, _)), None) = (possible.next(), possible.next()) {
            for &lit in certain {
                self.forbid(body, [!lit]);
            }
            return;
        }
        for (literals, outcomes) in cases {
            if outcomes.is_empty() {
                self.forbid(body, literals);
                continue;
            }
            let chances = &self.model.choices[choice].chances;
            let weight = outcomes.iter().map(|&outcome| chances.real[outcome]).fold(Real::ZERO, Real::plus);
            self.add_factor([body, &literals].concat(), weight, Label::Outcomes { choice, outcomes });
        }
    }
}
