"""Checks on whole programs, against clingo: the examples, or each folder in $ASPKERN_CASES."""

import os
from pathlib import Path

import aspkern
import pytest
from conftest import EXAMPLES, clingo_models

OWN = [
    ["colouring", "petersen"],
    ["colouring-cycles", "petersen"],
    ["hamiltonian", "petersen"],
    ["queens"],
    ["game"],
]
FOLDER = os.environ.get("ASPKERN_CASES")
CASES = (
    {case.name: sorted(case.glob("*.lp")) for case in sorted(Path(FOLDER).iterdir())}
    if FOLDER
    else {names[0]: [EXAMPLES / f"{name}.lp" for name in names] for names in OWN}
)


@pytest.fixture(params=CASES, scope="module")
def case(request):
    files = CASES[request.param]
    try:
        return files, aspkern.Program(*files), clingo_models(*files)
    except aspkern.InputError as error:
        assert "theory" in error.message
        pytest.skip("theory atoms")


@pytest.mark.parametrize("engine", ["kernel", "clasp"])
def test_each_engine_alone_finds_the_answer_sets(case, engine):
    _, program, expected = case
    found = program.solve(opt_mode="ignore", engine=engine)
    assert sorted(sorted(answer) for answer in found) == sorted(atoms for atoms, _ in expected)


def test_optimum_consequences_and_projections_agree(case):
    files, program, expected = case
    if expected and expected[0][1]:
        assert list(program.solve())[-1].costs == min(costs for _, costs in expected)
    for kind in ("brave", "cautious"):
        ours = [set(answer) for answer in program.solve(opt_mode="ignore", consequences=kind)]
        theirs = clingo_models(*files, options=["0", "--opt-mode=ignore", f"--enum-mode={kind}"])
        assert ours[-1:] == [set(atoms) for atoms, _ in theirs[-1:]]
    assert program.count(project=True) == len(
        clingo_models(*files, options=["0", "--opt-mode=ignore", "--project"])
    )


@pytest.mark.parametrize("project", [False, True])
def test_the_parts_add_up(case, project):
    files, program, _ = case
    expected = clingo_models(*files, options=["0", "--opt-mode=ignore", *["--project"] * project])
    parts = program.split(5, project=project)
    assert sum(aspkern.Program(text=part).count(project=project) for part in parts) == len(expected)


def test_a_killing_constraint_is_cited(case):
    files, program, expected = case
    if not expected:
        pytest.skip("there is no answer set to kill")
    model = program.well_founded_model()
    always = (atom for atom in sorted(model.undefined) if all(atom in atoms for atoms, _ in expected))
    atom = next(always, None) or min(model.true, default=None)
    explanation = aspkern.Program(*files, text=f":- {atom or ''}.").explain()
    assert any(rule["file"] == "<text>" for rule in explanation.data["rules"])
