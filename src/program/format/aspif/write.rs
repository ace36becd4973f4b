//! Writes aspif, version 1.

use std::io::{self, Write};

use super::Lines;
use super::opposites::{Opposites, STAND_IN_COMMENT};
use crate::program::format::Export;
use crate::program::{Atom, Lit, Program, Rule};

pub(crate) fn write(export: &Export<'_>, out: &mut dyn Write) -> io::Result<()> {
    let numbers = export.numbers(1);
    // Atoms without a rule share one number that has none either.
    let never = export.atoms.len() as i64 + 1;
    let atom = |atom: Atom| Some(i64::from(numbers[atom.index()])).filter(|&n| n != 0).unwrap_or(never);
    let literal = |lit: Lit| if lit.is_positive() { atom(lit.atom()) } else { -atom(lit.atom()) };

    let mut lines = Lines::new(out);
    lines.word("asp 1 0 0").end()?;
    for rule in export.parts.iter().flat_map(|part| part.iter()) {
        write_rule(rule, &mut lines, literal)?;
    }
    for edge in export.edges {
        lines.word("8").numbers([edge.from, edge.to]);
        lines.counted(edge.condition.into_iter().map(literal)).end()?;
    }

    match export.directives {
        Some(program) => directives(program, &mut lines, literal)?,
        None => {
            for &named in &export.atoms {
                let name = export.name(named);
                lines.word("4").number(name.len()).word(name).word("1").number(atom(named)).end()?;
            }
        }
    }
    lines.word("0").end()?;
    lines.flush()
}

fn write_rule(rule: Rule<'_>, lines: &mut Lines<impl Write>, literal: impl Fn(Lit) -> i64) -> io::Result<()> {
    lines.word(if rule.choice { "1 1" } else { "1 0" });
    lines.counted(rule.head.iter().map(|atom| literal(atom.positive())));
    match rule.sum {
        None => lines.word("0").counted(rule.body.iter().map(|&lit| literal(lit))).end(),
        Some(sum) => {
            let terms = rule.weighted_body().flat_map(|(lit, weight)| [literal(lit), weight]);
            lines.word("1").number(sum.bound).number(rule.body.len()).numbers(terms).end()
        }
    }
}

fn directives(
    program: &Program,
    lines: &mut Lines<impl Write>,
    literal: impl Fn(Lit) -> i64,
) -> io::Result<()> {
    for objective in &program.objectives {
        let terms = objective.terms.iter().flat_map(|&(lit, weight)| [literal(lit), weight.into()]);
        lines.word("2").number(objective.priority).number(objective.terms.len()).numbers(terms).end()?;
    }
    if let Some(atoms) = &program.projection {
        lines.word("3").counted(atoms.iter().map(|atom| literal(atom.positive()))).end()?;
    }
    for heuristic in &program.heuristics {
        lines.word("7").number(heuristic.modifier as u8).number(literal(heuristic.atom.positive()));
        lines.number(heuristic.bias).number(heuristic.priority);
        lines.counted(heuristic.condition.into_iter().map(&literal)).end()?;
    }

    let opposites = Opposites::of(program);
    if let Some(opposites) = &opposites {
        lines.word("10").word(STAND_IN_COMMENT.trim_end()).word(&opposites.stand_in).end()?;
    }
    let mut output = |text: &str, condition: &[Lit]| {
        lines.word("4").number(text.len()).word(text);
        lines.counted(condition.iter().copied().map(&literal)).end()
    };
    for show in &program.shows {
        match &opposites {
            None => output(&program.texts[show.text], show.condition.as_slice())?,
            Some(opposites) => {
                opposites.cases(show).iter().try_for_each(|(text, condition)| output(text, condition))?
            }
        }
    }
    Ok(())
}
