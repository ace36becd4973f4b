"""Incremental programs, beside clingo's own loop."""

import json
import os
import random

import aspkern
import clingo
import pytest
from conftest import EXAMPLES, GROUNDER, clingo_command, clingo_models, command

SEEDS = int(os.environ.get("ASPKERN_SEEDS", "1"))
NAMES = ["p", "p", "q", "r", "-q"]


def generate(seed):
    """Each step defines only its own atoms, as the loop demands."""
    dice = random.Random(seed)
    times = ["t", "t-1", "t-1", "0", "t+1", "_"]

    def literal():
        atom = dice.choice(["a", "b", *(f"{name}({dice.choice(times)})" for name in NAMES)])
        return dice.choice(["", "", "not "]) + atom.replace("-q(_)", "q(_)")

    def body(least=0):
        aggregate = f"#count {{ T : {dice.choice('pq')}(T), T < t }} {dice.choice('<>')} 1"
        return ", ".join(
            aggregate if dice.random() < 0.1 else literal() for _ in range(dice.randint(least, 2))
        )

    def rule():
        first, second = dice.sample(NAMES[1:], 2)
        heads = (
            [f"{first}(t)"] * 6
            + [f"{{ {first}(t); {second}(t) }}"] * 3
            + [f"1 {{ {first}(t); {second}(t) }} 1"]
        )
        head = f"{first}(t); {second}(t)" if dice.random() < 0.05 else dice.choice(heads)
        return f"{head} :- {body()}." if dice.random() < 0.85 else f":- {body(2)}."

    def some(chance, *statements):
        return [statement for statement in statements if dice.random() < chance]

    lines = ["#include <incmode>.", *some(0.5, "{ a }.", "b :- not a.", "p(0).", "{ q(0) }.")]
    lines += some(0.2, ":- p(1).", "b :- r(T).")
    lines += ["#program step(t).", *(rule() for _ in range(dice.randint(2, 5)))]
    lines += some(
        0.15, f":~ {body(1)}. [1,t]", f"#show s(t) : {body(2)}.", "#external e(t). [true]", "#show p/1."
    )
    lines += ["#program check(t).", *some(0.3, "#external query(t).")]
    lines += [f":- query(t), {body(1)}.", f":- query(t), t < {dice.randint(0, 3)}."]
    return "\n".join(lines)


def models_by_step(text, steps):
    control = clingo.Control(["0", "--opt-mode=enum", "--eq=0"], logger=lambda *_: None)
    control.add(text)
    control.add("check", ["t"], "#external query(t).")
    found = []
    for step in range(steps):
        number = [clingo.Number(step)]
        control.release_external(clingo.Function("query", [clingo.Number(step - 1)]))
        control.ground([("step", number) if step else ("base", []), ("check", number)])
        control.assign_external(clingo.Function("query", number), True)
        with control.solve(yield_=True) as models:
            found.append(sorted(sorted(set(map(str, model.symbols(shown=True)))) for model in models))
    return found


def calls(result):
    witnesses = (call.get("Witnesses", []) for call in json.loads(result.stdout)["Call"])
    return [sorted(sorted(set(witness["Value"])) for witness in call) for call in witnesses]


@pytest.mark.parametrize("chunk", range(4))
def test_each_step_has_clingos_answer_sets(chunk):
    for seed in range(chunk, 100 * SEEDS, 4):
        text = generate(seed)
        expected = models_by_step(text, 4)
        flags = ["--outf=2", "--opt-mode=enum", "-c", "imax=4"]
        assert calls(command("solve", 0, *flags, "-c", "imin=4", stdin=text)) == expected, text

        first = calls(command("solve", *flags, stdin=text))
        horizon = next((step for step, models in enumerate(expected) if models), 3)
        assert len(first) == horizon + 1 and not any(first[:-1]), text
        assert first[-1][0] in expected[horizon] if expected[horizon] else not first[-1], text

        for steps, models in enumerate(expected):
            program = aspkern.Program(text=text, steps=steps)
            explanation = program.explain()
            assert (program.count(), explanation.consistent) == (len(models), bool(models)), text
            assert (
                sorted(sorted(set(answer.atoms)) for answer in program.solve(opt_mode="ignore")) == models
            ), text
            assert models or not clingo_models(text=explanation.core), text


def test_other_grounders_give_the_same_steps():
    for seed in range(30 * SEEDS):
        text = generate(seed)
        expected = models_by_step(text, 3)
        for grounder in {"grounder": GROUNDER}, {"context": object()}:
            program = aspkern.Program(text=text, steps=2, **grounder)
            found = sorted(sorted(set(answer.atoms)) for answer in program.solve(opt_mode="ignore"))
            assert found == expected[2], text
            assert found or not clingo_models(text=program.explain().core), text

        if seed % 10 == 0:
            flags = ["--outf=2", "--opt-mode=enum", "-c", "imin=3", "-c", "imax=3", "--grounder", GROUNDER]
            assert calls(command("solve", 0, *flags, stdin=text)) == expected, text


@pytest.mark.parametrize("grounder", [{"grounder": GROUNDER}, {"context": object()}])
def test_other_grounders_refuse_what_the_loop_reads_otherwise(grounder):
    start = "#program step(t). p(t); q(t). "
    for rules, cause in ("a :- p(t).", "two steps"), ("#external e(t) : query(t). [true]", "#external"):
        with pytest.raises(aspkern.InputError, match=cause):
            aspkern.Program(text=start + rules, steps=2, **grounder)
    assert aspkern.Program(text=f"a. {start} a :- p(t). n(1..t).", steps=2, **grounder).count() == 4


def test_an_outside_grounder_gets_no_external_whose_value_a_later_step_changes():
    text = "#program step(t). #external e(t-1). #external e(t). [true]"
    assert [answer.atoms for answer in aspkern.Program(text=text + " #show e/1.", steps=3).solve()] == [
        ("e(3)",)
    ]
    with pytest.raises(aspkern.InputError, match="two different values"):
        aspkern.Program(text=text, steps=3, grounder=GROUNDER)


@pytest.mark.parametrize(
    "text",
    [
        "at(0,0). :- at(1,T). #program step(t). at(X+1,t) :- at(X,t-1).",
        "#program step(t). time(t). #program check(t). n(t,N) :- N = #count { T : time(T) }.",
        "#program step(t). { do(go(X,t)) : X = 1..2 } = 1 :- #count { X : do(go(X,_)), X > 5 } = 0. "
        "n(t) :- do(go(1,T)), do(go(2,U)).",
        "#program step(t). #external e(t). [true] #program check(t). few(t) :- not e(2). q(t) :- query(T).",
    ],
)
def test_under_an_outside_grounder_no_rule_sees_a_later_step(text):
    program = aspkern.Program(text=text, steps=2, grounder=GROUNDER)
    assert sorted(sorted(answer.atoms) for answer in program.solve()) == models_by_step(text, 3)[2]


@pytest.mark.parametrize("constants", [[], ["imax=2"], ["imax=0"], ["imin=6"], ['istop="UNSAT"', "imin=5"]])
def test_the_horizon_is_clingos(constants):
    text = "#include <incmode>. #program check(t). :- query(t), t != 3..5, t < 3. :- query(t), t > 5."
    flags = ["--outf=2", *(f"--const={constant}" for constant in constants)]
    ours, theirs = command("solve", *flags, stdin=text), clingo_command(*flags, stdin=text)
    assert ours.returncode == theirs.returncode
    for field in "Calls", "Result", "Models":
        assert json.loads(ours.stdout)[field] == json.loads(theirs.stdout)[field]


def test_the_towers_of_hanoi():
    hanoi = EXAMPLES / "hanoi.lp"
    assert calls(command("solve", "--outf=2", hanoi)) == calls(clingo_command("--outf=2", hanoi))
    assert [aspkern.Program(hanoi, steps=steps).count() for steps in (30, 31)] == [0, 1]
    assert not aspkern.Program(hanoi, steps=2).explain().consistent
