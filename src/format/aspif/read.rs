//! Reads aspif, versions 1 and 2.

use std::collections::BTreeMap;

use super::NAME_COMMENT;
use crate::error::Result;
use crate::format::numeric::Scanner;
use crate::format::text::name_shown_atoms;
use crate::program::{Atom, Builder, Condition, External, Heuristic, Lit, Modifier, Program, Text};

pub(crate) const THEORY_ADVICE: &str = "theory atoms are not supported: their meaning lies in an outside \
    propagator. Solve this program with its own system (clingcon, clingo-dl, ...), or encode the theory in rules";

/// Where the names of atoms come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Names {
    /// A file: the output statements are all there is.
    FromOutput,
    /// Our own grounder process, whose lines mean nothing to the user.
    FromComments,
}

pub(crate) fn read(file: &str, bytes: &[u8], names: Names) -> Result<Program> {
    let mut reader = Reader {
        scanner: Scanner::new(file, bytes),
        builder: Builder::default(),
        names,
        atoms: Vec::new(),
        literals: Vec::new(),
        terms: BTreeMap::new(),
    };
    let version = reader.header()?;
    while reader.statement(version)? {}
    reader.after_the_end()?;
    reader.show_terms()?;
    if names == Names::FromOutput {
        reader.builder.program.sources.add(file.to_owned(), String::new());
        reader.builder.program.numbers = reader.scanner.numbers(reader.builder.program.rules.atom_count());
        name_shown_atoms(&mut reader.builder);
    }
    Ok(reader.builder.finish())
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    builder: Builder,
    names: Names,
    atoms: Vec<Atom>,
    literals: Vec<Lit>,
    /// The shown terms of aspif 2, by their numbers.
    terms: BTreeMap<u32, (Option<Text>, Vec<Condition>)>,
}

impl Reader<'_> {
    fn header(&mut self) -> Result<u32> {
        self.scanner.next_content();
        if !self.scanner.take("asp") {
            return Err(self.scanner.refuse("expected the aspif header `asp 1 0 0`"));
        }
        let major = self.scanner.unsigned("the major version")?;
        let minor = self.scanner.unsigned("the minor version")?;
        self.scanner.unsigned("the revision")?;
        if !(1..=2).contains(&major) || minor != 0 {
            let cause = format!("aspif version {major}.{minor} is not supported, only 1.0 and 2.0");
            return Err(self.scanner.refuse(cause));
        }
        let tags = String::from_utf8_lossy(self.scanner.rest_of_line());
        match tags.split_whitespace().find(|&tag| tag != "incremental") {
            Some(tag) => Err(self.scanner.refuse(format!("the aspif header tag `{tag}` is not supported"))),
            None => Ok(major),
        }
    }

    /// Reads one statement, and says whether the step goes on.
    fn statement(&mut self, version: u32) -> Result<bool> {
        self.scanner.next_content();
        if self.names == Names::FromOutput {
            self.builder.start_statement(self.scanner.line);
        }
        let kind = self.scanner.integer("a statement type, or the closing 0,", 0..=10)?;
        match kind {
            0 => {}
            1 => self.rule()?,
            2 => {
                let priority = self.scanner.signed("a priority")?;
                let terms = self.weighted_literals(i32::MIN)?;
                self.builder.minimize(priority, terms.into_iter().map(|(lit, weight)| (lit, weight as i32)));
            }
            3 => {
                self.read_atoms()?;
                self.builder.project(&self.atoms);
            }
            4 if version == 1 => {
                let text = self.string()?;
                self.read_literals()?;
                self.builder.show(text, &self.literals);
            }
            4 => self.output_of_version_2()?,
            5 => {
                const VALUES: [External; 4] =
                    [External::Free, External::True, External::False, External::Released];
                let atom = self.scanner.atom(&mut self.builder.program.rules)?;
                let value = self.scanner.integer("an external's value", 0..=3)?;
                self.builder.external(atom, VALUES[value as usize]);
            }
            6 => {
                self.read_literals()?;
                self.literals.iter().for_each(|&lit| self.builder.require(lit));
            }
            7 => self.heuristic()?,
            8 => {
                let (from, to) = (self.scanner.signed("a node")?, self.scanner.signed("a node")?);
                self.read_literals()?;
                self.builder.edge(from, to, &self.literals);
            }
            9 => self.theory()?,
            _ => self.comment()?,
        }
        self.scanner.end_line()?;
        Ok(kind != 0)
    }

    fn rule(&mut self) -> Result<()> {
        let choice = self.scanner.integer("a head type", 0..=1)? == 1;
        self.read_atoms()?;
        if self.scanner.integer("a body type", 0..=1)? == 0 {
            self.read_literals()?;
            self.builder.program.rules.add(choice, self.atoms.iter().copied(), self.literals.iter().copied());
        } else {
            let bound = self.scanner.signed("a lower bound")?;
            let body = self.weighted_literals(0)?;
            self.builder.program.rules.add_sum(choice, self.atoms.iter().copied(), bound.into(), body);
        }
        Ok(())
    }

    fn heuristic(&mut self) -> Result<()> {
        let modifier = Modifier::ALL[self.scanner.integer("a heuristic modifier", 0..=5)? as usize];
        let atom = self.scanner.atom(&mut self.builder.program.rules)?;
        let (bias, priority) = (self.scanner.signed("a bias")?, self.scanner.unsigned("a priority")?);
        self.read_literals()?;
        let condition = self.builder.condition(&self.literals);
        self.builder.heuristic(Heuristic { atom, modifier, bias, priority, condition });
        Ok(())
    }

    fn output_of_version_2(&mut self) -> Result<()> {
        let kind = self.scanner.integer("an output type", 0..=2)?;
        let number = self.scanner.unsigned("the number of an atom or term")?;
        if kind == 2 {
            self.read_literals()?;
            let condition = self.builder.condition(&self.literals);
            self.terms.entry(number).or_default().1.push(condition);
            return Ok(());
        }
        let text = self.string()?;
        if kind == 0 {
            let atom =
                (number > 0).then(|| self.scanner.atom_numbered(number, &mut self.builder.program.rules));
            self.builder.show(text, atom.map(Atom::positive).as_slice());
        } else if self.terms.entry(number).or_default().0.replace(text).is_some() {
            return Err(self.scanner.refuse(format!("the output term {number} is defined twice")));
        }
        Ok(())
    }

    fn show_terms(&mut self) -> Result<()> {
        for (number, (text, conditions)) in std::mem::take(&mut self.terms) {
            let text =
                text.ok_or_else(|| self.scanner.refuse(format!("the output term {number} has no text")))?;
            let condition = match conditions[..] {
                [] => continue,
                [condition] => condition,
                _ => Some(self.builder.define_any(&conditions).positive()),
            };
            self.builder.show(text, condition.as_slice());
        }
        Ok(())
    }

    /// Terms and elements mean nothing without an atom that uses them.
    fn theory(&mut self) -> Result<()> {
        if self.scanner.integer("a theory statement's type", 0..=6)? >= 5 {
            return Err(self.scanner.refuse(THEORY_ADVICE));
        }
        self.scanner.rest_of_line();
        Ok(())
    }

    fn comment(&mut self) -> Result<()> {
        if self.names == Names::FromComments && self.scanner.take(NAME_COMMENT) {
            let atom = self.scanner.atom(&mut self.builder.program.rules)?;
            let name = self.scanner.rest_of_line();
            let name = self.builder.program.texts.add(self.scanner.text(name)?);
            self.builder.set_name(atom, name);
        }
        self.scanner.rest_of_line();
        Ok(())
    }

    /// Further steps are harmless only if they are empty.
    fn after_the_end(&mut self) -> Result<()> {
        while self.scanner.next_content() {
            if self.scanner.rest_of_line() != b"0" {
                return Err(self.scanner.refuse(
                    "multi-step programs are not supported, and more follows here after the closing 0. \
                     Ground a fixed number of steps as one program",
                ));
            }
        }
        Ok(())
    }

    fn string(&mut self) -> Result<Text> {
        Ok(self.builder.program.texts.add(self.scanner.counted_string()?))
    }

    fn read_atoms(&mut self) -> Result<()> {
        self.atoms.clear();
        for _ in 0..self.scanner.unsigned("a number of atoms")? {
            self.atoms.push(self.scanner.atom(&mut self.builder.program.rules)?);
        }
        Ok(())
    }

    fn read_literals(&mut self) -> Result<()> {
        self.literals.clear();
        for _ in 0..self.scanner.unsigned("a number of literals")? {
            self.literals.push(self.scanner.literal(&mut self.builder.program.rules)?);
        }
        Ok(())
    }

    fn weighted_literals(&mut self, least: i32) -> Result<Vec<(Lit, i64)>> {
        let mut terms = Vec::new();
        for _ in 0..self.scanner.unsigned("a number of literals")? {
            let lit = self.scanner.literal(&mut self.builder.program.rules)?;
            terms.push((lit, self.scanner.integer("a weight", least.into()..=i32::MAX.into())?));
        }
        Ok(terms)
    }
}
