"""clingo's flags mean what they mean in clingo."""

import json
import os
import random
import re

import pytest
from conftest import clingo_command, clingo_models, command

SEEDS = int(os.environ.get("ASPKERN_SEEDS", "1"))
ATOMS = "abcdefg"
COSTS = "{ a; b; c }. :- not a, not b. :~ a. [2@1] :~ b. [1@1] :~ not c. [1@2] d :- b."
STEPS = "#include <incmode>. #program step(t). p(t). #program check(t). :- query(t), t < 2. #show p/1."


def generate(dice):
    """Choices, atoms that the reduction would take away, and constraints."""

    def body():
        return ", ".join(dice.choice(["", "not "]) + atom for atom in dice.sample(ATOMS, 2))

    rules = ["{ a; b; c; d; e }.", f"f :- {body()}.", f"g :- {body()}.", f"g :- {body()}."]
    return " ".join(rules + [f":- {body()}." for _ in range(3)])


def solve(*flags, stdin):
    return command("solve", *flags, stdin=stdin)


def answers(*flags, stdin, run=solve):
    report = json.loads(run("--outf=2", *flags, stdin=stdin).stdout)
    return [sorted(witness["Value"]) for witness in report["Call"][0].get("Witnesses", [])]


def clingos(*flags, text):
    return [atoms for atoms, _ in clingo_models(text=text, options=flags)]


def test_the_first_answer_set_follows_a_domain_heuristic():
    for seed in range(40 * SEEDS):
        dice = random.Random(seed)
        text = generate(dice)
        for level, atom in enumerate(dice.sample(ATOMS, len(ATOMS)), start=1):
            text += f" #heuristic {atom}. [{level}, {dice.choice(['true', 'false'])}]"
        assert answers("--heuristic=Domain", stdin=text) == clingos("--heuristic=Domain", text=text), text


def test_domrec_gives_the_subset_minimal_answer_sets():
    flags = ["0", "--heuristic=Domain", "--enum-mode=domRec"]
    for seed in range(40 * SEEDS):
        text = generate(random.Random(seed)) + " #show a/0. #show b/0. #show c/0. #show g/0."
        shown = {frozenset(atoms) for atoms in clingos("0", text=text)}
        minimal = sorted(sorted(atoms) for atoms in shown if not any(other < atoms for other in shown))
        assert sorted(answers(*flags, "--dom-mod=5,16", stdin=text)) == minimal, text

        text += "".join(f" #heuristic {atom}. [1, false]" for atom in "abcg")
        assert sorted(answers(*flags, stdin=text)) == minimal, text


@pytest.mark.parametrize(
    "flags",
    [
        "--sign-def=pos",
        "--sign-def=rnd --seed=7",
        "--rand-freq=0.5 --seed=3",
        "--configuration=frumpy --enum-mode=record",
        "--heuristic=Berkmin -e bt --no-init-moms -r L,10",
        "--heuristic=Domain --dom-mod=true,show",
    ],
)
def test_answer_sets_come_in_clingos_order(flags):
    """Without clasp's equivalence preprocessing, which aspkern never uses."""
    for seed in range(3 * SEEDS):
        text = generate(random.Random(seed))
        theirs = answers(0, "--eq=0", *flags.split(), stdin=text, run=clingo_command)
        assert answers(0, *flags.split(), stdin=text) == theirs, text


@pytest.mark.parametrize("flags", ["--opt-strategy=usc", "--opt-strategy=bb,hier", "-t2,split"])
def test_an_optimum_is_clingos(flags):
    ours, theirs = (run("--outf=2", flags, stdin=COSTS) for run in (solve, clingo_command))
    assert json.loads(ours.stdout)["Models"]["Costs"] == json.loads(theirs.stdout)["Models"]["Costs"]


def without_figures(output):
    lines = [line for line in output.splitlines() if not re.search(r"version|Time +:", line)]
    return [re.sub(r"Answer: .*|Models +: .*", "", line) for line in lines]


@pytest.mark.parametrize("text", ["a. b(1).", ":- not a.", "{ a }. :~ not a. [1@1] :~ a. [2@0]", STEPS])
@pytest.mark.parametrize(
    "flags",
    [
        ["--outf=1"],
        ["--outf=1", "-V0"],
        ["-q1", r"--out-ifs=\n"],
        ["-q1", "--out-atomf=%%x(%0).", "--out-ifs=,"],
    ],
)
def test_the_output_is_laid_out_as_clingos(text, flags):
    ours, theirs = solve(*flags, stdin=text), clingo_command(*flags, stdin=text)
    assert (without_figures(ours.stdout), ours.returncode) == (
        without_figures(theirs.stdout),
        theirs.returncode,
    )
