"""Turns ProbLog's ground formula into the data that the counter reads.

The command runs this file as a script for `--grounder problog`, so it imports nothing else of the package.
"""

import sys

# A file in the working folder must not take the place of a module.
if __name__ == "__main__" and sys.path[0] == "":
    del sys.path[0]

import json
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

Place = tuple[str, int] | None

# ProbLog takes a probability that is outside 0 to 1 by this much.
TOLERANCE = 1e-9


def _probability(weight: Any) -> float:
    from problog.errors import InvalidValue

    try:
        value = float(weight)
    except (TypeError, ValueError, AttributeError):
        value = float("nan")
    if not -TOLERANCE <= value <= 1 + TOLERANCE:
        raise InvalidValue(f"{weight} is no probability", location=getattr(weight, "location", None))
    return min(1.0, max(0.0, value))


def _named(formula: Any, name: Any, key: int | None, value: bool) -> dict[str, Any]:
    while name.is_negated():
        name, key, value = -name, formula.negate(key), not value
    return {"name": str(name), "key": key, "value": value}


def described(
    formula: Any,
    queries: Iterable[tuple[Any, int | None]],
    evidence: Iterable[tuple[Any, int | None, bool]],
    weights: Mapping[int, Any],
    place_of: Callable[[Any], Place] = lambda _: None,
) -> dict[str, Any]:
    """`weights` replace those of some nodes, and `place_of` tells where an atom's statement stands."""
    from problog.constraint import ConstraintAD
    from problog.errors import GroundingError

    if not all(isinstance(constraint, ConstraintAD) for constraint in formula.constraints()):
        raise GroundingError("the formula has constraints other than annotated disjunctions")

    nodes: list[object] = []
    choices: dict[object, dict[str, Any]] = {}
    for key, node, kind in formula:
        nodes.append("atom" if kind == "atom" else {"and" if kind == "conj" else "or": node.children})
        # The extra atom of an annotated disjunction stands for no head, and nothing reads it.
        if kind == "atom" and not node.is_extra:
            group = key if node.group is None else (node.group,)
            if group not in choices:
                choices[group] = {"heads": [], "place": place_of(node)}
            weight = weights.get(key, formula.get_weights()[key])
            # None and False are how ProbLog weighs an atom that is true, and one that is false.
            probability = 1.0 if weight is None else _probability(weight)
            choices[group]["heads"].append((key, str(node.name), probability))

    return {
        "nodes": nodes,
        "choices": list(choices.values()),
        "queries": [_named(formula, name, key, True) for name, key in queries],
        "evidence": [_named(formula, *observation) for observation in evidence],
    }


def _ground(files: list[tuple[str, str]], queries: list[str], evidence: list[str]) -> dict[str, Any]:
    from problog.engine import DefaultEngine
    from problog.errors import ProbLogError
    from problog.program import PrologString

    for flag, word, literals in [("--query", "query", queries), ("--evidence", "evidence", evidence)]:
        files += [(flag, f"{word}(({literal.strip().rstrip('.')})).") for literal in literals]
    first = Path(files[0][0]).absolute()
    program = PrologString(
        "\n".join(text for _, text in files), source_root=str(first.parent), source_files=[str(first)]
    )

    def place(location: Any) -> Place:
        """From a file, a line and a column, or from a file's number and an offset in it."""
        if location and len(location) == 2:
            location = database.lineno(location)
        if not location:
            return None
        file, line, _ = location
        if file not in (None, str(first)):
            return file, line
        for name, text in files:
            if line <= text.count("\n") + 1:
                return name, line
            line -= text.count("\n") + 1
        return None

    def place_of(atom: Any) -> Place:
        statement = database.get_node(atom.identifier) if atom.group is None else atom.probability
        return place(getattr(statement, "location", None))

    engine, database = DefaultEngine(), program
    try:
        database = engine.prepare(program)
        formula = engine.ground_all(database)
        observed = [(name, key, sign > 0) for name, key, sign in formula.evidence_all() if sign]
        return {"formula": described(formula, formula.queries(), observed, {}, place_of)}
    except ProbLogError as error:
        cause = getattr(error, "base_message", error)
        return {"refusal": {"cause": str(cause), "place": place(getattr(error, "location", None))}}
    except Exception as error:
        # ProbLog lets Python's own errors through, as for a string in arithmetic.
        return {"refusal": {"cause": f"{type(error).__name__}: {error}", "place": None}}


def main() -> None:
    # What the program writes goes to standard error, beside our result.
    with os.fdopen(os.dup(1), "w") as result:
        os.dup2(2, 1)
        warnings.simplefilter("ignore")
        sys.setrecursionlimit(10_000)
        if find_spec("problog") is None:
            reply: dict[str, Any] = {"not_installed": {"python": sys.executable}}
        else:
            reply = _ground(**json.loads(Path(sys.argv[1]).read_bytes()))
        result.write(json.dumps(reply))


if __name__ == "__main__":
    main()
