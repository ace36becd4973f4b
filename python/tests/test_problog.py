"""ProbLog as the grounder, in the command and in the package."""

import json
import subprocess
import sys
from pathlib import Path

import aspkern
import pytest
from aspkern.problog import get_evaluatable
from problog.errors import InconsistentEvidenceError
from problog.evaluator import SemiringSymbolic
from problog.logic import Term
from problog.program import PrologString

VOTES = """
:- use_module(library(lists)).
0.5::vote(V) :- member(V,[a,b,c]).
0.2::weather(sun); 0.3::weather(rain).
tally(L) :- findall(V,vote(V),L), write(counted).
dry :- \\+ weather(rain).
query(tally([a,c])). query(\\+ dry). query(weather(snow)).
"""


def prob(folder: Path, text: str, *flags: str) -> subprocess.CompletedProcess[str]:
    (folder / "p.pl").write_text(text)
    words = [sys.executable, "-m", "aspkern", "prob", "p.pl", *flags]
    return subprocess.run(words, capture_output=True, text=True, cwd=folder)


def test_problog_grounds_what_gringo_cannot(tmp_path):
    flags = ["--grounder", "problog", "--json", "--query", "weather(sun)", "--evidence", "not vote(b)"]
    run = prob(tmp_path, VOTES, *flags)
    found = {query["atom"]: query["lower"] for query in json.loads(run.stdout)["queries"]}
    assert found == {"tally([a, c])": 0.25, "\\+dry": 0.3, "weather(sun)": 0.2, "weather(snow)": 0}
    assert "counted" in run.stderr


def test_a_file_runs_python_only_when_problog_is_asked_for(tmp_path):
    (tmp_path / "marks.py").write_text("open('ran', 'w').close()")
    text = ":- use_module('marks.py').\n0.5::a. query(a)."
    assert prob(tmp_path, text).returncode == 65 and not (tmp_path / "ran").exists()
    assert prob(tmp_path, text, "--grounder", "problog").stdout == "a: 0.5\n"
    assert (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("a :- X is 1/0.", "Division by zero"),
        ("a :- b.", "b/0"),
        ("a :- (b.", "Unmatched"),
        ("1.5::a.", "1.5 is no probability"),
        ("0.7::a; 0.7::a.", "sum to 1.4"),
        ("0::a. evidence(a).", "impossible"),
    ],
)
def test_problogs_errors_are_refusals_with_their_line(tmp_path, statement, cause):
    run = prob(tmp_path, f"query(a).\n{statement}\n", "--grounder", "problog")
    assert (run.returncode, run.stdout) == (65, "")
    assert run.stderr.startswith("p.pl:2: error") and cause in run.stderr


def test_a_program_is_grounded_again_for_further_queries():
    program = aspkern.Program(text=VOTES, grounder="problog")
    assert float(program.probabilities("vote(a)", evidence={"tally([])": False})["vote(a)"]) == pytest.approx(
        4 / 7
    )
    assert "weather(snow)" not in program.most_probable_world()
    changed = program.compile().probabilities(evidence="tally([a,c])")
    assert float(changed["tally([a, c])"]) == 1


def test_code_for_problog_only_changes_its_import():
    model = PrologString("0.4::a. 0.5::b. c :- a. c :- b. evidence(c). query(a). query(\\+b).")
    a, b, c = Term("a"), Term("b"), Term("c")
    formula = get_evaluatable().create_from(model)
    assert formula.evaluate() == pytest.approx({a: 4 / 7, ~b: 2 / 7})
    assert formula.evaluate(evidence={c: False}) == {a: 0, ~b: 1}
    assert formula.evaluate(evidence={}, weights={a: 0.9})[a] == pytest.approx(0.9)
    assert formula.evaluate(formula.get_node_by_name(a)) == pytest.approx(4 / 7)

    with pytest.raises(InconsistentEvidenceError):
        formula.evaluate(weights={a: 0.0, b: 0.0})
    for weight in (True, False):
        with pytest.raises(aspkern.UsageError, match="must be a probability"):
            formula.evaluate(weights={a: weight})
    with pytest.raises(aspkern.UsageError, match="semiring"):
        formula.evaluate(semiring=SemiringSymbolic())
