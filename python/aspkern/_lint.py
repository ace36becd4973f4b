"""Likely mistakes in a program."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Literal

from . import _native
from ._settings import Dialect, InputSettings, Limits, named_texts, spelled_constants


@dataclass(frozen=True)
class Diagnostic:
    """One finding. Lines and columns count from 1, and the end is the place after its last character."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    severity: Literal["error", "warning", "hint"]
    code: str
    message: str
    reason: str
    suggestion: str | None


@dataclass(frozen=True, repr=False)
class Lints:
    """The findings in the order of the text. It iterates over them, and prints as `aspkern lint` does."""

    diagnostics: tuple[Diagnostic, ...]
    grounded: bool
    text: str

    @property
    def clean(self) -> bool:
        """Whether there is no error and no warning. There may be hints."""
        return all(diagnostic.severity == "hint" for diagnostic in self.diagnostics)

    def __iter__(self) -> Iterator[Diagnostic]:
        return iter(self.diagnostics)

    def __len__(self) -> int:
        return len(self.diagnostics)

    def __repr__(self) -> str:
        return self.text


def lint(
    *files: str | PathLike[str],
    text: str | bytes | None = None,
    constants: Mapping[str, object] | None = None,
    allow: str | Iterable[str] = (),
    grounding: bool = True,
    steps: int | None = None,
    dialect: Dialect | None = None,
    time_limit: float | None = None,
) -> Lints:
    """Checks `files` and `text` as one program. A syntax error is a finding, and raises nothing.

    `allow` has the codes of the checks to leave out. A program with all its input is also grounded, unless
    `grounding` is false. `dialect` names the language of a probabilistic program.
    """
    settings = InputSettings(
        files=files,
        texts=named_texts(text),
        constants=spelled_constants(constants),
        grounder=None,
        host=None,
        steps=steps,
        ground_limit=None,
        dialect=dialect,
    )
    allowed = [allow] if isinstance(allow, str) else list(allow)
    result = _native.lint(settings, allowed, grounding, Limits(time_limit=time_limit))
    data = json.loads(result["json"])
    return Lints(
        tuple(Diagnostic(**fields) for fields in data["diagnostics"]), data["grounded"], result["text"]
    )
