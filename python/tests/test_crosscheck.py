"""The differential tester itself: it must catch wrong output, and its brute force must be right."""

import subprocess
import sys
from dataclasses import replace

import pytest

from crosscheck import referee
from crosscheck.case import Call, Case
from crosscheck.checks.count import Count
from crosscheck.checks.equiv import Equiv, StrongEquiv
from crosscheck.checks.kernel import Kernel
from crosscheck.checks.solve import Solve
from crosscheck.command import Command, Result
from crosscheck.failures import shrink
from crosscheck.generate import generate
from crosscheck.ground import Source
from crosscheck.oracle import Clingo, Definition
from crosscheck.referee import Verdict, decide

MAIN = Call(Source(("main.lp",)))
SIDES = Call(Source(("first.lp", "second.lp")))
ALL = Solve(MAIN, models=0, layout="terse")
COSTLY = "1 { a; b } 1. :~ a. [2] :~ b. [1]"
CLINGO = """
import clingo, sys
class Plain(clingo.Application): pass
sys.exit(clingo.clingo_main(Plain(), sys.argv[1:]))
"""


class Canned(Command):
    """A command that always gives one result, and writes it as a core too."""

    def __init__(self, folder, code, output):
        super().__init__(folder / "none", folder, 1)
        self.result = Result(code, output, "")

    def spawn(self, words, stdin):
        self.write("core.lp", [self.result.output])
        return self.result


def verdict(folder, program, check, code, output):
    return decide(Case("test", {"main.lp": [program]}, check), Canned(folder, code, output)).verdict


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("a :- not b. b :- not a.", ["a", "b"]),
        ("a :- not a.", []),
        ("a :- not not a.", ["", "a"]),
        ("{ c }. a :- b. b :- a. a :- c.", ["", "a b c"]),
        ("a ; b. a :- b. b :- a.", ["a b"]),
        ("a ; b ; c. a :- b.", ["a", "c"]),
        ("a. x :- a. y :- x, a. a : z :- y. { z }.", ["a x y z"]),
        ("{ a; -a }.", ["", "-a", "a"]),
        ("{ c }. a :- 1 { b; c }. b :- a.", ["", "a b c"]),
        ("a :- #sum { 1 : a; -1 : b } >= 0. a :- b. b :- a.", ["a b"]),
        ("{ a; b }. #edge (1,2) : a. #edge (2,1) : b.", ["", "a", "b"]),
        ("#external a. [true] #external b. [free] #external c.", ["a", "a b"]),
        ("{ a; b }. #show. #show x : a.", ["", "", "x", "x"]),
    ],
)
def test_brute_force_on_known_programs(tmp_path, program, expected):
    (tmp_path / "main.lp").write_text(program)
    answers = Definition(tmp_path).solve(MAIN.source).answers
    assert sorted(" ".join(answer.shown) for answer in answers) == expected


@pytest.mark.parametrize(
    ("program", "check", "code", "right", "wrong"),
    [
        ("{ a }.", ALL, 30, "\na\nSATISFIABLE\n", "a\nSATISFIABLE\n"),
        ("{ a }.", ALL, 30, "\na\nSATISFIABLE\n", "a\na\nSATISFIABLE\n"),
        ("{ a }.", replace(ALL, models=1), 10, "a\nSATISFIABLE\n", "b\nSATISFIABLE\n"),
        (
            "{ a; b }. #project a.",
            replace(ALL, project="auto"),
            30,
            "b\na\nSATISFIABLE\n",
            "a b\na\nSATISFIABLE\n",
        ),
        (COSTLY, ALL, 30, "b\nOptimization: 1\nOPTIMUM FOUND\n", "a\nOptimization: 2\nOPTIMUM FOUND\n"),
        (COSTLY, ALL, 30, "b\nOptimization: 1\nOPTIMUM FOUND\n", "a\nOptimization: 1\nOPTIMUM FOUND\n"),
        ("a ; b.", replace(ALL, consequences="brave"), 30, "a b\nSATISFIABLE\n", "a\nSATISFIABLE\n"),
        ("a ; b.", replace(ALL, consequences="cautious"), 30, "\nSATISFIABLE\n", "a\nSATISFIABLE\n"),
        ("{ a; b }.", Count(MAIN), 0, "4\n", "3\n"),
        ("{ a; b }. :- a, b.", Count(MAIN, assumptions=("not a",)), 0, "2\n", "1\n"),
        ("{ a }.", Kernel(MAIN, is_standalone=True), 0, "a ; b. #show a/0.", "a ; b ; c. #show a/0."),
    ],
)
def test_wrong_output_is_caught(tmp_path, program, check, code, right, wrong):
    assert verdict(tmp_path, program, check, code, right) == Verdict.AGREED
    assert verdict(tmp_path, program, check, code, wrong) == Verdict.FAULT
    assert verdict(tmp_path, program, check, 10 if code == 30 else 30, right) == Verdict.FAULT


def test_shifting_is_equivalent_but_not_strongly(tmp_path):
    files = {"first.lp": ["a ; b."], "second.lp": ["a :- not b.", "b :- not a."]}
    says_equivalent = Canned(tmp_path, 0, "")

    assert decide(Case("test", files, Equiv(SIDES)), says_equivalent).verdict == Verdict.AGREED
    assert (
        decide(Case("test", files, StrongEquiv(SIDES, ("a", "b"))), says_equivalent).verdict == Verdict.FAULT
    )


def test_brute_force_overrules_clingo(tmp_path, monkeypatch):
    class Forgetful(Clingo):
        def count(self, source):
            return super().count(source) - 1

    monkeypatch.setattr(referee, "Clingo", Forgetful)
    assert verdict(tmp_path, "{ a; b }.", Count(MAIN), 0, "4\n") == Verdict.SETTLED
    assert verdict(tmp_path, "{ a; b }.", Count(MAIN), 0, "5\n") == Verdict.FAULT


@pytest.mark.parametrize(
    "check",
    [
        Solve(MAIN),
        Solve(MAIN, quiet_costs=1),
        Solve(MAIN, quiet_sets=1, layout="json"),
        Solve(MAIN, opt_mode="optN", layout="terse"),
        Solve(MAIN, models=0, opt_mode="enum", bound=(1, 2), layout="json"),
        Solve(MAIN, models=0, opt_mode="ignore", project="auto"),
        Solve(MAIN, opt_mode="optN", consequences="cautious", quiet_sets=1, quiet_costs=1),
    ],
)
def test_the_rules_for_solve_are_those_of_clingo(tmp_path, check):
    (tmp_path / "main.lp").write_text("2 { p(1..4) }. q :- p(1). :~ p(X). [1@X/4,X] #project q.")
    words = [sys.executable, "-c", CLINGO, "main.lp", *check.clingo_flags()]
    run = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)

    solved = Clingo(tmp_path).solve(MAIN.source, check.projected_atoms)
    check.judge_result(Result(run.returncode, run.stdout, run.stderr), solved)


def test_shrinking_keeps_what_fails(tmp_path):
    case = Case("test", {"main.lp": ["a.", "{ b }.", "c :- a."]}, Count(MAIN))
    command = Canned(tmp_path, 0, "1\n")
    assert shrink(case, decide(case, command), command).files == {"main.lp": ["{ b }."]}


def test_a_case_depends_on_its_number_alone():
    assert [generate(number) for number in range(200)] == [generate(number) for number in range(200)]
