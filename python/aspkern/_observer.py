"""Takes the ground program from the user's own clingo.Control, so scripts and @-functions still work."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

from . import _native
from ._program import Program
from ._recorder import Recorder

if TYPE_CHECKING:
    import clingo


class Observer:
    """Records what `control` grounds from now on. Make it before grounding, and call `program` after.

    clingo still gets the program too, so the control can go on to solve it.
    """

    def __init__(self, control: "clingo.Control") -> None:
        self._control = control
        self._recorder = Recorder()
        # clingo asks only for the methods that an observer has, and need not be imported for that.
        control.register_observer(self._recorder)  # type: ignore[arg-type]
        # clingo tells no observer when it takes statements back.
        _before(control, "remove_minimize", self._recorder.minimize_lines.clear)
        _before(control, "replace_project", self._recorder.project_lines.clear)

    def program(self) -> Program:
        """All that has been grounded so far, with the externals as they are now assigned."""
        self._recorder.name_atoms(self._control)
        return Program._wrap(_native.Program.observed(self._recorder.aspif()))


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
