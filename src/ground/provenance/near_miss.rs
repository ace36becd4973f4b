//! Puts back the rule instances that gringo dropped because they cannot fire.

use super::opened::Opened;
use super::{Instance, Obstacle, Origin, Traced, tuple};
use crate::base::Budget;
use crate::program::Atom;

/// The most dropped instances that are put back for one atom.
const MAX_INSTANCES: usize = 12;

#[derive(Default)]
pub(crate) struct Dropped {
    /// The atoms that the rules which have been put back fail on.
    pub culprits: Vec<Atom>,
    /// The instances that make no ground rule, each with the atom that its head matches.
    pub misses: Vec<(Atom, Instance)>,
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

            let added =
                definition.instances.iter().filter_map(|it| self.put_back(atom, own, it, &mut dropped));
            added.take(MAX_INSTANCES).for_each(drop);
            let has_no_rule = matcher.domain.settled(own) == Some(false) || definition.instances.is_empty();
            for miss in definition.misses.iter().filter(|_| has_no_rule) {
                let values = self.program.texts.add(&tuple(&miss.values));
                dropped.misses.push((atom, Instance { statement: miss.statement, values }));
            }
        }
        dropped
    }

    /// Nothing if gringo has kept the instance. `own` is the atom in the matcher's numbering.
    fn put_back(&mut self, atom: Atom, own: Atom, opened: &Opened, dropped: &mut Dropped) -> Option<()> {
        let matcher = self.matcher();
        let obstacle =
            opened.obstacles(own, &|other| other == own, &matcher.settled_view()).into_iter().next()?;
        let instance = self.instance_of(opened)?;
        let Obstacle::Literals(obstacle) = obstacle else {
            dropped.misses.push((atom, instance));
            return Some(());
        };

        let plain = opened.body.iter().filter(|it| it.is_plain()).map(|it| it.lit);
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
