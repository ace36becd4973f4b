//! Says whether two programs are equivalent, and describes the counterexample if they are not.

use std::fmt::{self, Formatter};

use super::argument::{DETAILS, Page};
use super::costs::{charges, numbers};
use super::explanation::{write_lines, write_wrapped};
use super::fixes::{Aim, Fixable};
use super::{counted, listed};
use crate::base::Colour;
use crate::base::printable::printable_line;
use crate::diagnose::explain::fixes::Fix;
use crate::equiv::{CostComparison, CostDifference, Counterexample, Equivalence, Notion, Payment};

impl Fixable for Equivalence {
    fn write_finding(&self, _: Colour, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.equivalent && self.shown_by_one.iter().any(|predicates| !predicates.is_empty()) {
            self.write_shown_predicates(f)?;
        }

        let atoms = if self.on.is_empty() { "the shown atoms".to_owned() } else { self.on.join(", ") };
        let ([first, second], each) = (&self.names(), self.for_each());
        let inputs = match self.notion {
            Notion::Inputs => format!(", for all values of {}", counted(self.inputs, "external")),
            _ => String::new(),
        };
        let (answer_sets, costs, kept) = match self.costs {
            CostComparison::Same if self.has_costs => {
                ("answer sets", ", at the same costs", "keeps the optimum")
            }
            CostComparison::Optima if self.has_costs => ("optimal answer sets", "", "has one if that has"),
            _ => ("answer sets", "", "has one if that has"),
        };
        match &self.counterexample {
            Some(counterexample) => self.write_counterexample(counterexample, f)?,
            None if self.notion == Notion::Strong => {
                writeln!(f, "EQUIVALENT{each}: either can replace the other inside any program")?;
            }
            None if self.subset => write_wrapped(
                &format!(
                    "SUBSET{each}: on {atoms}, {second} has only {answer_sets} of {first}{costs}, and {kept}{inputs}"
                ),
                f,
            )?,
            None => writeln!(f, "EQUIVALENT{each}: the same {answer_sets} on {atoms}{costs}{inputs}")?,
        }

        if self.costs_ignored {
            writeln!(f, "note: costs were not compared; #minimize statements play no part in this verdict")?;
        }
        self.write_untested_costs(f)?;
        if self.equivalent { self.write_vacuity(f) } else { Ok(()) }
    }

    fn write_help(&self, _: usize, colour: Colour, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(search) = &self.fix_search else { return Ok(()) };
        let [first, second] = &self.names();
        let relation = match self.costs {
            _ if !self.subset => "equivalent to",
            CostComparison::Same if self.has_costs => "a subset that keeps the costs and the optimum of",
            CostComparison::Optima if self.has_costs => "keep some of the optimal answer sets of",
            _ => "keep some of the answer sets of",
        };
        let effect = format!("makes {second} {relation} {first}{}", self.for_each());
        let aim = Aim { effect, subject: "no change of up to three statements" };
        search.write(&self.fixes, &aim, usize::MAX, colour, f)
    }

    fn all_fixes(&self) -> &[Fix] {
        &self.fixes
    }
}

impl fmt::Display for Equivalence {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write_whole(f)
    }
}

fn joined_or(items: &[String], separator: &str, if_empty: &str) -> String {
    if items.is_empty() { if_empty.to_owned() } else { items.join(separator) }
}

impl Equivalence {
    fn names(&self) -> [String; 2] {
        self.programs.each_ref().map(|name| printable_line(name).into_owned())
    }

    fn for_each(&self) -> String {
        match &self.each[..] {
            [] => String::new(),
            [only] => format!(" with {}", printable_line(only)),
            all => format!(" with each of {}", counted(all.len(), "instance")),
        }
    }

    fn write_untested_costs(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [first, second] = &self.names();
        let owner = match self.costs_untested {
            [false, false] => return Ok(()),
            [true, false] => first,
            [false, true] => second,
            [true, true] => "either program",
        };
        write_wrapped(
            &format!(
                "warning: no cost statement of {owner} grounds to anything, so none was tested; a constant (-c) \
                 or an instance may be missing"
            ),
            f,
        )
    }

    fn write_vacuity(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let scope = match &self.vacuous_with[..] {
            [] if self.vacuous == Some(false) => return Ok(()),
            [] if self.vacuous.is_none() => {
                return writeln!(
                    f,
                    "note: a short search found no answer set, so it may be that neither program has any"
                );
            }
            [] => String::new(),
            instances => format!(" with {}", printable_line(&listed(instances, 8))),
        };
        let inputs = if self.inputs > 0 { " for any values of the externals" } else { "" };
        let there = if self.vacuous == Some(true) { "" } else { " there" };
        write_wrapped(
            &format!(
                "warning: neither program has an answer set{scope}{inputs}, so nothing was compared{there}"
            ),
            f,
        )
    }

    fn write_shown_predicates(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "note: the two sides show different predicates")?;
        for (name, predicates) in self.names().iter().zip(&self.shown_by_one) {
            if !predicates.is_empty() {
                writeln!(f, "  only {name} shows atoms of {}", listed(predicates, 12))?;
            }
        }

        let flags: Vec<_> =
            self.shown_by_both.iter().take(12).map(|predicate| format!("--on {predicate}")).collect();
        writeln!(
            f,
            "  to compare on chosen predicates alone, add {}\n",
            joined_or(&flags, " ", "--on PRED/N")
        )
    }

    fn write_counterexample(&self, found: &Counterexample, f: &mut Formatter<'_>) -> fmt::Result {
        let [first, second] = &self.names();
        let (holder, other) = if found.side == "first" { (first, second) } else { (second, first) };
        let verdict = if self.subset { "NOT A SUBSET" } else { "NOT EQUIVALENT" };
        let with =
            found.file.as_ref().map_or(String::new(), |file| format!(" with {}", printable_line(file)));
        let is_about_optima = found.costs.as_ref().is_some_and(|costs| costs.optima.is_some());
        let finding = match (found.is_on_both, is_about_optima) {
            (true, true) => format!("an answer set is optimal in {holder} and not in {other}"),
            (true, false) => format!("an answer set costs less in {holder} than in {other}"),
            (false, true) => format!("{holder} has an optimal answer set that {other} lacks"),
            _ if self.subset && found.side == "first" => {
                format!("{holder} has an answer set, and {other} has none")
            }
            _ => format!("{holder} has an answer set that {other} lacks"),
        };
        writeln!(f, "{verdict}{with}: {finding}\n")?;

        if let Some(instance) = &found.instance {
            let facts: Vec<_> = instance.iter().map(|fact| format!("{fact}.")).collect();
            writeln!(f, "Instance:\n{}\n", joined_or(&facts, " ", "% none"))?;
        }
        if let Some(rules) = &found.context {
            writeln!(f, "Rules to add to both:\n{}\n", joined_or(rules, "\n", "% none"))?;
        }
        let owner = if found.is_on_both { "both" } else { holder };
        writeln!(f, "Answer set of {owner}:\n{}\n", joined_or(&found.answer_set, " ", "% empty"))?;
        if let Some(costs) = &found.costs {
            self.write_costs(costs, f)?;
            if found.is_on_both {
                return self.write_causes(costs, other, f);
            }
        }

        let Some(explanation) = &found.explanation else {
            return match found.never_shown.is_empty() {
                true => writeln!(f, "Time ran out before the lines of {other} that rule it out were found."),
                false => writeln!(f, "{other} never shows {}.", listed(&found.never_shown, 8)),
            };
        };
        let verdict = match &explanation.expected[..] {
            [] => "has no answer set at all".into(),
            literals => format!("rules out {}", listed(literals, 12)),
        };
        write_wrapped(&format!("{other} {verdict}: {}", explanation.headline()), f)?;
        explanation.write_conflict(Colour::Off, f)
    }

    /// A line for each side that has the answer set, or whose optimum counts.
    fn write_costs(&self, costs: &CostDifference, f: &mut Formatter<'_>) -> fmt::Result {
        let cost = |cost: &[i64]| match costs.priorities[..] {
            [0] => numbers(cost, " "),
            _ => Vec::from_iter(
                cost.iter().zip(&costs.priorities).map(|(sum, priority)| format!("{sum}@{priority}")),
            )
            .join(" "),
        };
        let optima = costs.optima.clone().unwrap_or_default();
        let mut lines = String::new();
        for ((name, own), optimum) in self.names().iter().zip([&costs.first, &costs.second]).zip(optima) {
            lines += &match (own, optimum) {
                (Some(own), None) => format!("Cost in {name}: {}\n", cost(own)),
                (Some(own), Some(optimum)) if *own == optimum => {
                    format!("Cost in {name}: {}, which is the optimum\n", cost(own))
                }
                (Some(own), Some(optimum)) => {
                    format!("Cost in {name}: {}, where the optimum is {}\n", cost(own), cost(&optimum))
                }
                (None, Some(optimum)) => format!("Optimum of {name}: {}\n", cost(&optimum)),
                (None, None) => continue,
            };
        }
        if lines.is_empty() { Ok(()) } else { writeln!(f, "{lines}") }
    }

    /// For an answer set that both sides have. `other` is the one on which it fares worse.
    fn write_causes(&self, costs: &CostDifference, other: &str, f: &mut Formatter<'_>) -> fmt::Result {
        let mut page = Page::new(DETAILS[0], Colour::Off);
        if let Some(better) = &costs.better_answer_set {
            page.lines.extend([format!("Optimal answer set of {other}:"), joined_or(better, " ", "% empty")]);
            page.lines.extend((!costs.statements.is_empty()).then(String::new));
        }
        if !costs.statements.is_empty() {
            page.lines.push("The costs differ in these statements:".into());
        }
        page.charges(costs.statements.iter().map(|payment| {
            let source = payment.source.as_ref().map(|it| (&it.location, it.text.as_str()));
            (self.charge(payment, costs.priorities != [0]), source)
        }));
        write_lines(&page.lines, f)
    }

    fn charge(&self, payment: &Payment, names_priority: bool) -> String {
        let name = &self.names()[usize::from(payment.side != "first")];
        let level = if names_priority { format!(" at priority {}", payment.priority) } else { String::new() };
        let is_all_own = payment.charges.iter().map(|charge| charge.weight).sum::<i64>() == payment.total;
        let charged = match charges(&payment.charges) {
            Some(own) if is_all_own => format!("{name}{level} charges {own}."),
            Some(own) => format!("{name}{level} charges {}. Of that, it alone charges {own}.", payment.total),
            None => format!("{name}{level} charges {}.", payment.total),
        };

        let Some((paid, others)) = payment.already_paid.split_first() else { return charged };
        let payer = paid.by.as_ref().map_or("another instance of this statement".into(), |source| {
            format!("another statement, at {},", source.location)
        });
        let likewise = match others.len() {
            0 => String::new(),
            count => format!(" The same goes for {}.", counted(count, "other tuple")),
        };
        let cause = format!("The tuple `{}` counts once, and {payer} has already paid it.", paid.tuple);
        format!("{charged} {}{likewise}", printable_line(&cause))
    }
}
