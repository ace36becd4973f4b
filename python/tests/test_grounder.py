"""With clingo as the outside grounder, hidden atoms have their names as they do without."""

import signal
import sys

import aspkern
import pytest

GROUNDER = f"{sys.executable} -m clingo --mode=gringo"
HIDING = '#const q = 1. f(1). { p(1..2); q; -r("a,b") }. #external e. s :- p(1), q, not e. #show.'


def outside(text):
    return aspkern.Program(text=text, grounder=GROUNDER)


def test_equiv_compares_hidden_atoms():
    shows = "#show p(1) : p(1). #show."
    assert not outside("{p(1)}. {p(2)}." + shows).equiv(outside("{p(1)}." + shows), on=["p/1"])
    assert outside("{p;q}. #show p/0. #show q/0.").equiv(outside("{p;q}. #show q/0."), on=["p/0"])
    assert not outside("#external e. a :- e. #show a/0.").equiv(
        outside("#external e. #show."), notion="inputs"
    )


def test_hidden_atoms_can_be_asked_about():
    program, embedded = outside(HIDING), aspkern.Program(text=HIDING)
    assert program.well_founded_model() == embedded.well_founded_model()
    assert [program.count(assume=atom) for atom in ("s", "f(1)", '-r("a,b")', "p(3)")] == [4, 16, 8, 0]
    assert program.explain("s").consistent
    assert program.graph("atoms", around=["s"]).data["nodes"]
    assert "p(2)" in program.kernel().core
    assert {answer.atoms for answer in program.solve()} == {()} and not program.warnings


def test_a_wrapper_that_takes_one_file_names_hidden_atoms(tmp_path):
    wrapper = tmp_path / "ground.sh"
    wrapper.write_text(f'{GROUNDER} "$1"')
    assert aspkern.Program(text=HIDING, grounder=f"sh {wrapper}").count(assume="s") == 4


def test_a_recursion_through_a_conditional_head_loses_no_rule():
    assert outside("power. lit :- power. power : power :- lit.").count() == 1


def test_sigchld_may_be_ignored():
    previous = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        assert outside(HIDING).count() == aspkern.Program(text=HIDING).count() == 16
        with pytest.raises(aspkern.InputError, match="exit status: 1"):
            aspkern.Program(text="a.", grounder="false")
    finally:
        signal.signal(signal.SIGCHLD, previous)
