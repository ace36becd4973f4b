"""clingo's ground program, as an observer sees it."""

import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import clingo

from .errors import Invalid

GROUNDING_SECONDS = 3


@dataclass(frozen=True)
class Source:
    """Files of the scratch folder, and `name=value` for each constant."""

    files: tuple[str, ...]
    constants: tuple[str, ...] = ()


class Rule(NamedTuple):
    """A body holds if the weights of its true literals reach the bound."""

    is_choice: bool
    head: Sequence[int]
    bound: int
    body: Sequence[tuple[int, int]]


class Show(NamedTuple):
    symbol: clingo.Symbol
    condition: Sequence[int]


class Edge(NamedTuple):
    start: int
    end: int
    condition: Sequence[int]


class Ground(clingo.Observer):
    """Atoms are positive numbers, and a negative number is the default negation of an atom."""

    def __init__(self, control: clingo.Control) -> None:
        self.control = control
        self.rules: list[Rule] = []
        self.shows: list[Show] = []
        self.edges: list[Edge] = []
        self.projection: set[int] | None = None
        self.terms_from_priority: dict[int, list[tuple[int, int]]] = {}
        self.value_from_external: dict[int, clingo.TruthValue] = {}

    def rule(self, choice: bool, head: Sequence[int], body: Sequence[int]) -> None:
        self.rules.append(Rule(choice, head, len(body), [(literal, 1) for literal in body]))

    def weight_rule(
        self, choice: bool, head: Sequence[int], lower_bound: int, body: Sequence[tuple[int, int]]
    ) -> None:
        self.rules.append(Rule(choice, head, lower_bound, body))

    def minimize(self, priority: int, literals: Sequence[tuple[int, int]]) -> None:
        self.terms_from_priority.setdefault(priority, []).extend(literals)

    def project(self, atoms: Sequence[int]) -> None:
        self.projection = {*(self.projection or ()), *atoms}

    def output_atom(self, symbol: clingo.Symbol, atom: int) -> None:
        self.shows.append(Show(symbol, [atom] if atom else []))

    def output_term(self, symbol: clingo.Symbol, condition: Sequence[int]) -> None:
        self.shows.append(Show(symbol, condition))

    def external(self, atom: int, value: clingo.TruthValue) -> None:
        if self.value_from_external.get(atom) != clingo.TruthValue.Release:
            self.value_from_external[atom] = value

    def acyc_edge(self, node_u: int, node_v: int, condition: Sequence[int]) -> None:
        self.edges.append(Edge(node_u, node_v, condition))

    @cached_property
    def atom_from_symbol(self) -> dict[clingo.Symbol, int]:
        """The atoms that have names, shown or not."""
        return {atom.symbol: atom.literal for atom in self.control.symbolic_atoms if atom.literal}

    def costs(self, holds: Callable[[int], bool]) -> tuple[int, ...]:
        levels = sorted(self.terms_from_priority.items(), reverse=True)
        return tuple(sum(weight for literal, weight in terms if holds(literal)) for _, terms in levels)

    def projected_atoms(self, mode: str) -> set[int]:
        """The atoms that tell answer sets apart under `--project=mode`."""
        if mode == "project" or mode == "auto" and self.projection is not None:
            return self.projection or set()

        counted = [show for show in self.shows if not str(show.symbol).startswith("_")]
        return {abs(literal) for show in counted for literal in show.condition}


@contextmanager
def fatal_after(seconds: float) -> Iterator[None]:
    """Ends this process after so much CPU time. Nothing gentler interrupts the grounder."""
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def new_control(source: Source, *options: str) -> clingo.Control:
    constants = [f"--const={constant}" for constant in source.constants]
    try:
        return clingo.Control([*options, "--warn=none", *constants], logger=lambda _code, _message: None)
    except RuntimeError as error:
        raise Invalid(str(error)) from None


def load_and_ground(control: clingo.Control, folder: Path, source: Source) -> None:
    """Raises RuntimeError, as clingo does."""
    with fatal_after(GROUNDING_SECONDS):
        if source.files[0].endswith(".aspif"):
            control.load_aspif([str(folder / name) for name in source.files])
        else:
            # `load` would settle each file's constants before it reads the next, unlike clingo's command.
            control.add("".join(f'#include "{folder / name}".' for name in source.files))

        control.ground()


def write_aspif(folder: Path, source: Source, name: str) -> None:
    control = new_control(source)
    control.register_backend(clingo.BackendType.Aspif, str(folder / name), replace=True)
    try:
        load_and_ground(control, folder, source)
    except RuntimeError as error:
        raise Invalid(str(error)) from None

    # This only ends the step. The file is closed with the control.
    control.solve()
