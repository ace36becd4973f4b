//! Replays a proof. A proof that fails is an internal error, like an answer set that fails verification.
//!
//! It shares the data with the prover, and none of its code: each step is held against its own premises alone, by
//! a plain reading of what instances mean.

mod count;
mod meaning;

use rustc_hash::FxHashSet;

pub(super) use count::is_sound_count;

use super::{Link, Reason, Step, Unit};
use crate::base::error::{Error, Result};
use crate::diagnose::explain::brief::Brief;
use crate::ground::provenance::opened::Head;
use crate::program::{Atom, Lit};
use meaning::World;

/// Fails unless the steps lead to a contradiction.
pub(super) fn verify(steps: &[Step], brief: &Brief<'_, '_>) -> Result<()> {
    let is_sound = replay(steps, FxHashSet::default(), brief);
    if is_sound { Ok(()) } else { Err(Error::internal("the proof of a conflict has failed its checker")) }
}

fn replay(steps: &[Step], mut known: FxHashSet<Lit>, brief: &Brief<'_, '_>) -> bool {
    for step in steps {
        if !step.premises.iter().all(|lit| known.contains(lit)) || !follows(step, brief) {
            return false;
        }
        known.extend(&step.conclusions);
    }
    steps.last().is_some_and(|last| last.conclusions.is_empty())
}

/// Whether its conclusions follow from its premises.
pub(super) fn follows(step: &Step, brief: &Brief<'_, '_>) -> bool {
    let world = World::new(brief, &step.premises);
    match (&step.reason, &step.conclusions[..]) {
        (Reason::Settled, [lit]) => brief.settled(lit.atom()) == Some(lit.is_positive()),
        (Reason::Unit(unit), []) => world.breaks(*unit),
        (Reason::Unit(unit), [lit]) => world.with(!*lit).breaks(*unit),
        (Reason::Unfounded(atoms), conclusions) => is_unfounded(atoms, conclusions, world),
        (Reason::OddLoop(links), []) => is_odd_loop(links, world),
        (Reason::Cycle(edges), []) => is_cycle(edges, &world),
        (Reason::Count(count), []) => {
            let known: FxHashSet<_> = step.premises.iter().collect();
            let mut premises =
                count.demands.iter().chain(&count.capacities).flat_map(|grounds| &grounds.premises);
            premises.all(|lit| known.contains(lit)) && is_sound_count(count, brief)
        }
        (Reason::Case(supposed, steps), [lit]) => {
            *lit == !*supposed
                && replay(steps, step.premises.iter().copied().chain([*supposed]).collect(), brief)
        }
        _ => false,
    }
}

fn is_unfounded(atoms: &[Atom], conclusions: &[Lit], mut world: World<'_, '_, '_>) -> bool {
    let is_contradicted = atoms.iter().any(|&atom| world.value(atom) == Some(true));
    world.underived = atoms.iter().copied().collect();
    atoms.iter().all(|&atom| world.cannot_derive(atom))
        && conclusions.iter().all(|lit| lit.is_negative() && world.underived.contains(&lit.atom()))
        && (is_contradicted || !conclusions.is_empty())
}

fn is_odd_loop(links: &[Link], mut world: World<'_, '_, '_>) -> bool {
    let mut next = links.iter().cycle().skip(1);
    let is_closed = links.iter().all(|link| next.next().is_some_and(|next| next.atom == link.literal.atom()));
    let is_odd = links.iter().filter(|link| link.literal.is_negative()).count() % 2 == 1;

    // The atom can neither fail while its literal holds, nor hold while that fails.
    let is_tied = |&Link { atom, instance, literal }: &Link| {
        world.breaks_with(&[literal, atom.negative()], Unit::Instance(instance))
            && world.breaks_with(&[!literal, atom.positive()], Unit::Support(atom))
    };
    is_closed && is_odd && links.iter().all(is_tied)
}

fn is_cycle(edges: &[usize], world: &World<'_, '_, '_>) -> bool {
    let ends = |&index: &usize| match &world.brief.instances[index].head {
        Head::Edge([from, to]) if world.body(index) == Some(true) => Some((from, to)),
        _ => None,
    };
    let Some(ends) = edges.iter().map(ends).collect::<Option<Vec<_>>>() else { return false };
    !ends.is_empty() && ends.iter().zip(ends.iter().cycle().skip(1)).all(|((_, to), (from, _))| to == from)
}
