"""A ground program, and everything that can be asked of it."""

import json
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Literal

from . import _native
from ._errors import InputError, UsageError
from ._grounder import Grounder
from ._results import AnswerSet, AnswerSets, Equivalence, Explanation, Graph, NormalForm, WellFoundedModel
from ._settings import CountSettings, InputSettings, Limits, SolveSettings, named_texts, spelled_constants

Format = Literal["lp", "aspif", "smodels", "dimacs"]


def _words(items: str | Iterable[object]) -> list[str]:
    """One string stands for a list of one, and a clingo.Symbol for its text."""
    return [items] if isinstance(items, str) else [str(item) for item in items]


class Program:
    """A program, read from `files` and `text` and grounded at once.

    Programs with or without variables, aspif and smodels are all taken. `constants` is clingo's `-c`, and
    `grounder` an outside command that writes aspif. With a `context`, your own clingo grounds, and `@f(X)`
    calls `context.f`; it may be called again for an explanation. `steps` takes an incremental program with
    that many steps.

    Wherever they occur, `time_limit` is in seconds and `memory_limit` in bytes for the whole process; past
    either, BudgetError is raised. `threads` defaults to the number of cores, up to eight. Long calls release
    the GIL and obey Ctrl-C.
    """

    def __init__(
        self,
        *files: str | PathLike[str],
        text: str | bytes | None = None,
        constants: Mapping[str, object] | None = None,
        grounder: str | None = None,
        context: object | None = None,
        steps: int | None = None,
        ground_limit: int | None = None,
        time_limit: float | None = None,
    ) -> None:
        if grounder is not None and context is not None:
            raise UsageError("a context is for your own clingo, so it cannot go with a grounder")
        host = None if context is None else Grounder(context)
        settings = InputSettings(
            files=files,
            texts=named_texts(text),
            constants=spelled_constants(constants),
            grounder=grounder,
            host=host,
            steps=steps,
            ground_limit=ground_limit,
        )
        try:
            self._native = _native.Program(settings, Limits(time_limit=time_limit))
        except InputError:
            if host and host.failure:
                raise host.failure from None
            raise

    @classmethod
    def _wrap(cls, native: _native.Program) -> "Program":
        program = cls.__new__(cls)
        program._native = native
        return program

    @property
    def warnings(self) -> list[str]:
        """What the grounder had to say about input that it accepted."""
        return self._native.warnings()

    def well_founded_model(self) -> WellFoundedModel:
        """The well-founded model, exact for normal programs."""
        model = self._native.well_founded_model()
        return WellFoundedModel(
            frozenset(model["true_atoms"]),
            frozenset(model["false_atoms"]),
            frozenset(model["undefined_atoms"]),
        )

    def kernel(self, format: Format = "lp", *, time_limit: float | None = None) -> NormalForm:
        """The kernel. A head cycle raises InputError."""
        limits = Limits(time_limit=time_limit)
        return NormalForm(**self._native.normal_form(three=False, format=format, limits=limits))

    def three_kernel(self, format: Format = "lp", *, time_limit: float | None = None) -> NormalForm:
        """The 3-kernel. A head cycle raises InputError."""
        limits = Limits(time_limit=time_limit)
        return NormalForm(**self._native.normal_form(three=True, format=format, limits=limits))

    def solve(
        self,
        models: int = 0,
        *,
        project: bool = False,
        opt_mode: Literal["opt", "optN", "enum", "ignore"] = "opt",
        consequences: Literal["brave", "cautious"] | None = None,
        engine: Literal["auto", "kernel", "clasp"] = "auto",
        time_limit: float | None = None,
        threads: int | None = None,
    ) -> AnswerSets:
        """Up to `models` answer sets, or all for 0, found while they are read.

        As in clingo, with `#minimize` or `consequences` each result improves on the one before. For a hard
        program say `models=1`, which lets both engines race.
        """
        settings = SolveSettings(
            models=models, project=project, opt_mode=opt_mode, consequences=consequences, engine=engine
        )
        return AnswerSets(self._native.solve(settings, Limits(time_limit=time_limit, threads=threads)))

    def count(
        self,
        *,
        project: bool = False,
        assume: str | Iterable[object] = (),
        time_limit: float | None = None,
        memory_limit: int | None = None,
        threads: int | None = None,
    ) -> int:
        """The exact number of answer sets in which the literals of `assume`, such as "not p(1)", hold."""
        settings = CountSettings(project=project, assume=_words(assume))
        limits = Limits(time_limit=time_limit, memory_limit=memory_limit, threads=threads)
        return self._native.count(settings, limits)["total"]

    def marginals(
        self,
        *,
        project: bool = False,
        assume: str | Iterable[object] = (),
        time_limit: float | None = None,
        memory_limit: int | None = None,
        threads: int | None = None,
    ) -> dict[str, int]:
        """For each shown atom, the exact number of answer sets that hold it."""
        settings = CountSettings(project=project, assume=_words(assume), marginals=True)
        limits = Limits(time_limit=time_limit, memory_limit=memory_limit, threads=threads)
        return dict(self._native.count(settings, limits)["marginals"])

    def sample(
        self,
        samples: int,
        *,
        seed: int = 0,
        project: bool = False,
        assume: str | Iterable[object] = (),
        time_limit: float | None = None,
        memory_limit: int | None = None,
    ) -> list[AnswerSet]:
        """Answer sets drawn independently and uniformly. The list is empty if there are none."""
        settings = CountSettings(project=project, assume=_words(assume), samples=samples, seed=seed)
        limits = Limits(time_limit=time_limit, memory_limit=memory_limit)
        drawn = self._native.count(settings, limits)["samples"]
        return [AnswerSet(tuple(atoms)) for atoms in drawn]

    def explain(
        self,
        expect: str | Iterable[object] = (),
        *,
        expect_set: Iterable[object] | None = None,
        why: str | Iterable[object] = (),
        fixes: bool = True,
        time_limit: float | None = None,
        threads: int | None = None,
    ) -> Explanation:
        """Why there is no answer set, or no optimal one in which the literals of `expect` hold.

        `expect_set` asks the same of a whole answer set, and `why` asks how its atoms are derived. The search
        for `fixes` takes some seconds at most, or what is left of `time_limit`.
        """
        whole = None if expect_set is None else _words(expect_set)
        limits = Limits(time_limit=time_limit, threads=threads)
        result = self._native.explain(_words(expect), whole, _words(why), fixes, limits)
        return Explanation(result["text"], json.loads(result["json"]), result["core"])

    def equiv(
        self,
        other: "Program",
        *,
        notion: Literal["answer_sets", "inputs", "strong"] = "answer_sets",
        on: str | Iterable[str] = (),
        subset: bool = False,
        fixes: bool = True,
        time_limit: float | None = None,
    ) -> Equivalence:
        """Whether both have the same answer sets, on the shown atoms or on predicates such as "p/2".

        With `subset`, `other` may keep only some, if it has one whenever this has. `fixes` change `other`.
        """
        limits = Limits(time_limit=time_limit)
        result = self._native.equiv(other._native, notion, _words(on), subset, fixes, limits)
        return Equivalence(result["text"], json.loads(result["json"]))

    def graph(
        self,
        kind: Literal["predicates", "atoms", "edg", "coloured_edg", "cycles"] = "predicates",
        *,
        around: str | Iterable[object] = (),
        conflict: bool = False,
        max_nodes: int = 100,
        time_limit: float | None = None,
    ) -> Graph:
        """A graph, focused on the atoms of `around` or on the conflict if asked. 0 nodes means all."""
        drawn = self._native.graph(kind, _words(around), conflict, max_nodes, Limits(time_limit=time_limit))
        return Graph(drawn["dot"], drawn["svg"], json.loads(drawn["json"]))

    def split(self, parts: int, *, project: bool = False, time_limit: float | None = None) -> list[str]:
        """Standalone programs in aspif whose answer sets, or with `project` projections, partition these."""
        return self._native.split(parts, project, Limits(time_limit=time_limit))
