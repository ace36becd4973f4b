"""`equiv`: the verdict and the counterexample, against the answer sets of both sides."""

import json
from dataclasses import dataclass
from typing import Any

import clingo

from ..case import Call
from ..command import Command, Result
from ..errors import Mismatch, Skip, require
from ..ground import Ground, Source
from ..oracle import Oracle

SAME, DIFFERENT, USAGE, REFUSED = 0, 1, 2, 65

Family = set[frozenset[str]]


@dataclass(frozen=True)
class Equiv:
    """The call's two files are the sides."""

    call: Call
    shared: tuple[str, ...] = ()
    on: tuple[str, ...] = ()
    # With any, `--inputs` is asked for. They are declared external on both sides, and have no rules.
    inputs: tuple[str, ...] = ()
    is_json: bool = False

    def run(self, command: Command) -> Result:
        flags = [word for name in self.shared for word in ("--with", name)]
        flags += [word for predicate in self.on for word in ("--on", predicate)]
        if self.inputs:
            command.write("inputs.lp", [f"#external {atom}." for atom in self.inputs])
            flags += ["--inputs", "--with", "inputs.lp"]

        return self.call.run(command, "equiv", flags + ["--json"] * self.is_json)

    def judge(self, command: Command, oracle: Oracle) -> None:
        command.write("instances.lp", [f"{{ {atom} }}." for atom in self.inputs])
        first, second = (self.family(oracle, name) for name in self.call.source.files)

        result = self.run(command)
        if result.code == USAGE and "neither program has the predicate" in result.messages:
            name = result.messages.split()[-1].partition("/")[0]
            atoms = {text.partition("(")[0] for answer in first | second for text in answer}
            require(name not in atoms, result.messages.strip())
            return

        result.require_code(SAME if first == second else DIFFERENT)
        if self.is_json and first != second:
            require_separating(counterexample(result), first, second)

    def family(self, oracle: Oracle, name: str) -> Family:
        """What is compared of each answer set of one side."""
        source = Source((name, *self.shared, "instances.lp"), self.call.source.constants)
        ground, answers = oracle.solve(source, self.compared_atoms)

        if self.inputs and ground.value_from_external:
            raise Skip("a side has externals of its own, which --inputs would take as inputs too")

        names = self.compared_atoms(ground)
        texts = {str(show.symbol) for show in ground.shows if not self.on or self.is_listed(show.symbol)}
        return {
            frozenset(texts.intersection(answer.shown) | {names[atom] for atom in answer.held})
            for answer in answers
        }

    def is_listed(self, symbol: clingo.Symbol) -> bool:
        if symbol.type != clingo.SymbolType.Function:
            return False
        return f"{'-' * symbol.negative}{symbol.name}/{len(symbol.arguments)}" in self.on

    def compared_atoms(self, ground: Ground) -> dict[int, str]:
        """The inputs, and the atoms of `--on` whose names are not shown. The others count as shown."""
        if not self.on and not self.inputs:
            return {}

        shown = {show.symbol for show in ground.shows}
        return {
            atom: str(symbol)
            for symbol, atom in ground.atom_from_symbol.items()
            if self.is_listed(symbol) and symbol not in shown or str(symbol) in self.inputs
        }


@dataclass(frozen=True)
class StrongEquiv:
    """Both sides are variable-free, hide nothing, and have no other atoms than these.

    If any added program tells them apart, then so does one that makes some atoms facts and some others derive
    each other (Lifschitz, Pearce and Valverde 2001). The oracle guesses among all of those.
    """

    call: Call
    atoms: tuple[str, ...]

    def run(self, command: Command) -> Result:
        return self.call.run(command, "equiv", ["--strong", "--json"])

    def judge(self, command: Command, oracle: Oracle) -> None:
        contexts = [
            f"{{ fact({index}); tied({index}) }} 1. {atom} :- fact({index})."
            f" knot :- {atom}, tied({index}). {atom} :- knot, tied({index})."
            for index, atom in enumerate(self.atoms)
        ]
        first, second = self.families(command, oracle, contexts)

        result = self.run(command)
        if result.code == REFUSED and "non-convex aggregate or a conditional literal" in result.messages:
            raise Skip("--strong refuses an aggregate or a condition")

        result.require_code(SAME if first == second else DIFFERENT)
        if first != second:
            example = counterexample(result)
            require_separating(example, *self.families(command, oracle, example["context"]))

    def families(self, command: Command, oracle: Oracle, context: list[str]) -> list[Family]:
        command.write("context.lp", context)
        sides = [oracle.solve(Source((name, "context.lp"))) for name in self.call.source.files]
        return [{frozenset(answer.shown) for answer in side.answers} for side in sides]


def counterexample(result: Result) -> dict[str, Any]:
    try:
        return dict(json.loads(result.output)["counterexample"])
    except (ValueError, LookupError, TypeError) as error:
        raise Mismatch(f"the counterexample is unreadable: {error!r}") from None


def require_separating(example: dict[str, Any], first: Family, second: Family) -> None:
    answer = frozenset([*example["answer_set"], *(example["instance"] or ())])
    only_there = first - second if example["side"] == "first" else second - first
    require(answer in only_there, f"not an answer set of just the {example['side']} side: {sorted(answer)}")
