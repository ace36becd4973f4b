"""What probabilistic programs give."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from . import _native
from ._errors import BudgetError, UsageError
from ._settings import Limits, observations


class Probability(float):
    """A float that also knows its decimal logarithm, and prints right, where it is too small for a float."""

    log10: float
    _text: str

    def __new__(cls, value: float, log10: float, text: str) -> "Probability":
        number = super().__new__(cls, value)
        number.log10, number._text = log10, text
        return number

    def __reduce__(self) -> tuple[type["Probability"], tuple[float, float, str]]:
        return Probability, (float(self), self.log10, self._text)

    def __repr__(self) -> str:
        return self._text


@dataclass(frozen=True)
class Interval:
    """A probability, or two bounds where a world can have several answer sets.

    Unless it is `exact`, a limit ran out, and the bounds may be too wide. `float()` takes it if they agree.
    """

    lower: Probability
    upper: Probability
    exact: bool

    def __float__(self) -> float:
        if repr(self.lower) != repr(self.upper):
            raise UsageError(f"it lies between {self.lower} and {self.upper}, so take `lower` or `upper`")
        return float(self.lower)


def _interval(bounds: "_native._Bounds") -> Interval:
    return Interval(Probability(*bounds["lower"]), Probability(*bounds["upper"]), bounds["exact"])


class Probabilities(Mapping[str, Interval]):
    """By query, its probability given the evidence. It prints as the command does.

    `evidence` is the probability of that, if there is any, and `inconsistent` the weight of the worlds
    without an answer set, which are left out.
    """

    def __init__(self, found: "_native._Weighed") -> None:
        self._text = found["text"]
        self._queries = {atom: _interval(bounds) for atom, bounds in found["queries"]}
        self.evidence = _interval(found["evidence"]) if found["evidence"] else None
        self.inconsistent = Probability(*found["inconsistent"]) if found["inconsistent"] else None

    def __getitem__(self, query: object) -> Interval:
        return self._queries[str(query)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._queries)

    def __len__(self) -> int:
        return len(self._queries)

    def __repr__(self) -> str:
        return self._text.rstrip()


def finished(found: "_native._Weighed", allows_bounds: bool) -> Probabilities:
    if found["stopped_by"] and not allows_bounds:
        raise BudgetError(f"{found['stopped_by']}; for the bounds that were found, say partial=True")
    return Probabilities(found)


@dataclass(frozen=True)
class World:
    """An outcome of every choice, told by the probabilistic heads and the queries that it makes true.

    `probability` is its weight, and `given_evidence` its share among the worlds that agree with the evidence.
    """

    atoms: tuple[str, ...]
    probability: Probability
    given_evidence: Probability

    def __iter__(self) -> Iterator[str]:
        return iter(self.atoms)

    def __contains__(self, atom: object) -> bool:
        return str(atom) in self.atoms


def world(told: "_native._Told") -> World:
    return World(
        tuple(told["atoms"]), Probability(*told["probability"]), Probability(*told["given_evidence"])
    )


@dataclass(frozen=True)
class Choice:
    """One instance of a probabilistic statement. A head that is also a fact has no name."""

    file: str
    line: int
    heads: tuple[str | None, ...]
    probabilities: tuple[float, ...]


class Compiled:
    """The searches for some queries, which answer again under other evidence and other probabilities."""

    def __init__(self, native: _native.Compiled) -> None:
        self._native = native
        self.choices = [
            Choice(one["file"], one["line"], tuple(one["heads"]), tuple(one["probabilities"]))
            for one in native.choices()
        ]
        self._places: dict[str | None, list[tuple[int, int]]] = defaultdict(list)
        for number, choice in enumerate(self.choices):
            for position, head in enumerate(choice.heads):
                self._places[head].append((number, position))

    def probabilities(
        self,
        *,
        evidence: str | Iterable[object] | Mapping[str, bool] | None = None,
        probabilities: Mapping[str, float] | Mapping[int, Sequence[float]] | None = None,
        time_limit: float | None = None,
    ) -> Probabilities:
        """`evidence` replaces all that was compiled.

        `probabilities` has new ones by head, where only one choice has that head, or else by position in
        `choices`, with one for each head.
        """
        changes: dict[int, list[float]] = {}
        for key, value in (probabilities or {}).items():
            if isinstance(key, int):
                changes[key] = list(value) if isinstance(value, Iterable) else [value]
                continue

            places = self._places.get(str(key), [])
            if len(places) != 1 or isinstance(value, Iterable):
                cause = f"{len(places)} choices have the head {key}"
                raise UsageError(f"{cause}; give one number for a head of one, or a position in `choices`")
            [(number, position)] = places
            changes.setdefault(number, list(self.choices[number].probabilities))[position] = value

        observed = None if evidence is None else observations(evidence)
        found = self._native.probabilities(observed, list(changes.items()), Limits(time_limit=time_limit))
        return Probabilities(found)
