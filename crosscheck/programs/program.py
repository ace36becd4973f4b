"""What a family returns, and the small draws that all families share."""

from dataclasses import dataclass, field
from random import Random

INT_MAX = 2**31 - 1


@dataclass
class Program:
    statements: list[str]
    # Ground atoms that are worth assuming, and predicates that are worth comparing on.
    atoms: list[str] = field(default_factory=list)
    predicates: list[str] = field(default_factory=list)
    # `name=value`, for the command line.
    constants: list[str] = field(default_factory=list)
    # The commands for which it is affordable.
    commands: tuple[str, ...] = ("solve", "count", "kernel", "equiv")
    # Whether its point is a long enumeration, and whether it may be changed without growing out of hand.
    wants_all: bool = False
    is_mutable: bool = False
    # A number of answer sets to ask for, at which aspkern changes its method on this program.
    critical_limit: int | None = None


class Dice(Random):
    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def pick(self, *options: str) -> str:
        return self.choice(options)

    def weighted(self, **weight_from_name: float) -> str:
        return self.choices(list(weight_from_name), list(weight_from_name.values()))[0]

    def times(self, least: int, most: int) -> range:
        return range(self.randint(least, most))

    def around(self, *thresholds: int) -> int:
        """A size at one of the thresholds, or a little to either side."""
        threshold = self.choice(thresholds)
        spread = max(2, threshold // 8)
        return max(1, threshold + self.choice([-1, 0, 1, self.randint(-spread, spread)]))

    def sign(self) -> str:
        return self.choices(["", "not ", "not not "], [12, 7, 1])[0]

    def relation(self) -> str:
        return self.pick("<", "<=", ">", ">=", ">=", "=", "!=")

    def weight(self) -> int:
        if self.chance(0.95):
            return self.randint(-2, 5)
        return self.choice([1, 1, -1]) * self.choice([1000, 65536, 10**8, 2**30, INT_MAX - 1, INT_MAX])

    def external_value(self) -> str:
        return self.pick("", " [true]", " [true]", " [free]", " [free]", " [false]", " [release]")


def rule(head: str, body: list[str]) -> str:
    # A comma would continue the condition of a conditional literal.
    separator = "; " if any(" : " in literal for literal in body) else ", "
    return f"{head} :- {separator.join(body)}.".lstrip() if body else f"{head or '#false'}."
