//! An explanation in words, laid out as a compiler reports an error, and short enough for one screen.

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use super::{counted, grouped, listed, shortened};
use crate::cycles::HandleKind;
use crate::diagnostic::{Colour, Location, quote};
use crate::explain::Explanation;
use crate::explain::result::{
    Cause, Citation, HandleReport, OddCycle, Reason, ReasonKind, Removal, Role, Underivable,
};

const WIDTH: usize = 100;
/// How many statements, lines of one statement, cycles and handles are printed. JSON has them all.
const MAX_STATEMENTS: usize = 12;
const MAX_LINES: usize = 4;
const MAX_CYCLES: usize = 10;
const MAX_HANDLES: usize = 6;

/// As many items as fit into a line's width, and at least one.
fn fitting<S: AsRef<str>>(items: &[S], width: usize) -> String {
    let mut used = 0;
    let fit = items.iter().take_while(|item| {
        used += item.as_ref().len() + 2;
        used <= width
    });
    listed(items, fit.count().max(1))
}

/// `a.lp:1, 4 and b.lp:2`.
pub(super) fn places(locations: &[Location]) -> String {
    let files = locations.chunk_by(|a, b| a.file == b.file);
    let file = |group: &[Location]| {
        format!(
            "{}:{}",
            group[0].file,
            listed(&group.iter().map(|at| at.line.to_string()).collect::<Vec<_>>(), 6)
        )
    };
    files.map(file).collect::<Vec<_>>().join(" and ")
}

fn at(location: Option<&Location>) -> String {
    location.map_or(String::new(), |location| format!(" at {location}"))
}

/// `a if not b, b if not a`.
pub(crate) fn cycle_text(cycle: &OddCycle) -> String {
    let steps: Vec<_> = cycle
        .atoms
        .iter()
        .zip(&cycle.literals)
        .map(|(atom, literal)| format!("{atom} if {literal}"))
        .collect();
    fitting(&steps, 3 * WIDTH)
}

fn removal_text(removal: &Removal) -> String {
    let part = removal.atom.as_ref().map_or(String::new(), |atom| format!("{atom} from "));
    let text = removal.text.split_whitespace().collect::<Vec<_>>().join(" ");
    format!("{part}`{}` at {}", shortened(&text, 60), removal.location)
}

impl Explanation {
    /// The cause in one line.
    pub(crate) fn headline(&self) -> String {
        let count = |role| {
            self.rules
                .iter()
                .filter(|citation| citation.role == role)
                .map(|citation| citation.instances.len().max(1))
                .sum::<usize>()
        };

        match self.causes.first() {
            _ if !self.minimal => "these statements cannot hold together".into(),
            Some(Cause::OddLoop) => {
                format!("an odd loop through {} has no active handle", fitting(&self.odd_cycles[0].atoms, 40))
            }
            Some(Cause::UnfoundedSet) => {
                format!("only a positive loop supports {}", fitting(&self.unfounded_sets[0], 40))
            }
            Some(Cause::Underivable) => {
                format!("{} is needed, but no rule can derive it", self.underivable[0].atom)
            }
            Some(Cause::ClassicalNegation) => {
                format!("both {0} and -{0} would have to hold", self.contradictions[0])
            }
            Some(Cause::EdgeCycle) => "the #edge statements cannot avoid a cycle".into(),
            Some(Cause::Bound) if count(Role::Constraint) > 0 => {
                "a bound cannot be met together with the constraints".into()
            }
            Some(Cause::Bound) => "a bound cannot be met".into(),
            Some(Cause::Rules) => "these rules have no answer set together".into(),
            _ if count(Role::Constraint) == 0 => "these statements rule it out".into(),
            _ if count(Role::Constraint) == 1 => "a constraint cannot be satisfied".into(),
            _ => "constraints cannot hold together".into(),
        }
    }

    /// Everything below the headline.
    pub(crate) fn write_conflict(&self, f: &mut impl fmt::Write) -> fmt::Result {
        self.write_conflict_in(Colour::Off, f)
    }

    fn write_conflict_in(&self, colour: Colour, f: &mut impl fmt::Write) -> fmt::Result {
        let mut statements: Vec<_> =
            self.rules.iter().filter(|citation| citation.role < Role::Fact).collect();
        statements.sort_by_key(|citation| citation.role.max(Role::Edge));
        for citation in statements.iter().take(MAX_STATEMENTS) {
            write_statement(citation, colour, f)?;
        }
        if statements.len() > MAX_STATEMENTS {
            let more = grouped(statements.len() - MAX_STATEMENTS);
            writeln!(f, "... and {more} more statements, which --json lists")?;
        }

        self.write_facts(Role::Fact, "given", f)?;
        self.write_facts(Role::Derivation, "derived", f)?;
        self.write_facts(Role::SupportingFact, "and in the background", f)?;
        self.write_notes(f)?;

        if let Some(last) = self.steps.filter(|_| self.rules.is_empty()) {
            writeln!(
                f,
                "note: with {}, query({last}) is true and no other query is",
                counted(last as usize, "step")
            )?;
        }
        if let Some(cause) = &self.untraced_because {
            writeln!(f, "\nnote: the source lines were not found, as {cause}")?;
        }
        if self.theory_is_free {
            writeln!(
                f,
                "\nnote: the theory atoms were left free, so this conflict holds whatever they mean"
            )?;
        }
        if !self.minimal {
            writeln!(
                f,
                "\nnote: time ran out, so this conflict is not minimal; a longer --time-limit may shrink it"
            )?;
        }
        Ok(())
    }

    /// Facts by file, since they are short and many.
    fn write_facts(&self, role: Role, title: &str, f: &mut impl fmt::Write) -> fmt::Result {
        let mut citations_from_file: BTreeMap<&str, Vec<&Citation>> = BTreeMap::new();
        for citation in self.rules.iter().filter(|citation| citation.role == role) {
            citations_from_file.entry(&citation.location.file).or_default().push(citation);
        }

        for citations in citations_from_file.values() {
            let mut locations: Vec<_> = citations.iter().map(|citation| citation.location.clone()).collect();
            locations.dedup();
            let atoms = citations.iter().flat_map(|citation| {
                if citation.atoms.is_empty() { std::slice::from_ref(&citation.text) } else { &citation.atoms }
            });
            let atoms = fitting(&atoms.collect::<Vec<_>>(), 2 * WIDTH - 40);
            writeln!(f, "{}: {title}: {atoms}", places(&locations))?;
        }
        Ok(())
    }

    fn write_notes(&self, f: &mut impl fmt::Write) -> fmt::Result {
        let has_notes =
            !(self.odd_cycles.is_empty() && self.unfounded_sets.is_empty() && self.underivable.is_empty());
        if has_notes && !self.rules.is_empty() {
            writeln!(f)?;
        }

        for cycle in &self.odd_cycles {
            writeln!(f, "note: the odd loop: {}", cycle_text(cycle))?;
            let if_none = "it has no handle: its rules need nothing else, and its atoms have no other rules";
            write_handles(&cycle.handles, if_none, f)?;
        }

        for (atoms, supports) in self.unfounded_sets.iter().zip(&self.external_supports) {
            let what = if atoms.len() == 1 { "only supports itself" } else { "only support each other" };
            writeln!(f, "note: {} {what}, and such an unfounded set is false", fitting(atoms, WIDTH))?;
            for support in supports.iter().take(MAX_HANDLES) {
                let rule = format!("{} :- {}", support.atom, support.literals.join(", "));
                let place = at(support.location.as_ref());
                writeln!(f, "  {rule}{place} cannot help: {}", reasons_text(&support.reasons))?;
            }
            if supports.is_empty() {
                writeln!(f, "  no rule derives any of it from outside the loop")?;
            }
        }

        for missing in &self.underivable {
            write_underivable(missing, f)?;
        }
        Ok(())
    }

    fn write_repairs(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.repairs.is_empty() {
            writeln!(f, "\nhelp: solving again confirms that each of these gives an answer set")?;
        }
        for repair in &self.repairs {
            let removals: Vec<_> = repair.drop.iter().map(removal_text).collect();
            writeln!(f, "  drop {}", removals.join(" and "))?;
        }
        Ok(())
    }

    fn write_consistent(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let with = if self.expected.is_empty() {
            String::new()
        } else {
            format!(" with {}", self.expected.join(", "))
        };
        writeln!(
            f,
            "SATISFIABLE: there is an answer set{with}\n{}\n",
            self.answer_set.as_deref().unwrap_or_default().join(" ")
        )?;
        if self.odd_cycles.is_empty() {
            return writeln!(f, "The ground program has no odd cycle that would need a handle.");
        }

        for cycle in self.odd_cycles.iter().take(MAX_CYCLES) {
            writeln!(
                f,
                "{}odd cycle: {}",
                cycle.locations.first().map_or(String::new(), |at| format!("{at}: ")),
                cycle_text(cycle)
            )?;
            write_handles(&cycle.handles[..cycle.handles.len().min(1)], "", f)?;
        }

        match (self.odd_cycles.len().saturating_sub(MAX_CYCLES), self.odd_cycles_complete) {
            (0, true) => Ok(()),
            (more, true) => {
                writeln!(f, "... and {}, which --json lists", counted(more, "longer or equal odd cycle"))
            }
            (_, false) => writeln!(
                f,
                "... and more; the listing stopped at the {} shortest, which --json has",
                self.odd_cycles.len()
            ),
        }
    }
}

/// The alternate form, `{:#}`, has colours for a terminal.
impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.consistent {
            return self.write_consistent(f);
        }
        match &self.expected[..] {
            [] => writeln!(f, "UNSATISFIABLE: {}\n", self.headline())?,
            expected => writeln!(f, "UNSATISFIABLE with {}: {}\n", expected.join(", "), self.headline())?,
        }
        self.write_conflict_in(if f.alternate() { Colour::On } else { Colour::Off }, f)?;
        self.write_repairs(f)
    }
}

/// `for X=1`, or `for (X,Y) = (1,a), (2,b)`, with the variables that never change pulled out.
fn instances_text(citation: &Citation) -> String {
    let Some(first) = citation.instances.first() else { return String::new() };
    let is_constant =
        |&column: &usize| citation.instances.iter().all(|values| values[column] == first[column]);
    let (constant, varying): (Vec<_>, Vec<_>) =
        (0..citation.variables.len().min(first.len())).partition(is_constant);
    let mut parts: Vec<_> = constant
        .iter()
        .filter(|&&column| first[column] != "_")
        .map(|&column| format!("{}={}", citation.variables[column], first[column]))
        .collect();
    let row = |values: &[String]| {
        let picked = varying.iter().map(|&column| values[column].as_str()).collect::<Vec<_>>().join(",");
        if varying.len() > 1 { format!("({picked})") } else { picked }
    };
    let rows: Vec<_> = citation.instances.iter().map(|values| row(values)).collect();
    parts.extend(
        (!varying.is_empty())
            .then(|| format!("{} = {}", row(&citation.variables), fitting(&rows, WIDTH - 40))),
    );
    if parts.is_empty() { String::new() } else { format!(", for {}", parts.join(", ")) }
}

fn write_statement(citation: &Citation, colour: Colour, f: &mut impl fmt::Write) -> fmt::Result {
    let role = match citation.role {
        Role::Constraint => "this constraint",
        Role::Bound => "this bound",
        Role::Edge => "this edge",
        Role::NearMiss => "this rule, which never applies",
        _ => "this rule",
    };
    writeln!(f, "{}: {role}{}", citation.location, instances_text(citation))?;

    let mut lines: Vec<_> = citation
        .text
        .lines()
        .take(MAX_LINES)
        .map(|line| shortened(line.trim_end(), 2 * WIDTH).to_string())
        .collect();
    if citation.text.lines().count() > MAX_LINES {
        lines[MAX_LINES - 1].push_str(" ...");
    }
    f.write_str(&quote(&lines, citation.location.line, colour))
}

fn reasons_text(reasons: &[Reason]) -> String {
    let text = |Reason { atom, value, kind, locations }: &Reason| match kind {
        ReasonKind::Fact => format!("{atom} is a fact"),
        ReasonKind::NoRule => format!("nothing derives {atom}"),
        ReasonKind::Forced if locations.is_empty() => format!("{atom} is required to be {value}"),
        ReasonKind::Forced => format!("{atom} must be {value} because of {}", places(locations)),
        ReasonKind::OnLoop => format!("{atom} itself depends on this loop"),
        ReasonKind::Entangled => {
            format!("{atom} can only be {} where the rest of the conflict fails", !value)
        }
        ReasonKind::Chosen => format!("{atom} is {value}"),
    };
    if reasons.is_empty() {
        "its body is empty".into()
    } else {
        listed(&reasons.iter().map(text).collect::<Vec<_>>(), 3)
    }
}

fn write_handles(handles: &[HandleReport], if_none: &str, f: &mut impl fmt::Write) -> fmt::Result {
    for handle in handles.iter().take(MAX_HANDLES) {
        let (kind, state) = (
            if handle.kind == HandleKind::And { "AND" } else { "OR" },
            if handle.active { "defuses it" } else { "is inactive" },
        );
        let place = at(handle.location.as_ref().filter(|_| handle.kind == HandleKind::Or));
        writeln!(
            f,
            "  the {kind} handle `{}` of {}{place} {state}: {}",
            fitting(&handle.literals, 60),
            handle.atom,
            reasons_text(&handle.reasons)
        )?;
    }
    match handles.len() {
        0 if !if_none.is_empty() => writeln!(f, "  {if_none}"),
        count if count > MAX_HANDLES => writeln!(f, "  ... and more handles, all inactive"),
        _ => Ok(()),
    }
}

fn write_underivable(missing: &Underivable, f: &mut impl fmt::Write) -> fmt::Result {
    writeln!(f, "note: no rule can derive {}", missing.atom)?;
    for attempt in &missing.attempts {
        let failed = match attempt.failed.as_deref().map(|literal| (literal, literal.strip_prefix("not "))) {
            None if attempt.is_too_early => "an atom of a later step, which a rule cannot see".to_owned(),
            None => "an aggregate or condition".to_owned(),
            Some((literal, Some(atom))) if !atom.starts_with("not ") => {
                format!("`{literal}`, because {atom} holds")
            }
            Some((literal, _)) => format!("`{literal}`"),
        };
        writeln!(
            f,
            "  the closest rule for {}{} fails at {failed}",
            attempt.atom,
            at(attempt.location.as_ref())
        )?;
    }

    let Some(atom) = &missing.undefined else { return Ok(()) };
    let similar =
        missing.similar.as_ref().map_or(String::new(), |similar| format!("; did you mean {similar}?"));
    writeln!(f, "  no fact or rule gives {atom}{similar}")
}
