"""Grounds with the user's clingo, so that `@` terms can call the methods of their context."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ._errors import UsageError
from ._recorder import Recorder

# A part's name, and the value of its parameter if it has one.
Part = tuple[str, int | None]

# How many statements go by between two looks at the time limit.
_STRIDE = 256


@dataclass(frozen=True)
class Reply:
    """The native half reads these fields by name."""

    status: Literal["grounded", "rejected", "bad constant", "too large"]
    aspif: bytes = b""
    messages: list[str] = field(default_factory=list)


class _StopError(Exception):
    """Ends clingo's work from within a callback."""


class _LimitedRecorder(Recorder):
    def __init__(self, limit: int, is_spent: Callable[[], bool]) -> None:
        super().__init__()
        self._left = limit
        self._is_spent = is_spent

    def see_rule(self) -> None:
        self._left -= 1
        if self._left < 0 or (self._left % _STRIDE == 0 and self._is_spent()):
            raise _StopError

    def end_step(self) -> None:
        """All has been emitted by now, and there is nothing to solve."""
        raise _StopError


class Grounder:
    """It is called again whenever aspkern has a question about the source, as for an explanation."""

    def __init__(self, context: object) -> None:
        try:
            import clingo  # noqa: F401
        except ImportError:
            raise UsageError("context= grounds with your own clingo; pip install clingo") from None
        self._context = context
        # What the context has raised last.
        self.failure: Exception | None = None

    def ground(
        self,
        text: str,
        arguments: list[str],
        calls: Sequence[Sequence[Part]],
        limit: int,
        is_spent: Callable[[], bool],
    ) -> Reply:
        import clingo

        messages: list[str] = []
        try:
            control = clingo.Control(arguments, logger=lambda _, message: messages.append(message))
        except RuntimeError as error:
            return Reply("bad constant", messages=messages or [str(error)])

        recorder = _LimitedRecorder(limit, is_spent)
        control.register_observer(recorder, replace=True)  # type: ignore[arg-type]
        try:
            control.add("base", [], text)
            for parts in calls:
                symbols = [(name, [] if value is None else [clingo.Number(value)]) for name, value in parts]
                control.ground(symbols, context=self._context)
                recorder.lines.append("10 step")
        except _StopError:
            return Reply("too large")
        except Exception as error:
            if not any("error: " in message for message in messages):
                self.failure = error
                messages.append(f"grounding raised {error!r}")
            return Reply("rejected", messages=messages)

        recorder.name_atoms(control)
        # Some statements are only emitted when the step ends. clingo may report our stop as its own error.
        with contextlib.suppress(_StopError, RuntimeError):
            control.solve()
        return Reply("grounded", recorder.aspif(), messages)
