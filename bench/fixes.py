"""How often a fix of `explain` undoes a slip that has left a program without an answer set."""

import itertools
import json
import multiprocessing
import random
from collections import Counter
from collections.abc import Iterator

import clingo

from .measure import EXAMPLES, Bench, Case, row
from .measure import run as timed
from .slips import KINDS, Slip, slips

MAX_ANSWER_SETS = 5000
CONFLICTS = 100_000
SECONDS = 3
# So many slips of a kind are tried for one that leaves no answer set.
TRIES = 8

Texts = dict[str, str]


def answer_sets(texts: Texts, most: int = MAX_ANSWER_SETS) -> set[frozenset[str]] | None:
    """Nothing if clingo rejects the program, or if they are too many or too hard to find."""
    # A slip can make grounding endless, and only a process can be stopped in that.
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(solve, (texts, most)).get(SECONDS)
        except multiprocessing.TimeoutError:
            return None


def solve(texts: Texts, most: int) -> set[frozenset[str]] | None:
    options = [str(most + 1), "--opt-mode=ignore", f"--solve-limit={CONFLICTS}"]
    control = clingo.Control(options, logger=lambda *_: None)
    try:
        control.add("\n".join(texts.values()))
        control.ground([("base", [])])
    except RuntimeError:
        return None
    found: set[frozenset[str]] = set()
    result = control.solve(on_model=lambda model: found.add(frozenset(map(str, model.symbols(shown=True)))))
    return found if result.exhausted else None


def fatal_slips(right: Texts, seed: str) -> Iterator[tuple[str, Slip]]:
    """With their files, and no two of one kind."""
    generator = random.Random(seed)
    for kind in generator.sample(list(KINDS), len(KINDS)):
        file = generator.choices(list(right), [len(text) + 1 for text in right.values()])[0]
        for slip in itertools.islice(slips(right[file], kind, generator), TRIES):
            if answer_sets({**right, file: slip.made_in(right[file])}, 0) == set():
                yield file, slip
                break


def fixed(texts: Texts, edits: list[dict[str, str]]) -> Texts:
    result = {name: text.encode() for name, text in texts.items()}
    for edit in reversed(edits):
        text = result[edit["file"]]
        result[edit["file"]] = text[: int(edit["start"])] + edit["text"].encode() + text[int(edit["end"]) :]
    return {name: text.decode() for name, text in result.items()}


def run(bench: Bench) -> None:
    generated = [
        Case("colouring", [EXAMPLES / "colouring.lp", EXAMPLES / "petersen.lp"]),
        Case("colouring-cycles", [EXAMPLES / "colouring-cycles.lp", EXAMPLES / "petersen.lp"]),
        bench.example("hamiltonian", "grid", n=4),
        bench.example("reliability", "grid", n=2),
        bench.example("queens", n=6),
    ]
    row("", "seconds", "rank")
    ranks: Counter[int | None] = Counter()
    for case in bench.cases(generated):
        right = {str(bench.scratch / f"slip-{file.name}"): file.read_text() for file in case.files}
        wanted = answer_sets(right)
        for file, slip in itertools.islice(fatal_slips(right, case.name), bench.seeds if wanted else 0):
            wrong = {**right, file: slip.made_in(right[file])}
            paths = [bench.write(name, text) for name, text in wrong.items()]
            ours = timed([bench.binary, "explain", "--json", *paths], bench.limit or 10)
            fixes = [] if ours.timed_out else json.loads(ours.output)["fixes"]

            undoes = [answer_sets(fixed(wrong, fix["edits"])) == wanted for fix in fixes]
            rank = undoes.index(True) + 1 if any(undoes) else None
            ranks[rank] += 1
            row(f"{case.name[:22]} {slip.kind}", ours.seconds, rank)

    total = ranks.total()
    print(f"of {total} slips, the first fix undoes {ranks[1]}, and one of three {total - ranks[None]}")
