//! Reads the smodels format: rules, the symbol table, and the compute statement.

use crate::base::{Budget, Diagnostic, Result};
use crate::program::format::numeric::{Layout, Scanner};
use crate::program::format::shown_names::name_shown_atoms;
use crate::program::{Atom, Builder, External, Lit, Program};

pub(crate) fn read(file: &str, bytes: &[u8], budget: &Budget) -> Result<Program> {
    Layout::either(|layout| read_as(file, bytes, layout, budget))
}

fn read_as(file: &str, bytes: &[u8], layout: Layout, budget: &Budget) -> Result<Program> {
    let mut reader = Reader {
        scanner: Scanner::new(file, bytes, 1, layout, Default::default()),
        builder: Builder::default(),
        objectives: 0,
    };
    while reader.rule()? {
        budget.check_at(reader.builder.program.rules.len())?;
    }
    reader.symbols()?;
    reader.compute("B+", true)?;
    reader.compute("B-", false)?;
    reader.ending()?;
    reader.builder.program.sources.add(file.to_owned(), String::new());
    reader.builder.program.numbers =
        reader.scanner.numbering.numbers(reader.builder.program.rules.atom_count());
    name_shown_atoms(&mut reader.builder);
    Ok(reader.builder.finish())
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    builder: Builder,
    /// Each minimize statement outranks those before it.
    objectives: i32,
}

impl Reader<'_> {
    fn start_line(&mut self) {
        self.scanner.next_content();
        self.builder.start_statement(self.scanner.line);
    }

    /// Reads one rule, and says whether more follow.
    fn rule(&mut self) -> Result<bool> {
        self.start_line();
        let kind = self.scanner.unsigned("a rule type")?;
        match kind {
            0 => {}
            1 | 3 | 8 => {
                let heads = if kind == 1 { 1 } else { self.scanner.unsigned("a number of head atoms")? };
                let head = self.atoms(heads)?;
                let counts = self.counts()?;
                let body = self.body(counts)?;
                self.builder.program.rules.add(kind == 3, head, body);
            }
            2 => {
                let (head, counts) = (self.atoms(1)?, self.counts()?);
                let bound = self.scanner.signed("a bound")?;
                let body = self.body(counts)?.into_iter().map(|lit| (lit, 1));
                self.builder.program.rules.add_sum(false, head, bound.into(), body);
            }
            5 => {
                let (head, bound) = (self.atoms(1)?, self.scanner.signed("a bound")?);
                let body = self.weighted_body()?.into_iter().map(|(lit, weight)| (lit, weight.into()));
                self.builder.program.rules.add_sum(false, head, bound.into(), body);
            }
            6 => {
                self.scanner.integer("the 0 of a minimize statement", 0..=0)?;
                let terms = self.weighted_body()?;
                self.builder.minimize(self.objectives, terms);
                self.objectives += 1;
            }
            90 => drop(self.scanner.integer("the 0 that starts a step", 0..=0)?),
            91 | 92 => {
                const VALUES: [External; 4] =
                    [External::False, External::True, External::Free, External::Released];
                let atom = self.atoms(1)?[0];
                let value = if kind == 91 { self.scanner.integer("an external's value", 0..=2)? } else { 3 };
                self.builder.external(atom, VALUES[value as usize]);
            }
            _ => return Err(self.scanner.refuse(format!("the smodels rule type {kind} is not supported"))),
        }

        self.scanner.end_line()?;
        Ok(kind != 0)
    }

    fn atoms(&mut self, count: u32) -> Result<Vec<Atom>> {
        (0..count).map(|_| self.scanner.atom(&mut self.builder.program.rules)).collect()
    }

    /// How many literals a body has, and how many of them are negative.
    fn counts(&mut self) -> Result<(u32, usize)> {
        let all = self.scanner.unsigned("a number of literals")?;
        Ok((all, self.scanner.integer("a number of negative literals", 0..=all.into())? as usize))
    }

    fn body(&mut self, (all, negative): (u32, usize)) -> Result<Vec<Lit>> {
        Ok(self.atoms(all)?.into_iter().enumerate().map(|(i, atom)| atom.with_value(i >= negative)).collect())
    }

    fn weighted_body(&mut self) -> Result<Vec<(Lit, i32)>> {
        let counts = self.counts()?;
        let body = self.body(counts)?;
        body.into_iter().map(|lit| Ok((lit, self.scanner.unsigned("a weight")? as i32))).collect()
    }

    /// The next atom of a list that a 0 closes.
    fn listed_atom(&mut self) -> Result<Option<Atom>> {
        self.start_line();
        let number = self.scanner.unsigned("an atom, or the 0 that ends the list,")?;
        Ok((number > 0).then(|| self.scanner.numbering.atom(number, &mut self.builder.program.rules)))
    }

    fn symbols(&mut self) -> Result<()> {
        let mut first_edge = None;
        while let Some(atom) = self.listed_atom()? {
            let name = self.scanner.rest_of_line();
            let name = self.scanner.text(name)?;
            if name.is_empty() {
                return Err(self.scanner.refuse("the atom's name is missing"));
            }
            if name.starts_with("_edge(") || name.starts_with("_acyc_") {
                first_edge.get_or_insert(self.scanner.location());
            }
            let text = self.builder.program.texts.add(name);
            self.builder.show(text, &[atom.positive()]);
        }
        if first_edge.is_some() {
            let message = "as in clasp without --parse-ext, this is an ordinary atom and no cycle is forbidden; use \
                aspif to keep #edge statements";
            self.builder.program.warnings.push(Diagnostic::warning(message).at(first_edge));
        }
        Ok(())
    }

    fn compute(&mut self, heading: &str, value: bool) -> Result<()> {
        self.scanner.next_content();
        if !self.scanner.take(heading) {
            return Err(self
                .scanner
                .refuse(format!("the input is truncated or damaged: expected `{heading}`")));
        }
        while let Some(atom) = self.listed_atom()? {
            self.builder.require(atom.with_value(value));
        }
        Ok(())
    }

    fn ending(&mut self) -> Result<()> {
        self.scanner.next_content();
        if self.scanner.take("E") {
            while let Some(atom) = self.listed_atom()? {
                self.builder.external(atom, External::Free);
            }
            self.scanner.next_content();
        }
        self.scanner.unsigned("the number of models")?;
        if self.scanner.next_content() {
            return Err(self.scanner.refuse(
                "multi-step programs are not supported, and more follows here after the end. \
                 Ground a fixed number of steps as one program",
            ));
        }
        Ok(())
    }
}
