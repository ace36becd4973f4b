"""Takes the ground program from the user's own clingo.Control, so scripts and @-functions still work."""

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from . import _native
from ._program import Program

if TYPE_CHECKING:
    import clingo


class Observer:
    """Records what `control` grounds from now on. Make it before grounding, and call `program` after.

    clingo still gets the program too, so the control can go on to solve it.
    """

    def __init__(self, control: "clingo.Control") -> None:
        self._control = control
        self._recorder = _Recorder()
        # clingo asks only for the methods that an observer has, and need not be imported for that.
        control.register_observer(self._recorder)  # type: ignore[arg-type]
        # clingo tells no observer when it takes statements back.
        _before(control, "remove_minimize", self._recorder.minimize_lines.clear)
        _before(control, "replace_project", self._recorder.project_lines.clear)

    def program(self) -> Program:
        """All that has been grounded so far, with the externals as they are now assigned."""
        atoms = (atom for atom in self._control.symbolic_atoms if atom.literal > 0)
        names = [f"10 name {atom.literal} {atom.symbol}" for atom in atoms]
        recorder = self._recorder
        lines = ["asp 1 0 0", *recorder.lines, *recorder.minimize_lines, *recorder.project_lines, *names, "0"]
        return Program._wrap(_native.Program.observed("\n".join(lines).encode()))


def _before(control: "clingo.Control", method: str, action: Callable[[], None]) -> None:
    """Makes this control do `action` before each call of a method, if its version of clingo has that."""
    original = getattr(control, method, None)
    if original is None:
        return

    @functools.wraps(original)
    def wrapped(*arguments: object, **keywords: object) -> object:
        action()
        return original(*arguments, **keywords)

    setattr(control, method, wrapped)


def _counted(numbers: Sequence[int]) -> str:
    return " ".join(map(str, [len(numbers), *numbers]))


def _weighted(terms: Sequence[tuple[int, int]]) -> str:
    return " ".join([str(len(terms)), *(f"{literal} {weight}" for literal, weight in terms)])


class _Recorder:
    """Writes each statement as a line of aspif. Assumptions belong to one call of solve, and are left out."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.minimize_lines: list[str] = []
        self.project_lines: list[str] = []

    def rule(self, choice: bool, head: Sequence[int], body: Sequence[int]) -> None:
        self.lines.append(f"1 {int(choice)} {_counted(head)} 0 {_counted(body)}")

    def weight_rule(
        self, choice: bool, head: Sequence[int], bound: int, body: Sequence[tuple[int, int]]
    ) -> None:
        self.lines.append(f"1 {int(choice)} {_counted(head)} 1 {bound} {_weighted(body)}")

    def minimize(self, priority: int, terms: Sequence[tuple[int, int]]) -> None:
        self.minimize_lines.append(f"2 {priority} {_weighted(terms)}")

    def project(self, atoms: Sequence[int]) -> None:
        self.project_lines.append(f"3 {_counted(atoms)}")

    def output_atom(self, symbol: "clingo.Symbol", atom: int) -> None:
        self.output_term(symbol, [atom] if atom else [])

    def output_term(self, symbol: "clingo.Symbol", condition: Sequence[int]) -> None:
        text = str(symbol)
        self.lines.append(f"4 {len(text.encode())} {text} {_counted(condition)}")

    def external(self, atom: int, value: "clingo.TruthValue") -> None:
        self.lines.append(f"5 {atom} {value.value}")

    def heuristic(
        self, atom: int, kind: "clingo.HeuristicType", bias: int, priority: int, condition: Sequence[int]
    ) -> None:
        self.lines.append(f"7 {kind.value} {atom} {bias} {priority} {_counted(condition)}")

    def acyc_edge(self, source: int, target: int, condition: Sequence[int]) -> None:
        self.lines.append(f"8 {source} {target} {_counted(condition)}")

    def theory_atom(self, atom: int, term: int, elements: Sequence[int]) -> None:
        self.lines.append(f"9 5 {atom} {term} {_counted(elements)}")

    def theory_atom_with_guard(
        self, atom: int, term: int, elements: Sequence[int], operator: int, guard: int
    ) -> None:
        self.theory_atom(atom, term, elements)
