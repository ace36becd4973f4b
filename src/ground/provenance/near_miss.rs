//! Puts back the rule instances that gringo dropped because they cannot fire.

use super::opened::{Condition, Opened};
use super::{Instance, Obstacle, Origin, Traced, tuple};
use crate::base::budget::Budget;
use crate::program::Atom;

/// The most dropped instances that are put back for one atom.
const MAX_INSTANCES: usize = 12;

/// A statement whose head matches an atom, and that has no instance for it.
#[derive(Clone, Debug)]
pub(crate) struct NearMiss {
    pub atom: Atom,
    pub instance: Instance,
}

#[derive(Default)]
pub(crate) struct Dropped {
    /// The atoms that the rules which have been put back fail on.
    pub culprits: Vec<Atom>,
    /// The instances that make no ground rule.
    pub misses: Vec<NearMiss>,
}

impl Traced<'_> {
    /// Adds the dropped rules for these atoms: those that a fact blocks and, for an atom without any rule, those
    /// that need another such atom.
    pub fn add_dropped_rules(&mut self, wanted: &[Atom], budget: &Budget) -> Dropped {
        let matcher = self.matcher();
        let mut dropped = Dropped::default();
        for &atom in wanted.iter().take_while(|_| budget.check().is_ok()) {
            let Some(own) = self.program.name(atom).map(|name| matcher.domain.atom(name)) else { continue };
            let Some(definition) = matcher.definition(own, budget) else { continue };

            let mut added = 0;
            for opened in &definition.instances {
                added += usize::from(
                    added < MAX_INSTANCES && self.put_back(atom, own, opened, &mut dropped).is_some(),
                );
            }
            let has_no_rule = matcher.domain.settled(own) == Some(false) || definition.instances.is_empty();
            for miss in definition.misses.iter().filter(|_| has_no_rule) {
                let instance = Instance {
                    statement: miss.statement,
                    values: self.program.texts.add(&tuple(&miss.values)),
                };
                dropped.misses.push(NearMiss { atom, instance });
            }
        }
        dropped
    }

    /// Nothing if gringo has kept the instance. `own` is the atom in the matcher's numbering.
    fn put_back(&mut self, atom: Atom, own: Atom, opened: &Opened, dropped: &mut Dropped) -> Option<()> {
        let matcher = self.matcher();
        let settled = |condition: Condition| condition.given(matcher.domain.settled(condition.lit.atom()));
        let obstacle = opened.obstacles(own, &|other| other == own, &settled).into_iter().next()?;
        let instance = self.instance_of(opened)?;
        let Obstacle::Literals(obstacle) = obstacle else {
            dropped.misses.push(NearMiss { atom, instance });
            return Some(());
        };

        let plain = opened
            .body
            .iter()
            .filter(|condition| **condition == Condition::of(condition.lit))
            .map(|it| it.lit);
        let body: Vec<_> = plain.chain([!obstacle[0]]).map(|lit| self.own(lit)).collect::<Option<_>>()?;
        dropped.culprits.extend(body.last().map(|lit| lit.atom()));

        // With part of the body left out, the rule is only known to allow its head.
        let is_whole =
            opened.is_forcing() && opened.atoms().count() == body.len() && opened.aggregates.is_empty();
        self.program.rules.add(!is_whole, [atom], body);
        self.attribute_new_rules(Origin::Instance(instance));
        Some(())
    }
}
