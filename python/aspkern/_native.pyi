from collections.abc import Sequence
from typing import NoReturn, TypedDict, final

from ._settings import CountSettings, InputSettings, Limits, SolveSettings

__version__: str

class _WellFounded(TypedDict):
    true_atoms: list[str]
    false_atoms: list[str]
    undefined_atoms: list[str]

class _Written(TypedDict):
    core: str
    expansion: str
    standalone: str | None
    atoms: int
    rules: int
    size: int

class _Counted(TypedDict):
    total: int
    marginals: list[tuple[str, int]]
    samples: list[list[str]]

class _Explained(TypedDict):
    text: str
    json: str
    core: str | None

class _Reported(TypedDict):
    text: str
    json: str

class _Drawn(TypedDict):
    dot: str
    svg: str
    json: str

@final
class Answers:
    def next(self) -> tuple[list[str], list[int]] | None: ...
    def is_exhausted(self) -> bool: ...
    def close(self) -> None: ...

@final
class Program:
    def __new__(cls, settings: InputSettings, limits: Limits) -> Program: ...
    @staticmethod
    def observed(aspif: bytes) -> Program: ...
    def warnings(self) -> list[str]: ...
    def well_founded_model(self) -> _WellFounded: ...
    def normal_form(self, three: bool, format: str, limits: Limits) -> _Written: ...
    def solve(self, settings: SolveSettings, limits: Limits) -> Answers: ...
    def count(self, settings: CountSettings, limits: Limits) -> _Counted: ...
    def explain(
        self,
        expect: Sequence[str],
        expect_set: Sequence[str] | None,
        why: Sequence[str],
        fixes: bool,
        limits: Limits,
    ) -> _Explained: ...
    def equiv(
        self, other: Program, notion: str, on: Sequence[str], subset: bool, fixes: bool, limits: Limits
    ) -> _Reported: ...
    def graph(
        self, kind: str, around: Sequence[str], conflict: bool, max_nodes: int, limits: Limits
    ) -> _Drawn: ...
    def split(self, parts: int, project: bool, limits: Limits) -> list[str]: ...

def lint(settings: InputSettings, allow: Sequence[str], grounding: bool, limits: Limits) -> _Reported: ...
def run_command(arguments: Sequence[str]) -> NoReturn: ...
