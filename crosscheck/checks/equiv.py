"""`equiv`: the verdict and the counterexample, against the answer sets of both sides and their costs."""

import json
from collections.abc import Iterable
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
# By priority. One that is missing costs 0.
Cost = dict[int, int]
# The least cost of each answer set that is compared.
Prices = dict[frozenset[str], Cost]


@dataclass(frozen=True)
class Equiv:
    """The call's two files are the sides."""

    call: Call
    shared: tuple[str, ...] = ()
    on: tuple[str, ...] = ()
    # With any, `--inputs` is asked for. They are declared external on both sides, and have no rules.
    inputs: tuple[str, ...] = ()
    is_json: bool = False
    costs: str = "same"
    is_subset: bool = False
    # The search for fixes takes seconds, and is only checked for errors here.
    seeks_fixes: bool = False

    def run(self, command: Command) -> Result:
        flags = [word for name in self.shared for word in ("--with", name)]
        flags += [word for predicate in self.on for word in ("--on", predicate)]
        if self.inputs:
            command.write("inputs.lp", [f"#external {atom}." for atom in self.inputs])
            flags += ["--inputs", "--with", "inputs.lp"]
        flags += ["--costs", self.costs] * (self.costs != "same") + ["--subset"] * self.is_subset

        return self.call.run(
            command, "equiv", flags + ["--json"] * self.is_json + ["--no-fixes"] * (not self.seeks_fixes)
        )

    def judge(self, command: Command, oracle: Oracle) -> None:
        command.write("instances.lp", [f"{{ {atom} }}." for atom in self.inputs])
        first, second = (self.prices(oracle, name) for name in self.call.source.files)

        result = self.run(command)
        if result.code == USAGE and "neither program has the predicate" in result.messages:
            name = result.messages.split()[-1].partition("/")[0]
            atoms = {text.partition("(")[0] for answer in first | second for text in answer}
            require(name not in atoms, result.messages.strip())
            return

        instances = {answer.intersection(self.inputs) for answer in first | second}
        are_alike = all(self.agree(self.at(it, first), self.at(it, second)) for it in instances)
        result.require_code(SAME if are_alike else DIFFERENT)
        if self.is_json and not are_alike:
            self.require_witness(counterexample(result), first, second)
        elif self.is_json:
            vacuous = json.loads(result.output)["vacuous"]
            require(vacuous in (None, not first), f"vacuous is {vacuous}")

    def at(self, instance: frozenset[str], prices: Prices) -> Prices:
        return {it: cost for it, cost in prices.items() if it.intersection(self.inputs) == instance}

    def agree(self, first: Prices, second: Prices) -> bool:
        """On one instance."""
        if self.costs == "optima":
            first, second = ({answer: Cost() for answer in optimal(side)} for side in (first, second))
        if not self.is_subset:
            return first == second
        is_within = all(first.get(answer) == cost for answer, cost in second.items())
        return is_within and (not first or not optimal(first).isdisjoint(second))

    def require_witness(self, example: dict[str, Any], first: Prices, second: Prices) -> None:
        instance = frozenset(example["instance"] or ())
        answer = instance.union(example["answer_set"])
        sides = {"first": self.at(instance, first), "second": self.at(instance, second)}
        require(not self.agree(*sides.values()), f"the sides agree on the instance {sorted(instance)}")

        costs = example["costs"] or {}
        for side, prices in sides.items():
            if costs.get(side) is not None:
                told = without_zeros(zip(costs["priorities"], costs[side], strict=True))
                require(told == prices.get(answer), f"the {side} side does not charge {told}")

        if costs.get("optima"):
            require_separating(example, *map(optimal, sides.values()))
        elif example["on_both_sides"]:
            require(costs["first"] != costs["second"], "the two costs are equal")
            require(bool(costs["statements"]), "no statement is named")
        else:
            require_separating(example, *map(set, sides.values()))

    def prices(self, oracle: Oracle, name: str) -> Prices:
        """What is compared of each answer set of one side."""
        source = Source((name, *self.shared, "instances.lp"), self.call.source.constants)
        ground, answers = oracle.solve(source, self.compared_atoms)

        if self.inputs and ground.value_from_external:
            raise Skip("a side has externals of its own, which --inputs would take as inputs too")

        names = self.compared_atoms(ground)
        texts = {str(show.symbol) for show in ground.shows if not self.on or self.is_listed(show.symbol)}
        priorities = sorted(ground.terms_from_priority, reverse=True) if self.costs != "ignore" else []
        # The cheapest come last, and so are the ones that stay.
        return {
            frozenset(
                texts.intersection(answer.shown) | {names[atom] for atom in answer.held}
            ): without_zeros(zip(priorities, answer.costs, strict=False))
            for answer in sorted(answers, key=lambda answer: answer.costs, reverse=True)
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


def without_zeros(levels: Iterable[tuple[int, int]]) -> Cost:
    return {priority: total for priority, total in levels if total}


def optimal(prices: Prices) -> Family:
    priorities = sorted({priority for cost in prices.values() for priority in cost}, reverse=True)
    ranks = {answer: [cost.get(priority, 0) for priority in priorities] for answer, cost in prices.items()}
    best = min(ranks.values(), default=None)
    return {answer for answer, rank in ranks.items() if rank == best}


def counterexample(result: Result) -> dict[str, Any]:
    try:
        return dict(json.loads(result.output)["counterexample"])
    except (ValueError, LookupError, TypeError) as error:
        raise Mismatch(f"the counterexample is unreadable: {error!r}") from None


def require_separating(example: dict[str, Any], first: Family, second: Family) -> None:
    answer = frozenset([*example["answer_set"], *(example["instance"] or ())])
    only_there = first - second if example["side"] == "first" else second - first
    require(answer in only_there, f"not an answer set of just the {example['side']} side: {sorted(answer)}")
