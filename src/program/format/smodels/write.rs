//! Writes the smodels format. Atom 1 is kept false, as gringo does, for constraints.

use std::io::Write;

use crate::base::{Error, Result};
use crate::program::format::Export;
use crate::program::format::numeric::Lines;
use crate::program::{Lit, Program, Rule};

const FALSE: u32 = 1;

pub(crate) fn write(export: &Export<'_>, out: &mut dyn Write) -> Result<()> {
    if let Some(program) = export.directives {
        check_expressible(program)?;
    }

    let numbers = export.numbers(FALSE + 1);
    let mut writer = Writer { lines: Lines::new(out), numbers: &numbers };
    let mut uses_false = false;
    for rule in export.parts.iter().flat_map(|part| part.iter()) {
        uses_false |= rule.is_constraint();
        writer.rule(rule)?;
    }

    let mut symbols: Vec<(u32, &str)> = Vec::new();
    if let Some(program) = export.directives {
        for objective in program.objectives.iter().rev() {
            writer.lines.word("6 0");
            writer.weighted(objective.terms.iter().map(|&(lit, weight)| (lit, weight.into())).collect())?;
        }
        // An atom carries one name, so each shown text gets an atom of its own.
        for (show, number) in program.shows.iter().zip(FALSE + 1 + export.atoms.len() as u32..) {
            writer.lines.word("1").number(number);
            writer.body(show.condition.as_slice()).end()?;
            symbols.push((number, &program.texts[show.text]));
        }
    } else {
        symbols.extend(export.atoms.iter().map(|&atom| (numbers[atom.index()], export.name(atom))));
    }

    let mut lines = writer.lines;
    lines.word("0").end()?;
    for (number, name) in symbols {
        lines.number(number).word(name).end()?;
    }
    lines.word(if uses_false { "0\nB+\n0\nB-\n1\n0\n1" } else { "0\nB+\n0\nB-\n0\n1" }).end()?;
    Ok(lines.flush()?)
}

fn check_expressible(program: &Program) -> Result<()> {
    let lacking = if program.projection.is_some() {
        "#project statements"
    } else if program.objectives.iter().any(|level| level.terms.iter().any(|&(_, weight)| weight < 0)) {
        "negative weights in #minimize"
    } else {
        return Ok(());
    };
    Err(Error::refused(format!(
        "the smodels format has no {lacking}; write the standalone program as lp or aspif"
    )))
}

struct Writer<'a, W> {
    lines: Lines<W>,
    numbers: &'a [u32],
}

impl<W: Write> Writer<'_, W> {
    fn rule(&mut self, rule: Rule<'_>) -> std::io::Result<()> {
        debug_assert!(!rule.choice && rule.head.len() <= 1, "normal forms have no other heads");
        let head = rule.head.first().map_or(FALSE, |atom| self.numbers[atom.index()]);
        match rule.sum {
            None => {
                self.lines.word("1").number(head);
                self.body(rule.body).end()
            }
            Some(sum) => {
                self.lines.word("5").number(head).number(sum.bound);
                self.weighted(rule.weighted_body().collect())
            }
        }
    }

    /// The counts, the negative atoms, and the positive ones.
    fn body(&mut self, body: &[Lit]) -> &mut Lines<W> {
        let signed = |positive: bool| body.iter().filter(move |lit| lit.is_positive() == positive);
        let numbers =
            signed(false).chain(signed(true)).map(|lit| self.numbers[lit.atom().index()].max(FALSE));
        self.lines.number(body.len()).number(signed(false).count()).numbers(numbers)
    }

    fn weighted(&mut self, mut terms: Vec<(Lit, i64)>) -> std::io::Result<()> {
        terms.sort_by_key(|(lit, _)| lit.is_positive());
        let body: Vec<_> = terms.iter().map(|&(lit, _)| lit).collect();
        self.body(&body).numbers(terms.iter().map(|&(_, weight)| weight)).end()
    }
}
