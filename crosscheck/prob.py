"""Compares `aspkern prob` with ProbLog on generated programs. A refusal passes, and another number fails."""

import argparse
import gzip
import json
import math
import re
import signal
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from random import Random
from typing import NoReturn

from problog import get_evaluatable
from problog.engine import DefaultEngine
from problog.evaluator import SemiringProbability
from problog.logic import Constant, Term
from problog.program import PrologString

from .problog_programs import generate

CASES_PER_SEED = 10_000_000
REFUSED = 65
OUT_OF_BUDGET = 75

# Each way to name a program: the file, and the flags. A file `-` is standard input.
NAMINGS = [
    ("p.pl", []),
    ("p.pl", []),
    ("p.problog", []),
    ("p.pl.gz", []),
    ("p.lp", ["--dialect", "problog"]),
    ("-", ["--dialect", "problog"]),
    ("p.txt", []),
    ("-", []),
]


def give_up(*_: object) -> NoReturn:
    raise TimeoutError


def tell_numbers_from_variables() -> None:
    """ProbLog 2.3 numbers the variables of a call -1, -2, and takes them for equal to those constants.

    After `r(Y,Y)`, it then answers `r(-1,Y)` from the same table. That is no meaning to be matched.
    """
    is_equal = Constant.__eq__
    Constant.__eq__ = lambda self, other: not isinstance(other, int) and is_equal(self, other)


def comparable(atom: str) -> str:
    """Without what only the two spellings of one literal differ in."""
    atom = re.sub(r"^not ", r"\\+", atom)
    return re.sub(r"'([a-z]\w*)'", r"\1", atom).replace(" ", "")


def matches(pattern: Term | int | None, term: Term, values: dict[int, Term]) -> bool:
    """In ProbLog's results, a variable is a number, or None for `_`."""
    if not isinstance(pattern, Term):
        return pattern is None or values.setdefault(pattern, term) == term
    pairs = zip(pattern.args, term.args, strict=False)
    return pattern.signature == term.signature and all(matches(*pair, values) for pair in pairs)


def is_instance(atom: Term, queries: list[Term]) -> bool:
    """ProbLog also lists a query that has no instances, and for `p(X,X)` it may list `p(1,2)`."""
    return bool(atom.is_ground()) and any(matches(query, atom, {}) for query in queries)


def problogs(text: str) -> dict[str, float] | str:
    """By query, or the name of ProbLog's error."""
    signal.setitimer(signal.ITIMER_PROF, 3)
    try:
        engine = DefaultEngine()
        database = engine.prepare(PrologString(text))
        asked = [query for (query,) in engine.query(database, Term("query", None))]
        formula = get_evaluatable("sdd").create_from(engine.ground_all(database))
        found = formula.evaluate(semiring=SemiringProbability())
        return {comparable(str(atom)): value for atom, value in found.items() if is_instance(atom, asked)}
    except Exception as error:
        return type(error).__name__
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def ours(
    binary: Path, text: str, name: str, flags: list[str], folder: Path
) -> subprocess.CompletedProcess[str]:
    if name != "-":
        (folder / name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    words = [str(binary), "prob", "--json", "--threads", "1", "--time-limit", "10", *flags, name]
    return subprocess.run(words, input=text, capture_output=True, text=True, cwd=folder)


def judge(run: subprocess.CompletedProcess[str], text: str) -> tuple[str, str | None]:
    """The kind of outcome, and what is wrong if anything is."""
    if run.returncode == REFUSED and "__p_" not in run.stderr:
        return "refused", None
    # A `between` may have billions of values. ProbLog only meets that if a query leads there.
    if run.returncode == OUT_OF_BUDGET and "--grounder problog" in run.stderr:
        return "refused, as grounding takes too long", None
    if run.returncode:
        return "failed", f"exit {run.returncode}: {run.stderr}"

    expected = problogs(text)
    if isinstance(expected, str):
        return f"answered, where ProbLog ends with {expected}", None
    found = {comparable(query["atom"]): query for query in json.loads(run.stdout)["queries"]}
    for atom in found.keys() | expected.keys():
        # Either side may leave out an instance that no world has.
        bounds = [found[atom][end] if atom in found else 0 for end in ("lower", "upper")]
        if not all(math.isclose(bound, expected.get(atom, 0), abs_tol=1e-9) for bound in bounds):
            return "differed", f"{atom} is {bounds}, and in ProbLog {expected.get(atom)}"
    return "agreed", None


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m crosscheck.prob", description=__doc__)
    parser.add_argument("--bin", type=Path, required=True, help="the aspkern to test")
    parser.add_argument("--programs", type=int, default=300, help="how many cases to run")
    parser.add_argument("--seed", type=int, default=0, help="each seed has cases of its own")
    parser.add_argument("--case", type=int, help="print and run just the case with this number")
    parser.add_argument("--verbose", action="store_true", help="also list the cases that did not agree")
    args = parser.parse_args()

    warnings.simplefilter("ignore")
    tell_numbers_from_variables()
    signal.signal(signal.SIGPROF, give_up)
    first = args.seed * CASES_PER_SEED
    kinds: Counter[str] = Counter()
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for number in range(first, first + args.programs) if args.case is None else [args.case]:
            text, (name, flags) = generate(number), Random(-number).choice(NAMINGS)
            # A directive without a sign of ProbLog's is a constraint, and so a sign of clingo's.
            if not flags and name in ("p.txt", "-") and ":- p0." in text.splitlines():
                flags = ["--dialect", "problog"]
            run = ours(args.bin.resolve(), text, name, flags, Path(folder))
            kind, fault = judge(run, text)

            kinds[kind] += 1
            failures += fault is not None
            if args.case is not None:
                print(text, run.stdout, run.stderr, problogs(text), sep="\n")
            if fault or args.verbose and kind != "agreed":
                cause = fault or run.stderr.partition("\n")[0]
                print(f"case {number} ({' '.join([*flags, name])}): {kind}: {cause}", flush=True)

    for kind, count in sorted(kinds.items()):
        print(f"{count:7}  {kind}")
    # Refusing everything must not pass.
    is_vacuous = kinds.total() >= 100 and kinds["agreed"] < kinds.total() / 4
    return int(failures > 0 or is_vacuous)


sys.exit(main())
