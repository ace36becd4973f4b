//! Pairs the atoms of two programs by the rules that they occur in, so that hidden atoms may have any names.
//!
//! The observables are paired first. An atom's *context* is a hash of the rules that it occurs in, in which paired
//! atoms stand for their pair and all others look alike. Two atoms that are alone in having some context, one on each
//! side, become a pair, which changes the contexts of their neighbours. This is colour refinement, except that a pair
//! keeps its colour, so that a rule which differs disturbs only its own atoms.
//!
//! ```text
//! first:  { g; h }.  p :- g.  q :- not h.          second:  { h; g }.  p :- h.  q :- not g.
//! ```
//!
//! With `p` and `q` shown, the first `g` and the second `h` both occur in `{ _; _ }.` and `p :- _.`, and are paired.
//! Names only break ties, and pair what is left. A pair is a conjecture, so a wrong one costs time and nothing else.

use rustc_hash::FxHashMap;

use super::config::CONFIG;
use super::side::{Side, append_apart};
use crate::base::hash::hash;
use crate::base::{Budget, Lists, Result};
use crate::program::{Atom, Rule, Rules};

/// By atom of one side: its partner on the other.
pub(super) type Partners = Vec<Option<Atom>>;

/// The atoms of a rule with their roles: 0 in the head, and in the body the weight, with the literal's sign.
fn members(rule: Rule<'_>) -> impl Iterator<Item = (Atom, i64)> {
    let body = rule
        .weighted_body()
        .map(|(lit, weight)| (lit.atom(), if lit.is_positive() { weight } else { -weight }));
    rule.head.iter().map(|&atom| (atom, 0)).chain(body)
}

/// The unpaired atoms of each side that have one key: how many, and which if there is just one.
#[derive(Clone, Copy, Default)]
struct Class {
    counts: [i32; 2],
    xors: [u32; 2],
}

impl Class {
    fn add(&mut self, side: usize, atom: Atom, count: i32) {
        self.counts[side] += count;
        self.xors[side] ^= atom.0;
    }

    fn pair(&self) -> Option<[Atom; 2]> {
        (self.counts == [1, 1]).then(|| self.xors.map(Atom))
    }
}

/// What pairs atoms where their contexts do not, in the order in which it is tried.
#[derive(Clone, Copy)]
enum Step {
    /// The context with the costs, out to this many further rules.
    WiderContext(usize),
    ContextAndArguments,
    ContextAndName,
    Name,
    /// A single rule, for atoms whose other rules differ.
    OneRule,
    OneRuleAndArguments,
}

struct Pairing<'a> {
    sides: [&'a Side<'a>; 2],
    /// Those of both sides. The second side's atoms start at `offset`.
    rules: Rules,
    offset: u32,
    /// By atom: each rule that it is in, with its role there.
    occurrences: Lists<(u32, i64)>,
    /// By atom: a hash of its weights in the costs.
    prices: Vec<u64>,
    partners: Partners,
    rule_hashes: Vec<u64>,
    contexts: Vec<u64>,
    class_from_context: FxHashMap<u64, Class>,
    /// The work that pairs may still take to spread.
    effort: usize,
    budget: &'a Budget,
}

/// The partners of the first side's atoms, and those of the second side's.
pub(super) fn partners(sides: [&Side<'_>; 2], budget: &Budget) -> Result<[Partners; 2]> {
    let mut pairing = Pairing::new(sides, budget);
    let offset = pairing.offset;
    let literals = sides[0].literals.iter().zip(&sides[1].literals);
    let alike = literals.filter(|(a, b)| a.is_positive() == b.is_positive());
    pairing.renew_effort();
    pairing.spread(alike.map(|(a, b)| [a.atom(), Atom(offset + b.atom().0)]).collect())?;

    for _ in 0..CONFIG.pairing_passes {
        let open = pairing.open().count();
        let steps = [
            Step::WiderContext(0),
            Step::WiderContext(CONFIG.context_depth),
            Step::ContextAndArguments,
            Step::ContextAndName,
            Step::Name,
            Step::OneRule,
            Step::OneRuleAndArguments,
        ];
        for step in steps {
            if pairing.is_done() {
                break;
            }
            pairing.renew_effort();
            pairing.spread(pairing.pairs_by(step))?;
        }
        if pairing.open().count() == open {
            break;
        }
    }
    if !pairing.is_done() {
        pairing.break_symmetries()?;
    }

    let (first, second) = pairing.partners.split_at(offset as usize);
    Ok([first.iter().map(|partner| partner.map(|atom| Atom(atom.0 - offset))).collect(), second.to_vec()])
}

impl<'a> Pairing<'a> {
    fn new(sides: [&'a Side<'a>; 2], budget: &'a Budget) -> Self {
        let mut rules = sides[0].rules.clone();
        let offset = append_apart(&mut rules, &sides[1].rules);
        let occurrences = Lists::build(rules.atom_count(), |lists| {
            for (rule, index) in rules.iter().zip(0..) {
                members(rule).for_each(|(atom, role)| lists.add(atom.index(), (index, role)));
            }
        });
        let mut prices = vec![0; rules.atom_count()];
        for (side, start) in sides.iter().zip([0, offset as usize]) {
            for (rank, level) in side.costs.0.iter().enumerate() {
                for &(atom, weight) in &level.terms {
                    prices[start + atom.index()] ^= hash((rank, weight));
                }
            }
        }

        let mut pairing = Self {
            sides,
            offset,
            occurrences,
            prices,
            partners: vec![None; rules.atom_count()],
            rule_hashes: rules.iter().map(unpaired_hash).collect(),
            contexts: vec![0; rules.atom_count()],
            class_from_context: FxHashMap::default(),
            effort: 0,
            rules,
            budget,
        };
        for atom in pairing.open().collect::<Vec<_>>() {
            let context = pairing.context(atom, |rule| pairing.rule_hashes[rule]);
            pairing.contexts[atom.index()] = context;
            pairing.count(atom, context, 1);
        }
        pairing
    }

    fn renew_effort(&mut self) {
        self.effort = CONFIG.pairing_effort * (self.rules.size() + 1000);
    }

    fn side_of(&self, atom: Atom) -> usize {
        usize::from(atom.0 >= self.offset)
    }

    fn name(&self, atom: Atom) -> Option<&'a str> {
        let side = self.side_of(atom);
        self.sides[side].program.name(Atom(atom.0 - side as u32 * self.offset))
    }

    fn arguments(&self, atom: Atom) -> Option<&'a str> {
        self.name(atom).map(|name| name.find('(').map_or("", |start| &name[start..]))
    }

    fn is_open(&self, atom: Atom) -> bool {
        self.partners[atom.index()].is_none() && !self.occurrences[atom.index()].is_empty()
    }

    /// The unpaired atoms that occur in a rule.
    fn open(&self) -> impl Iterator<Item = Atom> {
        self.rules.atoms().filter(|&atom| self.is_open(atom))
    }

    fn is_done(&self) -> bool {
        self.class_from_context.is_empty()
    }

    fn context(&self, atom: Atom, hash_of_rule: impl Fn(usize) -> u64) -> u64 {
        let hashes = self.occurrences[atom.index()]
            .iter()
            .map(|&(rule, role)| hash((role, hash_of_rule(rule as usize))));
        hashes.fold(0, u64::wrapping_add)
    }

    fn count(&mut self, atom: Atom, context: u64, count: i32) {
        let side = self.side_of(atom);
        let class = self.class_from_context.entry(context).or_default();
        class.add(side, atom, count);
        if class.counts == [0, 0] {
            self.class_from_context.remove(&context);
        }
    }

    /// Makes these pairs, and then those that follow from the changed contexts.
    fn spread(&mut self, mut pairs: Vec<[Atom; 2]>) -> Result<()> {
        while !pairs.is_empty() {
            self.budget.check()?;
            let changed = self.join(&pairs);
            let classes = changed.iter().filter_map(|context| self.class_from_context.get(context));
            pairs = classes.filter_map(Class::pair).filter(|_| self.effort > 0).collect();
        }
        Ok(())
    }

    /// Gives the contexts whose classes have changed. An atom that is paired already stays so.
    fn join(&mut self, pairs: &[[Atom; 2]]) -> Vec<u64> {
        let mut changed = Vec::new();
        let mut old_from_rule = FxHashMap::default();
        for &[a, b] in pairs {
            if self.partners[a.index()].is_some() || self.partners[b.index()].is_some() {
                continue;
            }
            for (atom, partner) in [(a, b), (b, a)] {
                if self.is_open(atom) {
                    self.count(atom, self.contexts[atom.index()], -1);
                    changed.push(self.contexts[atom.index()]);
                }
                self.partners[atom.index()] = Some(partner);
                for &(rule, role) in &self.occurrences[atom.index()] {
                    let sum = &mut self.rule_hashes[rule as usize];
                    old_from_rule.entry(rule).or_insert(*sum);
                    replace(sum, role, 0, u64::from(a.0) + 1);
                }
            }
        }

        let mut old_from_atom = FxHashMap::default();
        for (rule, old) in old_from_rule {
            for (atom, role) in members(self.rules.get(rule as usize)) {
                self.effort = self.effort.saturating_sub(1);
                if self.partners[atom.index()].is_none() {
                    let context = &mut self.contexts[atom.index()];
                    old_from_atom.entry(atom).or_insert(*context);
                    replace(context, role, old, self.rule_hashes[rule as usize]);
                }
            }
        }
        for (atom, old) in old_from_atom {
            let new = self.contexts[atom.index()];
            self.count(atom, old, -1);
            self.count(atom, new, 1);
            changed.extend([old, new]);
        }
        changed
    }

    /// The open atoms that are alone with their key, one on each side.
    fn pairs_by(&self, step: Step) -> Vec<[Atom; 2]> {
        let wider =
            if let Step::WiderContext(depth) = step { self.wider_contexts(depth) } else { Vec::new() };
        let mut class_from_key = FxHashMap::<u64, Class>::default();
        for atom in self.open() {
            let mut add = |key| class_from_key.entry(key).or_default().add(self.side_of(atom), atom, 1);
            let (context, name, arguments) =
                (self.contexts[atom.index()], self.name(atom), self.arguments(atom));
            let rules = self.occurrences[atom.index()]
                .iter()
                .map(|&(rule, role)| (role, self.rule_hashes[rule as usize]));
            match step {
                Step::WiderContext(_) => add(wider[atom.index()]),
                Step::OneRule => rules.for_each(|rule| add(hash(rule))),
                _ if name.is_none() => {}
                Step::ContextAndArguments => add(hash((context, arguments))),
                Step::ContextAndName => add(hash((context, name))),
                Step::Name => add(hash(name)),
                Step::OneRuleAndArguments => rules.for_each(|rule| add(hash((rule, arguments)))),
            }
        }
        class_from_key.values().filter_map(Class::pair).collect()
    }

    /// By open atom.
    fn wider_contexts(&self, depth: usize) -> Vec<u64> {
        let mut colours = vec![0; self.rules.atom_count()];
        for atom in self.open() {
            colours[atom.index()] = hash((self.contexts[atom.index()], self.prices[atom.index()]));
        }
        for _ in 0..depth {
            let mut hashes = self.rule_hashes.clone();
            for atom in self.open() {
                for &(rule, role) in &self.occurrences[atom.index()] {
                    replace(&mut hashes[rule as usize], role, 0, colours[atom.index()]);
                }
            }
            for atom in self.open() {
                colours[atom.index()] =
                    hash((colours[atom.index()], self.context(atom, |rule| hashes[rule])));
            }
        }
        colours
    }

    /// Atoms that nothing tells apart are mostly interchangeable. So any two are paired, and that spreads before the
    /// next two are. Once the effort is spent, the rest are paired in their order.
    fn break_symmetries(&mut self) -> Result<()> {
        self.renew_effort();
        let colours = self.wider_contexts(CONFIG.context_depth);
        let mut open: Vec<_> = self.open().collect();
        open.sort_by_key(|atom| colours[atom.index()]);

        let mut rest = Vec::new();
        for class in open.chunk_by(|a, b| colours[a.index()] == colours[b.index()]) {
            let (firsts, seconds) = class.split_at(class.partition_point(|atom| atom.0 < self.offset));
            for &a in firsts {
                if self.effort > 0 && self.is_open(a) {
                    self.effort = self.effort.saturating_sub(seconds.len());
                    let is_like =
                        |b: &&Atom| self.is_open(**b) && self.contexts[a.index()] == self.contexts[b.index()];
                    self.spread(Vec::from_iter(seconds.iter().find(is_like).map(|&b| [a, b])))?;
                }
            }
            let [firsts, seconds] =
                [firsts, seconds].map(|atoms| atoms.iter().filter(|&&atom| self.is_open(atom)));
            rest.extend(firsts.zip(seconds).map(|(&a, &b)| [a, b]));
        }
        self.spread(rest)
    }
}

/// That of a rule before any of its atoms is paired.
fn unpaired_hash(rule: Rule<'_>) -> u64 {
    let hashes = members(rule).map(|(_, role)| hash((role, 0_u64)));
    hashes.fold(hash((rule.choice, rule.bound(), rule.head.len())), u64::wrapping_add)
}

/// Changes what a sum of hashes has in this role.
fn replace(sum: &mut u64, role: i64, old: u64, new: u64) {
    *sum = sum.wrapping_sub(hash((role, old))).wrapping_add(hash((role, new)));
}
