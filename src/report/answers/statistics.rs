//! The statistics after the summary, in clingo's two layouts.

use serde_json::{Value, json};

use crate::base::clingo::Effort;
use crate::solve::{Size, Sizes};

/// A name and its value. An empty name stands for an empty line.
type Line = (String, String);

/// Something that is counted, before and after the reduction.
type Kind = (&'static str, fn(&Size) -> usize);

const RULE_KINDS: [Kind; 4] = [
    ("Choice", |size| size.choices),
    ("Minimize", |size| size.minimize),
    ("Acyc", |size| size.edges),
    ("Heuristic", |size| size.heuristics),
];
const BODY_KINDS: [Kind; 2] = [("Sum", |size| size.sums), ("Count", |size| size.counts)];

/// The name of a kind of lemma, and the keys of their number and of their literals.
const LEMMA_KINDS: [(&str, &str, &str); 3] = [
    ("Conflict", "lemmas_conflict", "lits_conflict"),
    ("Loop", "lemmas_loop", "lits_loop"),
    ("Other", "lemmas_other", "lits_other"),
];

pub(super) struct Statistics<'a> {
    pub effort: &'a Effort,
    pub sizes: Option<Sizes>,
}

fn ratio(part: u64, whole: u64) -> f64 {
    if whole == 0 { 0.0 } else { part as f64 / whole as f64 }
}

fn percent(part: u64, whole: u64) -> f64 {
    100.0 * ratio(part, whole)
}

fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

/// A figure in its column, and then its details.
fn line(name: &str, figure: impl std::fmt::Display, details: &str) -> Line {
    let value = if details.is_empty() { format!("{figure:<8}") } else { format!("{figure:<8} ({details})") };
    (name.to_owned(), value)
}

impl Statistics<'_> {
    fn get(&self, key: &str) -> u64 {
        self.effort.get(key)
    }

    fn average(&self, sum: &str, count: &str) -> f64 {
        ratio(self.get(sum), self.get(count))
    }

    fn constraints(&self) -> [u64; 3] {
        ["constraints_binary", "constraints_ternary", "constraints"].map(|key| self.get(key))
    }

    fn executed_levels(&self) -> u64 {
        self.get("levels") - self.get("levels_bounded")
    }

    pub fn lines(&self) -> Vec<Line> {
        let mut lines = vec![Line::default()];
        self.search_lines(&mut lines);
        self.lemma_lines(&mut lines);
        self.jump_lines(&mut lines);
        lines.push(Line::default());
        if let Some(sizes) = &self.sizes {
            program_lines(sizes, &mut lines);
        }
        self.problem_lines(&mut lines);
        lines.push(Line::default());
        lines
    }

    fn search_lines(&self, lines: &mut Vec<Line>) {
        let domain = match self.get("domain_choices") {
            0 => String::new(),
            choices => format!("Domain: {choices}"),
        };
        lines.push(line("Choices", self.get("choices"), &domain));
        let analyzed = format!("Analyzed: {}", self.get("conflicts_analyzed"));
        lines.push(line("Conflicts", self.get("conflicts"), &analyzed));

        let restarts = match self.get("restarts") {
            0 => String::new(),
            _ => format!(
                "Average: {:.2} Last: {} Blocked: {}",
                self.average("conflicts_analyzed", "restarts"),
                self.get("restarts_last"),
                self.get("restarts_blocked")
            ),
        };
        lines.push(line("Restarts", self.get("restarts"), &restarts));
        if self.get("models") > 0 {
            lines.push(line("Model-Level", format!("{:.1}", self.average("models_level", "models")), ""));
        }
        let length = self.average("guiding_paths_lits", "guiding_paths");
        let paths = format!("Average Length: {length:.2} Splits: {}", self.get("splits"));
        lines.push(line("Problems", self.get("guiding_paths"), &paths));
    }

    fn lemma_lines(&self, lines: &mut Vec<Line>) {
        let all = self.get("lemmas");
        lines.push(line("Lemmas", all, &format!("Deleted: {}", self.get("lemmas_deleted"))));
        for (name, key) in [("  Binary", "lemmas_binary"), ("  Ternary", "lemmas_ternary")] {
            lines.push(line(name, self.get(key), &format!("Ratio: {:6.2}%", percent(self.get(key), all))));
        }
        for (name, count, literals) in LEMMA_KINDS {
            let (length, share) = (self.average(literals, count), percent(self.get(count), all));
            let details = format!("Average Length: {length:6.1} Ratio: {share:6.2}%");
            lines.push(line(&format!("  {name}"), self.get(count), &details));
        }
    }

    fn jump_lines(&self, lines: &mut Vec<Line>) {
        let details = |levels: u64, jumps: u64, most: &str| {
            format!("Average: {:5.2} Max: {:3} Sum: {levels:6}", ratio(levels, jumps), self.get(most))
        };
        let (jumps, bounded) = (self.get("jumps"), self.get("jumps_bounded"));
        lines.push(line("Backjumps", jumps, &details(self.get("levels"), jumps, "max")));

        let share = percent(self.executed_levels(), self.get("levels"));
        let executed = details(self.executed_levels(), jumps, "max_executed");
        lines.push(line("  Executed", jumps - bounded, &format!("{executed} Ratio: {share:6.2}%")));
        let kept = details(self.get("levels_bounded"), bounded, "max_bounded");
        lines.push(line("  Bounded", bounded, &format!("{kept} Ratio: {:6.2}%", 100.0 - share)));
    }

    fn problem_lines(&self, lines: &mut Vec<Line>) {
        let variables =
            format!("Eliminated: {:4} Frozen: {:4}", self.get("vars_eliminated"), self.get("vars_frozen"));
        lines.push(line("Variables", self.get("vars"), &variables));

        let all = self.constraints().iter().sum();
        let [binary, ternary, other] = self.constraints().map(|count| percent(count, all));
        let shares = format!("Binary: {binary:5.1}% Ternary: {ternary:5.1}% Other: {other:5.1}%");
        lines.push(line("Constraints", all, &shares));
        if self.get("acyc_edges") > 0 {
            lines.push(line("Acyc-Edges", self.get("acyc_edges"), ""));
        }
    }

    pub fn json(&self, models: u64, cpu_seconds: f64) -> Value {
        let [binary, ternary, other] = self.constraints();
        let mut all = json!({
            "Core": self.json_core(),
            "More": self.json_more(models, cpu_seconds),
            "Jumps": self.json_jumps(),
            "Problem": {
                "Variables": self.get("vars"),
                "Eliminated": self.get("vars_eliminated"),
                "Frozen": self.get("vars_frozen"),
                "Constraints": { "Sum": binary + ternary + other, "Binary": binary, "Ternary": ternary },
                "AcycEdges": self.get("acyc_edges"),
            },
        });
        if let Some(sizes) = &self.sizes {
            all["LP"] = json_program(sizes);
        }
        all
    }

    fn json_core(&self) -> Value {
        let (conflicts, analyzed) = (self.get("conflicts"), self.get("conflicts_analyzed"));
        json!({
            "Choices": self.get("choices"),
            "Conflicts": conflicts,
            "Backtracks": conflicts - analyzed,
            "Backjumps": analyzed,
            "Restarts": self.get("restarts"),
            "RestartAvg": rounded(self.average("conflicts_analyzed", "restarts")),
            "RestartLast": self.get("restarts_last"),
        })
    }

    fn json_more(&self, models: u64, cpu_seconds: f64) -> Value {
        let (all, binary, ternary) =
            (self.get("lemmas"), self.get("lemmas_binary"), self.get("lemmas_ternary"));
        let share = rounded(percent(binary + ternary, all));
        let mut kinds = vec![
            json!({ "Type": "Short", "Sum": binary + ternary, "Ratio": share, "Binary": binary, "Ternary": ternary }),
        ];
        kinds.extend(LEMMA_KINDS.map(|(name, count, literals)| {
            json!({ "Type": name, "Sum": self.get(count), "AvgLen": rounded(self.average(literals, count)) })
        }));

        let mut more = json!({
            "CPU": rounded(cpu_seconds),
            "Models": models,
            "Splits": self.get("splits"),
            "Problems": self.get("guiding_paths"),
            "AvgGPLength": rounded(self.average("guiding_paths_lits", "guiding_paths")),
            "Lemma": { "Sum": all, "Deleted": self.get("lemmas_deleted"), "Type": kinds },
        });
        if models > 0 {
            more["AvgModel"] = rounded(self.average("models_level", "models")).into();
        }
        if self.get("domain_choices") > 0 {
            more["DomChoices"] = self.get("domain_choices").into();
        }
        more
    }

    fn json_jumps(&self) -> Value {
        json!({
            "Sum": self.get("jumps"),
            "Max": self.get("max"),
            "MaxExec": self.get("max_executed"),
            "Avg": rounded(self.average("levels", "jumps")),
            "AvgExec": rounded(ratio(self.executed_levels(), self.get("jumps"))),
            "Levels": self.get("levels"),
            "LevelsExec": self.executed_levels(),
            "Bounded": {
                "Sum": self.get("jumps_bounded"),
                "Max": self.get("max_bounded"),
                "Avg": rounded(self.average("levels_bounded", "jumps_bounded")),
                "Levels": self.get("levels_bounded"),
            },
        })
    }
}

/// As in clingo, a kind that the ground program does not have is left out.
fn occurring<'a>(kinds: &'a [Kind], sizes: &'a Sizes) -> impl Iterator<Item = &'a Kind> {
    kinds.iter().filter(|(_, count)| count(&sizes.original) > 0)
}

fn program_lines(sizes: &Sizes, lines: &mut Vec<Line>) {
    let Sizes { original, reduced } = sizes;
    let both = |name: &str, count: fn(&Size) -> usize| {
        let is_changed = count(original) != count(reduced);
        let before = if is_changed { format!("Original: {}", count(original)) } else { String::new() };
        line(name, count(reduced), &before)
    };
    let indented = |&(name, count): &Kind| both(&format!("  {name}"), count);

    lines.push(both("Rules", |size| size.rules));
    lines.extend(occurring(&RULE_KINDS, sizes).map(indented));
    lines.push(line("Atoms", original.atoms, ""));
    if original.disjunctions > 0 {
        lines.push(line(
            "Disjunctions",
            reduced.disjunctions,
            &format!("Original: {}", original.disjunctions),
        ));
    }
    lines.push(both("Bodies", |size| size.bodies));
    lines.extend(occurring(&BODY_KINDS, sizes).map(indented));

    let Size { loops, head_cycles, loop_atoms, .. } = reduced;
    lines.push(match loops {
        0 => ("Tight".into(), "Yes".into()),
        _ => line(
            "Tight",
            "No",
            &format!("SCCs: {loops} Non-Hcfs: {head_cycles} Nodes: {loop_atoms} Gammas: 0"),
        ),
    });
}

/// clasp looks for no equivalences and sees no disjunction, so it has none of those and no gamma rules.
fn json_program(sizes: &Sizes) -> Value {
    let Sizes { original, reduced } = sizes;
    let both = |count: fn(&Size) -> usize, kinds: &[Kind]| {
        let pair =
            |count: fn(&Size) -> usize| json!({ "Original": count(original), "Final": count(reduced) });
        let mut value = pair(count);
        for &(name, count) in occurring(kinds, sizes) {
            value[name] = pair(count);
        }
        value
    };

    let mut program = json!({
        "Rules": both(|size| size.rules, &RULE_KINDS),
        "Atoms": original.atoms,
        "Bodies": both(|size| size.bodies, &BODY_KINDS),
        "Tight": if reduced.loops == 0 { "yes" } else { "no" },
        "Equivalences": { "Sum": 0, "Atom": 0, "Body": 0, "Other": 0 },
    });
    if original.disjunctions > 0 {
        program["Disjunctions"] = both(|size| size.disjunctions, &[]);
    }
    if reduced.loops > 0 {
        let Size { loops, head_cycles, loop_atoms, .. } = *reduced;
        for (name, count) in
            [("SCCs", loops), ("NonHcfs", head_cycles), ("UfsNodes", loop_atoms), ("NonHcfGammas", 0)]
        {
            program[name] = count.into();
        }
    }
    program
}
