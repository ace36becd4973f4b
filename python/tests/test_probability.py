import pickle
from pathlib import Path

import aspkern
import pytest

ALARM = Path(__file__).parents[2] / "examples" / "alarm.pl"


def test_a_problog_file_has_probabilities_and_nothing_else():
    program = aspkern.Program(ALARM)
    found = program.probabilities("alarm")
    assert list(found) == ["burglary", "earthquake", "alarm"]
    assert float(found["burglary"]) == pytest.approx(0.284171835364)
    assert found.inconsistent == 0 and program.warnings == []

    with pytest.raises(aspkern.InputError, match="probabilities"):
        program.count()


def test_bounds_are_not_taken_for_one_number():
    program = aspkern.Program(text="0.4::a. b :- a, not c. c :- a, not b.")
    interval = program.probabilities("b")["b"]
    assert (interval.lower, interval.upper) == (0, pytest.approx(0.4))
    with pytest.raises(aspkern.UsageError):
        float(interval)


def test_a_program_without_probabilities_has_one_world():
    assert float(aspkern.Program(text="a :- not b.").probabilities("a")["a"]) == 1


def test_a_faint_probability_keeps_its_logarithm():
    found = aspkern.Program(text="0.1::a(1..900). all :- a(X) : X = 1..900.").probabilities("all")
    faint = pickle.loads(pickle.dumps(found["all"].lower))
    assert (faint.log10, repr(faint)) == (pytest.approx(-900), "1e-900")


def test_a_compiled_form_agrees_with_a_new_search():
    compiled = aspkern.Program(ALARM).compile()
    changed = compiled.probabilities(evidence={"calls(mary)": False}, probabilities={"burglary": 0.25})

    text = ALARM.read_text().replace("0.001::burglary", "0.25::burglary").replace("evidence(", "unused(")
    expected = aspkern.Program(text=text).probabilities(evidence="not calls(mary)")
    assert float(changed["burglary"]) == pytest.approx(float(expected["burglary"]), rel=1e-12)

    with pytest.raises(aspkern.UsageError, match="4 choices"):
        compiled.probabilities(probabilities={"alarm": 0.5})
    with pytest.raises(aspkern.UsageError, match="between 0 and 1"):
        compiled.probabilities(probabilities={0: [1.5]})
    with pytest.raises(aspkern.UsageError, match="observable"):
        aspkern.Program(ALARM).compile(observable=[]).probabilities(evidence="alarm")


def test_worlds_agree_with_the_evidence():
    program = aspkern.Program(ALARM)
    assert set(program.most_probable_world(evidence="burglary")) == {
        "alarm",
        "burglary",
        "calls(john)",
        "calls(mary)",
    }
    worlds = program.sample_worlds(50, seed=3)
    assert worlds == program.sample_worlds(50, seed=3)
    assert all("calls(john)" in world for world in worlds)


def test_a_time_limit_gives_an_error_or_sound_bounds():
    text = "n(1..40). 0.1::e(X,Y) :- n(X), n(Y). r(1). r(Y) :- r(X), e(X,Y)."
    program = aspkern.Program(text=text)
    with pytest.raises(aspkern.BudgetError):
        program.probabilities("r(40)", time_limit=0.5)
    assert not program.probabilities("r(40)", time_limit=2, partial=True)["r(40)"].exact


def test_the_dialect_decides_what_a_text_means():
    text = "0.6::picnic. 0.5::storm. not picnic :- storm. query(picnic)."
    assert float(aspkern.Program(text=text, dialect="problog").probabilities()["picnic"]) == pytest.approx(
        0.3
    )
    assert float(aspkern.Program(text=text, dialect="clingo").probabilities()["picnic"]) == pytest.approx(
        3 / 7
    )
    with pytest.raises(aspkern.InputError, match="dialect"):
        aspkern.Program(text=text)
    assert aspkern.lint(text=text, dialect="problog").clean
