"""aspkern's counter in the place of ProbLog's knowledge compilers. It needs `pip install 'aspkern[problog]'`.

Import `get_evaluatable` from here in place of `problog`, and leave the rest as it is:

    get_evaluatable().create_from(PrologString("0.5::a. query(a).")).evaluate()
"""

import json
from collections.abc import Mapping
from typing import Any

from problog.errors import InconsistentEvidenceError, InvalidValue, ProbLogError
from problog.evaluator import SemiringLogProbability, SemiringProbability
from problog.formula import LogicFormula
from problog.logic import Term

from . import _native
from ._errors import InputError, UsageError
from ._formula import described
from ._probability import finished
from ._settings import Limits, Question

__all__ = ["Evaluatable", "get_evaluatable"]


class Evaluatable:
    """A program that ProbLog has grounded. It also has the methods of that ground `formula`."""

    def __init__(self, formula: Any) -> None:
        self.formula = formula

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "formula"), name)

    @classmethod
    def create_from(cls, model: Any, **options: Any) -> "Evaluatable":
        """From anything that ProbLog can ground, or has grounded. The `options` are its grounder's."""
        return cls(model if isinstance(model, LogicFormula) else LogicFormula.create_from(model, **options))

    createFrom = create_from

    def evaluate(
        self,
        index: int | None = None,
        semiring: Any = None,
        evidence: Mapping[Any, bool | None] | None = None,
        weights: Mapping[Any, Any] | None = None,
        *,
        keep_evidence: bool = False,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        threads: int | None = None,
    ) -> Any:
        """A dict from each query's term to its probability, or the probability of the node `index`.

        As in ProbLog, `evidence` gives other values to the atoms that the program observes, and `weights`
        other probabilities to facts. A semiring other than that of probabilities raises UsageError.
        """
        if semiring is not None and type(semiring) not in (SemiringProbability, SemiringLogProbability):
            raise UsageError("aspkern only computes probabilities, so it takes no other semiring")

        labeled = self.formula.labeled() if index is None else [(Term("node"), index, None)]
        # Numbers keep the queries apart, however their terms are printed.
        queries = [(Term(f"#{number}"), key) for number, (_, key, _) in enumerate(labeled)]
        formula = described(
            self.formula, queries, self._observed(evidence, keep_evidence), self._weights(weights or {})
        )

        limits = Limits(time_limit=time_limit, memory_limit=memory_limit, threads=threads)
        try:
            program = _native.Probabilistic.from_problog(json.dumps({"formula": formula}).encode(), limits)
        except InputError as error:
            kind = InvalidValue if "probabilit" in error.message else ProbLogError
            raise kind(error.message) from None
        try:
            found = finished(program.probabilities(Question([], []), limits), allows_bounds=False)
        except InputError as error:
            raise InconsistentEvidenceError(context=f": {error.message}") from None

        values = {name: float(found[f"#{number}"]) for number, (name, _, _) in enumerate(labeled)}
        return values if index is None else values[Term("node")]

    def _observed(
        self, given: Mapping[Any, bool | None] | None, keeps_others: bool
    ) -> list[tuple[Any, int | None, bool]]:
        observed = []
        for name, key, sign in self.formula.evidence_all():
            stated = sign > 0 if sign and (given is None or keeps_others) else None
            value = (given or {}).get(name, stated)
            if value is not None:
                observed.append((name, key, bool(value)))
        return observed

    def _weights(self, given: Mapping[Any, Any]) -> dict[int, Any]:
        weights = {}
        for name, weight in given.items():
            if isinstance(weight, bool):
                raise UsageError(f"the weight of {name} must be a probability, and {weight} is none")
            key = name if isinstance(name, int) else self.formula.get_node_by_name(name)
            if key is None or abs(key) not in self.formula.get_weights():
                raise UsageError(f"{name} is no probabilistic fact, so it cannot be given a weight")
            weights[abs(key)] = weight if key > 0 else 1 - float(weight)
        return weights


def get_evaluatable(name: str | None = None, semiring: Any = None) -> type[Evaluatable]:
    """The arguments choose a compiler in ProbLog. They are ignored here, as there is only one counter."""
    return Evaluatable
