"""The join engine beside gringo, on the large constraints of a program."""

import itertools
import json
import re
import subprocess
import time
from pathlib import Path
from typing import Any

import clingo
from clingo import ast

from .measure import CLINGO, Bench, Case, row, run, summary

MARRIAGE = """
person(1..50).
likes(A,B,(A*7+B*13)\\50) :- person(A), person(B).
{ match(M,W) } :- person(M), person(W).
:- match(M,V), likes(M,W,S), likes(M,V,T), S > T, match(N,W), likes(W,M,A), likes(W,N,B), A >= B.
"""
EDGE_COLOURING = """
edge(X,Y) :- X = 1..200, Y = 1..200, (X+2*Y)\\3 > 0.
{ red(X,Y) } :- edge(X,Y).
:- red(X,Y), red(X,Z), Y < Z.
"""
PATTERN = """
pattern(K,K*7\\31) :- K = 1..30.
{ at(K,1..80) } :- pattern(K,_).
:- at(K,A), at(L,B), pattern(K,P), pattern(L,Q), A < B, P >= Q.
"""

# A constraint with fewer instances is left out.
LARGE = 100_000


def _plain_constraint(statement: ast.AST) -> str | None:
    """A constraint of atoms and comparisons. Each `_` gets a name, as gringo would merge its instances."""
    if statement.ast_type != ast.ASTType.Rule or str(statement.head) != "#false":
        return None
    literals = [str(literal) for literal in statement.body]
    blank = re.compile(r"(?<![\w'])_(?![\w'])")
    if not literals or any(re.search(r"[{:@]|^not not", text) for text in literals):
        return None
    if any(text.startswith("not ") and blank.search(text) for text in literals):
        return None
    numbers = itertools.count()
    return blank.sub(lambda _: f"Blank{next(numbers)}", f":- {'; '.join(literals)}.")


def _split(case: Case) -> tuple[str, list[str]]:
    """The rest of the program, and its plain constraints."""
    statements: list[ast.AST] = []
    ast.parse_files([str(file) for file in case.files], statements.append)
    plain = [_plain_constraint(statement) for statement in statements]
    rest = [str(statement) for statement, text in zip(statements, plain, strict=True) if text is None]
    return "\n".join(rest), [text for text in plain if text is not None]


def _joined(bench: Bench, rest: Path, constraints: list[str]) -> Any:
    result = run([bench.binary, "join", rest, "--constraints", " ".join(constraints)], bench.limit or 600)
    assert result.code == 0, result.errors
    return json.loads(result.output)


def _gringo_seconds(rest: Path, constraints: list[str]) -> float:
    """Processor time for the constraints alone. An observer without callbacks discards the rules."""
    control = clingo.Control(["--warn=none"])
    control.register_observer(clingo.Observer(), replace=True)
    control.load(str(rest))
    control.add("large", [], " ".join(constraints))
    control.ground([("base", [])])
    start = time.process_time()
    control.ground([("large", [])])
    return time.process_time() - start


def _ground_lines(*files: Path) -> int:
    with subprocess.Popen(
        [*CLINGO, "--mode=gringo", "--warn=none", *files], stdout=subprocess.PIPE
    ) as gringo:
        output = gringo.stdout
        assert output is not None
        return sum(chunk.count(b"\n") for chunk in iter(lambda: output.read(1 << 20), b""))


def compare(bench: Bench) -> None:
    texts = {"marriage": MARRIAGE, "edge-colouring": EDGE_COLOURING, "pattern": PATTERN}
    ratios = []
    row("large constraints", "instances", "estimate", "gringo, s", "join, ms", "speed-up")
    for case in bench.cases(Case(name, [bench.write(f"{name}.lp", text)]) for name, text in texts.items()):
        text, constraints = _split(case)
        rest = bench.write("rest.lp", text)
        sizes = _joined(bench, rest, constraints)["constraints"]
        large = [text for text, size in zip(constraints, sizes, strict=True) if size["instances"] >= LARGE]
        if not large:
            continue

        ours = min((_joined(bench, rest, large) for _ in range(3)), key=lambda result: result["seconds"])
        instances = sum(size["instances"] for size in ours["constraints"])
        expected = _ground_lines(rest, bench.write("large.lp", " ".join(large))) - _ground_lines(rest)
        assert instances == expected, (
            f"{case.name} has {expected} instances, and the engine finds {instances}"
        )

        estimate = round(sum(size["estimate"] or 0 for size in ours["constraints"]))
        theirs = _gringo_seconds(rest, large)
        ratios.append(theirs / ours["seconds"])
        row(case.name, instances, estimate, theirs, 1000 * ours["seconds"], ratios[-1])
    summary("gringo over the join engine", ratios)
