"""`explain`: the verdict, and that the conflict has no answer set.

A proof that fails its checker is an error.
"""

import json
from dataclasses import dataclass

from ..case import Call
from ..command import Command, Result
from ..errors import Mismatch, require, require_equal
from ..ground import Ground, Source
from ..oracle import Oracle
from .count import atom_of, satisfying


@dataclass(frozen=True)
class Explain:
    call: Call
    expected: tuple[str, ...] = ()

    def run(self, command: Command) -> Result:
        flags = [word for literal in self.expected for word in ("--expect", literal)]
        return self.call.run(command, "explain", [*flags, "--json", "--no-fixes", "--core", "core.lp"])

    def judge(self, command: Command, oracle: Oracle) -> None:
        ground, answers = oracle.solve(self.call.source, self.watched_atoms)
        for literal in self.expected:
            answers = satisfying(literal, ground, answers)

        result = self.run(command)
        result.require_code(0)
        try:
            report = json.loads(result.output)
        except ValueError as error:
            raise Mismatch(f"the output is unreadable: {error!r}") from None

        require_equal("consistent", report["consistent"], bool(answers))
        if answers:
            shown = {frozenset(answer.shown) for answer in answers}
            require(frozenset(report["answer_set"]) in shown, f"not an answer set: {report['answer_set']}")
        else:
            require_equal("answer sets of the core", oracle.count(Source(("core.lp",))), 0)

    def watched_atoms(self, ground: Ground) -> set[int]:
        return {atom for literal in self.expected if (atom := atom_of(literal, ground))}
