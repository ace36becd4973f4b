//! Collects what a reader finds, and settles the statements whose meaning depends on the whole program.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Atom, Condition, Edge, External, Lit, Objective, Program, Rules, Show, Text};
use crate::base::Diagnostic;

/// A program under construction. Readers add rules to `program.rules` directly.
#[derive(Clone, Default)]
pub(crate) struct Builder {
    pub program: Program,
    /// Rules that no one wrote, which go after those that someone did.
    implied: Rules,
    implied_lines: Vec<u32>,
    line: u32,
    objectives: BTreeMap<i32, Vec<(Lit, i32)>>,
    externals: Vec<(Atom, External, u32)>,
    /// The index among `externals`, and the step of the last declaration.
    external_from_atom: FxHashMap<Atom, (usize, usize)>,
    node_from_number: FxHashMap<i32, u32>,
}

impl Builder {
    /// Says that what is added from now on stands at this overall line. Readers that know no lines never
    /// call it.
    #[inline]
    pub fn start_statement(&mut self, line: u32) {
        self.place_rules();
        self.line = line;
    }

    #[inline]
    fn place_rules(&mut self) {
        for (lines, rules) in
            [(&mut self.program.lines, &self.program.rules), (&mut self.implied_lines, &self.implied)]
        {
            while self.line != 0 && lines.len() < rules.len() {
                lines.push(self.line);
            }
        }
    }

    pub fn set_name(&mut self, atom: Atom, name: Text) {
        let names = &mut self.program.names;
        names.resize(names.len().max(atom.index() + 1), Text::default());
        names[atom.index()] = name;
    }

    pub fn condition(&mut self, literals: &[Lit]) -> Condition {
        match literals {
            [] => None,
            &[lit] => Some(lit),
            _ => Some(self.define(literals).positive()),
        }
    }

    /// A nameless atom for a conjunction.
    pub fn define(&mut self, literals: &[Lit]) -> Atom {
        let atom = self.program.rules.fresh();
        self.implied.add_normal(atom, literals.iter().copied());
        atom
    }

    /// A nameless atom for a disjunction of conditions.
    pub fn define_any(&mut self, conditions: &[Condition]) -> Atom {
        let atom = self.program.rules.fresh();
        for &condition in conditions {
            self.implied.add_normal(atom, condition);
        }
        atom
    }

    pub fn free_theory_atom(&mut self, atom: Atom) {
        self.implied.add(true, [atom], []);
    }

    /// An assumption, which acts as a constraint.
    pub fn require(&mut self, lit: Lit) {
        self.forbid(&[!lit]);
    }

    /// A constraint that follows from the language, such as that of classical negation.
    pub fn forbid(&mut self, literals: &[Lit]) {
        self.implied.add_constraint(literals.iter().copied());
    }

    pub fn show(&mut self, text: Text, literals: &[Lit]) {
        let condition = self.condition(literals);
        self.program.shows.push(Show { text, condition });
    }

    pub fn minimize(&mut self, priority: i32, terms: impl IntoIterator<Item = (Lit, i32)>) {
        self.objectives.entry(priority).or_default().extend(terms);
    }

    pub fn project(&mut self, atoms: &[Atom]) {
        self.program.projection.get_or_insert_default().extend(atoms);
    }

    pub fn edge(&mut self, from: i32, to: i32, literals: &[Lit]) {
        let [from, to] = [from, to].map(|number| {
            let next = self.node_from_number.len() as u32;
            *self.node_from_number.entry(number).or_insert(next)
        });
        let condition = self.condition(literals);
        self.program.edges.push(Edge { from, to, condition });
        self.program.edge_lines.push(self.line);
    }

    /// The last statement for an atom wins, except that a release is final.
    pub fn external(&mut self, atom: Atom, value: External) {
        let step = self.program.step_ends.len();
        let (index, last_step) = self.external_from_atom.entry(atom).or_insert((self.externals.len(), step));
        let (index, is_same_step) = (*index, std::mem::replace(last_step, step) == step);
        match self.externals.get_mut(index) {
            None => self.externals.push((atom, value, self.line)),
            Some((_, External::Released, _)) => {}
            Some((_, earlier, line)) => {
                // Without lines, the order of the statements is gringo's and not the user's.
                if *earlier != value && self.line == 0 && is_same_step {
                    self.program.twice_declared_external.get_or_insert(atom);
                }
                *earlier = value;
                *line = self.line;
            }
        }
    }

    pub fn finish(mut self) -> Program {
        self.hide_later_atoms();
        self.settle_externals();
        if self.program.projection.is_some() {
            // Projecting on a fact changes nothing, and keeps the statement from ever becoming empty.
            let fact = self.define(&[]);
            self.project(&[fact]);
        }
        self.place_rules();
        let mut program = self.program;
        program.written = program.rules.len();
        program.rules.append(&self.implied);
        program.lines.extend(self.implied_lines);
        let levels = self.objectives.into_iter().rev();
        program.objectives = levels.map(|(priority, terms)| Objective { priority, terms }).collect();
        program
    }

    /// In `r(t) :- not r(t+1).` gringo numbers an atom that only a later step defines. clingo's loop takes it for
    /// false, and gives the later atom a new number.
    fn hide_later_atoms(&mut self) {
        let Program { rules, step_ends, .. } = &mut self.program;
        if step_ends.len() < 2 {
            return;
        }
        let step_of = |index: usize| step_ends.partition_point(|&end| end <= index);
        let mut first_step = vec![None; rules.atom_count()];
        for &(atom, ..) in &self.externals {
            first_step[atom.index()] = Some(0);
        }
        for (index, rule) in rules.iter().enumerate() {
            for atom in rule.head {
                first_step[atom.index()].get_or_insert(step_of(index));
            }
        }

        let is_later = |atom: Atom, index: usize| first_step[atom.index()] > Some(step_of(index));
        if !rules.iter().enumerate().any(|(index, rule)| rule.atoms().any(|atom| is_later(atom, index))) {
            return;
        }
        let mut hidden = rules.emptied();
        let never = hidden.fresh();
        for (index, rule) in rules.iter().enumerate() {
            hidden.push_renamed(rule, |atom| if is_later(atom, index) { never } else { atom });
        }
        *rules = hidden;
    }

    /// A rule for an atom cancels its `#external`. As in clasp, one that by its shape cannot derive it
    /// does not.
    fn settle_externals(&mut self) {
        if self.externals.is_empty() {
            return;
        }
        let rules_from_head = self.program.rules.rules_from_head();
        let mut doubtful = Vec::new();
        for (atom, value, line) in std::mem::take(&mut self.externals) {
            if value == External::Released {
                continue;
            }
            let rules = rules_from_head[atom.index()].iter().map(|&i| self.program.rules.get(i as usize));
            let mut supports = rules.filter(|rule| rule.can_cancel_external(atom)).peekable();
            if supports.peek().is_some() {
                let is_fact = supports.any(|rule| rule.is_normal() && rule.body.is_empty());
                if value != External::False && !is_fact {
                    doubtful.push((atom, line));
                }
                continue;
            }

            self.start_statement(line);
            self.program.externals.push(atom);
            if value != External::False {
                self.implied.add(value == External::Free, [atom], []);
            }
        }
        self.warn_of_cancelled_externals(&doubtful);
        self.program.cancelled_externals = doubtful.into_iter().map(|(atom, _)| atom).collect();
        if let Some(atom) = self.program.twice_declared_external {
            self.program.warnings.push(Diagnostic::warning(format!(
                "{} is declared #external with two different values. The one that is grounded last \
                 holds, which need not be the last in the text; remove one",
                self.program.label(atom)
            )));
        }
    }

    fn warn_of_cancelled_externals(&mut self, cancelled: &[(Atom, u32)]) {
        let Some(&(atom, line)) = cancelled.first() else { return };
        let others = match cancelled.len() {
            1 => String::new(),
            count => format!(" (one of {count} such atoms)"),
        };
        let message = format!(
            "{}{others} is a true or free #external and also heads a rule, so its rules \
             alone decide it; remove the rules or the declaration",
            self.program.label(atom)
        );
        self.program.warnings.push(Diagnostic::warning(message).at(self.program.sources.locate(line)));
    }
}
