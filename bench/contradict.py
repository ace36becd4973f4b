"""Finds one fact or constraint that leaves a satisfiable program without an answer set."""

import random
from collections.abc import Iterator
from pathlib import Path

import clingo

# A candidate is only proposed if this many conflicts refute it, among so many that are tried.
CONFLICTS = 300
TRIES = 150


def candidates(files: list[Path], kind: str, seed: int) -> Iterator[str]:
    """Statements of a kind, "fact" or "constraint". A fact can mend a program, so each needs a test."""
    control = clingo.Control(["--warn=none", f"--solve-limit={CONFLICTS}", "--opt-mode=ignore"])
    for file in files:
        control.load(str(file))
    control.ground([("base", [])])

    generator = random.Random(seed)
    open_atoms = [atom for atom in control.symbolic_atoms if not atom.is_fact and atom.literal]
    tried = generator.sample(open_atoms, min(TRIES, len(open_atoms)))

    def is_refuted(literals: list[int]) -> bool:
        return bool(control.solve(assumptions=literals).unsatisfiable)

    for atom in tried:
        if is_refuted([atom.literal]):
            yield f"{atom.symbol}." if kind == "fact" else f":- not {atom.symbol}."
        elif kind == "constraint" and is_refuted([-atom.literal]):
            yield f":- {atom.symbol}."
    if kind == "fact":
        yield from pooled_facts(tried, open_atoms)
        return

    # Forbid all the atoms of a predicate that share their first argument, or else all of them.
    for kept in (1, 0):
        for atom in tried[:20]:
            symbol = atom.symbol
            arguments = symbol.arguments
            siblings = control.symbolic_atoms.by_signature(symbol.name, len(arguments), symbol.positive)
            group = [other for other in siblings if other.symbol.arguments[:kept] == arguments[:kept]]
            if len(arguments) > kept and is_refuted([-other.literal for other in group]):
                terms = [*map(str, arguments[:kept]), *["_"] * (len(arguments) - kept)]
                yield f":- {'' if symbol.positive else '-'}{symbol.name}({','.join(terms)})."


def pooled_facts(tried: list[clingo.SymbolicAtom], atoms: list[clingo.SymbolicAtom]) -> Iterator[str]:
    """Facts with two values for their last argument, as in `colour(1,(red;blue)).`"""
    for symbol in (atom.symbol for atom in tried[:8] if atom.symbol.arguments and atom.symbol.positive):
        *first, last = symbol.arguments
        for other in (atom.symbol for atom in atoms):
            if other.match(symbol.name, len(first) + 1) and other.arguments[:-1] == first and other != symbol:
                yield f"{symbol.name}({','.join([*map(str, first), f'({last};{other.arguments[-1]})'])})."
                break
