"""`count`: the number of answer sets, of their projections, and of those that hold each shown atom."""

import json
from collections import Counter
from dataclasses import dataclass, replace

import clingo

from ..case import Call
from ..command import Command, Result
from ..errors import Mismatch, require, require_equal
from ..ground import Ground
from ..oracle import Answer, Oracle


@dataclass(frozen=True)
class Count:
    call: Call
    project: bool = False
    assumptions: tuple[str, ...] = ()
    # Whether to ask for marginals and samples too.
    is_detailed: bool = False

    def run(self, command: Command) -> Result:
        flags = [word for literal in self.assumptions for word in ("--assume", literal)]
        if self.project:
            flags.append("--project")
        if self.is_detailed:
            flags += ["--marginals", "--sample", "3", "--json"]

        return self.call.run(command, "count", flags)

    def judge(self, command: Command, oracle: Oracle) -> None:
        if not (self.project or self.assumptions or self.is_detailed):
            total = oracle.count(self.call.source)
            require_count(self.run(command), total)
            return

        ground, answers = oracle.solve(self.call.source, self.watched_atoms)
        for literal in self.assumptions:
            answers = satisfying(literal, ground, answers)

        total = len(answers)
        if self.project:
            projection = ground.projected_atoms("auto")
            total = len({answer.held & projection for answer in answers})

        if self.is_detailed:
            self.judge_details(self.run(command), total, answers)
        else:
            require_count(self.run(command), total)

    def watched_atoms(self, ground: Ground) -> set[int]:
        assumed = {atom for literal in self.assumptions if (atom := atom_of(literal, ground))}
        return assumed | ground.projected_atoms("auto") if self.project else assumed

    def judge_details(self, result: Result, total: int, answers: list[Answer]) -> None:
        result.require_code(0)
        try:
            report = json.loads(result.output)
            marginals = {text: int(number) for text, number in report["marginals"].items()}
            require_equal("count", report["count"], str(total))
        except (ValueError, LookupError) as error:
            raise Mismatch(f"the output is unreadable: {error!r}") from None

        if self.project:
            return

        expected = Counter(text for answer in answers for text in set(answer.shown))
        for text in sorted({*expected, *marginals}):
            require_equal("marginal", (text, marginals.get(text, 0)), (text, expected[text]))

        shown = {frozenset(answer.shown) for answer in answers}
        require_equal("number of samples", len(report["samples"]), 3 if answers else 0)
        for sample in report["samples"]:
            require(frozenset(sample) in shown, f"a sample is not an answer set: {sample}")


@dataclass(frozen=True)
class CountCopies:
    """A count too large to list, of a program with so many copies of one part.

    The constant `copies` says how many there are, and they share only the shown atom `on`. So for each value
    of that atom, the count is a power of the count with one copy.
    """

    call: Call
    copies: int

    def with_copies(self, copies: int) -> Call:
        return replace(self.call, source=replace(self.call.source, constants=(f"copies={copies}",)))

    def run(self, command: Command) -> Result:
        return self.with_copies(self.copies).run(command, "count", [])

    def judge(self, command: Command, oracle: Oracle) -> None:
        answers = oracle.solve(self.with_copies(1).source).answers
        counts = Counter("on" in answer.shown for answer in answers)
        require_count(self.run(command), sum(count**self.copies for count in counts.values()))


def require_count(result: Result, total: int) -> None:
    result.require_code(0)
    require_equal("count", result.output.strip(), str(total))


def atom_of(literal: str, ground: Ground) -> int | None:
    return ground.atom_from_symbol.get(clingo.parse_term(literal.removeprefix("not ")))


def satisfying(literal: str, ground: Ground, answers: list[Answer]) -> list[Answer]:
    """A literal speaks of an atom if there is one of that name, and otherwise of a shown term."""
    name = literal.removeprefix("not ")
    atom = atom_of(literal, ground)
    wanted = name == literal
    return [answer for answer in answers if (atom in answer.held if atom else name in answer.shown) == wanted]
