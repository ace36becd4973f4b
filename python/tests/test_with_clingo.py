"""Beside PyPI's clingo: in one process, and through its real output."""

import re
import subprocess
import sys
from pathlib import Path

import aspkern
import clingo
import pytest
from conftest import EXAMPLES, clingo_models, command

PROGRAM = """
{ s("a b"; 1..2); -t; t } 3. u :- 1 { s(1); t }. r :- s(2). r :- q. q :- r, t.
#edge (1,2) : s(1). #edge (2,1) : q. :~ u. [3@1] :~ not t. [-1]
#show s/1. #show -t/0. #show (1,x) : u, not q.
"""


def run_clingo(*words):
    return subprocess.run(
        [sys.executable, "-m", "clingo", *map(str, words)], capture_output=True, text=True
    ).stdout


def shown(answers):
    return sorted(sorted(answer) for answer in answers)


def test_an_observer_takes_over_a_control_with_its_functions_and_externals():
    class Context:
        def double(self, number):
            return clingo.Number(2 * number.number)

    control = clingo.Control(["0"])
    observer = aspkern.Observer(control)
    control.add(PROGRAM + "#external e. v(@double(4)) :- e. hidden :- e, t. #show v/1.")
    control.ground(context=Context())
    control.assign_external(clingo.Function("e"), True)
    program = observer.program()
    control.configuration.solve.opt_mode = "ignore"
    with control.solve(yield_=True) as models:
        expected = shown(map(str, model.symbols(shown=True)) for model in models)
    assert shown(program.solve(opt_mode="ignore")) == expected and "v(8)" in expected[0]
    assert "hidden" in program.well_founded_model().undefined
    assert list(program.solve())[-1].costs == min(costs for _, costs in clingo_models(text=PROGRAM))


def test_an_observer_forgets_what_the_control_takes_back():
    control = clingo.Control()
    observer = aspkern.Observer(control)
    control.add("{ a; b; c }. :~ not a. [1] #project a/0.")
    control.ground()
    control.solve()
    assert (list(observer.program().solve())[-1].costs, observer.program().count(project=True)) == ((0,), 2)

    control.remove_minimize()
    control.replace_project([clingo.Function("b"), clingo.Function("c")])
    assert (next(observer.program().solve()).costs, observer.program().count(project=True)) == ((), 4)


def test_an_observer_refuses_theory_atoms():
    control = clingo.Control()
    observer = aspkern.Observer(control)
    control.add("#theory t { n {}; &d/0 : n, any }. &d { 1 }.")
    control.ground()
    with pytest.raises(aspkern.InputError, match="theory"):
        observer.program()


@pytest.mark.parametrize("to", ["lp", "aspif", "smodels", "dimacs"])
@pytest.mark.parametrize("layout", ["--outf=0", "--outf=2", "--out-ifs=\\n", "-V0 --stats"])
def test_expand_reads_clingos_output(tmp_path, to, layout):
    core, rest = tmp_path / "core", tmp_path / "rest.lp"
    command("kernel", "--to", to, "-o", core, "--expansion", rest, stdin=PROGRAM)
    answers = run_clingo("0", *layout.split(), core, *([] if to == "lp" else ["--mode=clasp"]))
    expanded = command("expand", "--expansion", rest, stdin=answers).stdout
    family = command("represent", "--standalone", stdin=expanded).stdout
    expected = [atoms for atoms, _ in clingo_models(text=PROGRAM)]
    assert f"Models       : {len(expected)}\n" in expanded
    assert {tuple(atoms) for atoms, _ in clingo_models(text=family)} == set(map(tuple, expected))


def test_scripts_run_through_an_outside_grounder(tmp_path):
    source = tmp_path / "script.lp"
    source.write_text("#script (python)\nimport clingo\ndef f(): return clingo.Number(7)\n#end.\np(@f()).")
    grounder = tmp_path / "ground.py"
    grounder.write_text(
        "import sys, clingo, clingo.script\n"
        "class Python(clingo.script.Script):\n"
        "    def execute(self, location, code): exec(code, globals())\n"
        "    def callable(self, name): return name == 'f'\n"
        "    def call(self, location, name, arguments): return f()\n"
        "clingo.script.register_script('python', Python())\n"
        "clingo.clingo_main(type('App', (), {'program_name': 'g'})(), ['--mode=gringo', *sys.argv[1:]])\n"
    )
    assert shown(aspkern.Program(source, grounder=f"{sys.executable} {grounder}").solve()) == [["p(7)"]]


def check_lrat(cnf, proof):
    """Replays each step by unit propagation over its hints, up to the empty clause."""
    rows = (list(map(int, line.split()))[:-1] for line in cnf.splitlines()[1:])
    clauses = dict(enumerate(rows, 1))
    for words in (line.split() for line in proof.splitlines() if " d " not in line):
        number, *rest = map(int, words)
        clause, hints = rest[: rest.index(0)], rest[rest.index(0) + 1 : -1]
        false = set(clause)
        for hint in hints:
            unit = set(clauses[hint]) - false
            assert len(unit) <= 1
            false |= {-literal for literal in unit}
        assert not unit
        if not clause:
            return True
        clauses[number] = clause
    return False


@pytest.mark.parametrize("names", [["hamiltonian", "petersen"], ["game"]])
def test_a_proof_replays_against_the_kernels_formula(tmp_path, names):
    files = [EXAMPLES / f"{name}.lp" for name in names]
    assert command("solve", *files, "--proof", tmp_path).returncode == 20
    cnf = (tmp_path / "kernel.cnf").read_text()
    assert command("kernel", *files, "--to", "dimacs").stdout.endswith(cnf)
    assert check_lrat(cnf, (tmp_path / "proof.lrat").read_text())


def test_the_examples_of_the_manual_run():
    root = Path(__file__).parents[2]
    manual = "".join(page.read_text() for page in sorted(root.glob("docs/*.md")))
    blocks = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert blocks
    for block in blocks:
        subprocess.run([sys.executable, "-c", block], cwd=root, check=True)
