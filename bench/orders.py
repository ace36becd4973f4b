"""What keeps a comparison of solvers fair: several orders of the rules, and families that were held out."""

import random
from pathlib import Path

BLOCK = 64

HALVES = ("tuned on", "held out")

# The portfolio's settings were chosen on the cases whose names start like this, and on no others.
TUNED_ON = (
    *("argumentation", "combined-configuration", "grammar", "hamiltonian", "labyrinth", "partner-units"),
    *("qualitative-spatial", "ricochet", "vertex-cover", "weighted-sequence"),
    *("bayesian", "crossing", "steiner", "system-synthesis", "timetabling", "tsp"),
)


def half_of(case: str) -> str:
    return HALVES[0] if case.startswith(TUNED_ON) else HALVES[1]


def shuffled(aspif: Path, seed: int) -> Path:
    """Seed 0 is the program as ground. The others shuffle its rules within blocks, which changes the
    numbering and the search, and keeps the locality that a grounder's output has."""
    if seed == 0:
        return aspif
    header, *statements, end = aspif.read_text().splitlines(keepends=True)
    rng, path = random.Random(seed), aspif.with_name(f"shuffled-{seed}.aspif")
    blocks = (statements[start : start + BLOCK] for start in range(0, len(statements), BLOCK))
    path.write_text(
        "".join([header, *(line for block in blocks for line in rng.sample(block, len(block))), end])
    )
    return path
