"""Tells whether printed answer sets are real, and different from each other.

Two answer sets may show the same, and two with the same projection may show different things. So the printed
ones are right if each can be given a class of its own, where a class is one answer set or one projection.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from ..errors import Mismatch, require
from ..oracle import Answer
from .report import Witness


class Classes:
    def __init__(self, answers: Sequence[Answer], is_projected: bool, description: str) -> None:
        self.description = description
        self.classes_from_look: dict[Hashable, list[Hashable]] = defaultdict(list)
        self.count = len({answer.held for answer in answers}) if is_projected else len(answers)

        for index, (shown, costs, held) in enumerate(answers):
            for look in (shown, costs), (shown, None), (None, costs), (None, None):
                self.classes_from_look[look].append(held if is_projected else index)

    def of(self, witness: Witness) -> list[Hashable]:
        return self.classes_from_look.get((witness.shown, witness.costs), [])

    def require_members(self, witnesses: Iterable[Witness]) -> None:
        for witness in witnesses:
            if not self.of(witness):
                raise Mismatch(f"not {self.description}: {witness}")

    def require_distinct(self, witnesses: Sequence[Witness]) -> None:
        self.require_members(witnesses)

        owners: dict[Hashable, Witness] = {}
        for witness in witnesses:
            require(self.place(witness, owners, set()), f"printed too often: {witness}")

    def place(self, witness: Witness, owners: dict[Hashable, Witness], tried: set[Hashable]) -> bool:
        """Finds a class for the witness, if need be by moving others along an augmenting path."""
        for key in self.of(witness):
            if key not in owners:
                owners[key] = witness
                return True

        untried = [key for key in self.of(witness) if key not in tried]
        tried.update(untried)
        for key in untried:
            if self.place(owners[key], owners, tried):
                owners[key] = witness
                return True

        return False
