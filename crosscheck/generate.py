"""Draws a case from its number alone: a program, the files that hold it, a command and its flags."""

from collections.abc import Callable
from dataclasses import replace

from .case import Call, Case, Check
from .checks.count import Count, CountCopies
from .checks.equiv import Equiv, StrongEquiv
from .checks.explain import Explain
from .checks.kernel import Kernel
from .checks.solve import EVERY, Solve
from .ground import Source
from .programs import language, propositional, sizes, terms
from .programs.program import Dice, Program
from .programs.variants import variant

# How many of 10,000 cases each family has. The expensive ones are rare.
SHARE_FROM_FAMILY: dict[Callable[[Dice], Program], int] = {
    language.language: 4500,
    propositional.propositional: 1900,
    propositional.preferences: 600,
    propositional.rules_only: 300,
    terms.arithmetic: 900,
    terms.constants: 500,
    sizes.sums: 380,
    sizes.loops: 300,
    sizes.long_rules: 150,
    sizes.many_answers: 100,
    sizes.copies: 80,
    sizes.pieces: 60,
    sizes.networks: 60,
    sizes.puzzles: 40,
    sizes.chains: 30,
    sizes.padded: 40,
    sizes.long_loops: 35,
    sizes.dense_loops: 15,
    sizes.wide_answers: 10,
}
SHARE_FROM_COMMAND = {"solve": 50, "count": 18, "kernel": 17, "equiv": 15, "total": 1, "copies": 1}

# They change how clasp searches, and not what it may find.
SEARCH_FLAGS = [
    *(f"--configuration={name}" for name in ("crafty", "trendy", "jumpy", "handy", "frumpy")),
    *(f"--opt-strategy={name}" for name in ("usc", "usc,k,4", "usc,pmres,7", "bb,hier", "bb,inc", "bb,dec")),
    "--heuristic=Domain",
    "--heuristic=Berkmin",
    "--sign-def=rnd",
    "--rand-freq=0.3",
    "--restart-on-model",
    "--sat-prepro",
    *(f"--trans-ext={mode}" for mode in ("all", "card", "scc", "integ")),
    "--backprop",
    "--lookahead=hybrid",
    "-t2,split",
]


def generate(number: int) -> Case:
    dice = Dice(f"case {number}")
    family = dice.choices(list(SHARE_FROM_FAMILY), list(SHARE_FROM_FAMILY.values()))[0]
    program = family(dice)

    if family is propositional.rules_only:
        sides = {"first.lp": program.statements, "second.lp": variant(dice, program, is_strong=True)}
        return Case(family.__name__, sides, StrongEquiv(Call(Source(tuple(sides))), tuple(program.atoms)))

    command = dice.choices(program.commands, [SHARE_FROM_COMMAND[name] for name in program.commands])[0]
    if command == "equiv":
        return Case(family.__name__, *draw_equiv(dice, program))

    files, named = spread(dice, program.statements, 0.7 if family is terms.constants else 0.15)
    call = replace(draw_call(dice, program, named), route=dice.weighted(files=85, stdin=5, aspif=10))
    return Case(family.__name__, files, draw_check(dice, program, command, call))


def spread(dice: Dice, statements: list[str], probability: float) -> tuple[dict[str, list[str]], list[str]]:
    """Deals the statements out to files. Also gives those to name, which include the others."""
    if not dice.chance(probability):
        return {"main.lp": statements}, ["main.lp"]

    names = ["main.lp", "more.lp", "last.lp"][: dice.randint(2, 3)]
    files: dict[str, list[str]] = {name: [] for name in names}
    for statement in statements:
        files[dice.choice(names)].append(statement)

    named = names[:1]
    for index, name in enumerate(names[1:], 1):
        way = dice.weighted(named=4, included=5, both=1)
        if way != "included":
            named.append(name)
        if way != "named":
            including = files[dice.choice(names[:index])]
            including.insert(dice.randint(0, len(including)), f'#include "{name}".')

    return files, named


def draw_call(dice: Dice, program: Program, files: list[str]) -> Call:
    source = Source(tuple(files), tuple(program.constants))
    return Call(
        source, early_constants=dice.randint(0, len(program.constants)), threads=dice.choice([1, 1, 2])
    )


def draw_check(dice: Dice, program: Program, command: str, call: Call) -> Check:
    match command:
        case "solve":
            solve = draw_solve(dice, program, call)
            return draw_explain(dice, program, call) if dice.chance(0.12) else solve
        case "kernel":
            return Kernel(call, dice.pick("lp", "lp", "aspif"), is_standalone=dice.chance(0.5))
        case "total":
            return Count(call)
        case "copies":
            return CountCopies(call, dice.around(16, 32, 64, 128))

    # aspif has no names for hidden atoms.
    atoms = program.atoms if call.route != "aspif" and dice.chance(0.35) else []
    assumptions = tuple(dice.pick("", "not ") + dice.choice(atoms) for _ in dice.times(1, 2) if atoms)
    return Count(call, dice.chance(0.35), assumptions, is_detailed=dice.chance(0.2))


def draw_explain(dice: Dice, program: Program, call: Call) -> Explain:
    """Several expected literals mostly leave no answer set, and so call for a proof."""
    atoms = program.atoms if call.route != "aspif" else []
    return Explain(call, tuple(dice.pick("", "not ") + dice.choice(atoms) for _ in dice.times(0, 4) if atoms))


def draw_solve(dice: Dice, program: Program, call: Call) -> Solve:
    extras = dice.choice([[], ["--engine", "auto"], *2 * [["--engine", "kernel"], ["--engine", "clasp"]]])
    if dice.chance(0.15):
        extras = [*extras, "--verify"]

    solve = Solve(
        call,
        models=dice.choice([0, 0, 0, 0, 0, 0, None, None, 1, 2, dice.randint(3, 8), dice.around(16)]),
        layout=dice.pick("text", "terse", "json"),
        extras=tuple(extras),
    )
    if program.wants_all and dice.chance(0.7):
        solve = replace(solve, models=dice.choice([0, 0, dice.around(16, 100, 250)]))
    if program.critical_limit and dice.chance(0.6):
        solve = replace(solve, models=program.critical_limit + dice.randint(-1, 1))

    has_costs = any(
        statement.startswith((":~", "#minimize", "#maximize")) for statement in program.statements
    )
    if has_costs or dice.chance(0.05):
        mode = dice.weighted(opt=3, optN=4, enum=2, ignore=1)
        bound = [dice.randint(-3, 6) for _ in dice.times(1, 3)] if dice.chance(0.25) else []
        solve = replace(solve, opt_mode=mode, bound=tuple(bound))

    if dice.chance(0.2):
        solve = replace(solve, project=dice.pick("auto", "auto", "show", "project"))
    if dice.chance(0.15):
        solve = replace(solve, consequences=dice.pick("brave", "cautious"))
    if "kernel" not in extras and dice.chance(0.3):
        flags = SEARCH_FLAGS + ([] if solve.consequences else ["--enum-mode=bt", "--enum-mode=record"])
        solve = replace(solve, extras=(*extras, *dice.sample(flags, dice.randint(1, 2))))
    if dice.chance(0.3):
        level = dice.choice([EVERY, 1, 1, 1, 2])
        solve = replace(solve, quiet_sets=level, quiet_costs=dice.choice([level, dice.randrange(3)]))
    return solve


def draw_equiv(dice: Dice, program: Program) -> tuple[dict[str, list[str]], Equiv]:
    files = {}
    inputs = ("input(1)", "input(2)") if program.atoms and dice.chance(0.12) else ()
    uses = [f"{dice.choice(program.atoms)} :- {dice.pick('', 'not ')}{atom}." for atom in inputs]
    program = replace(program, statements=program.statements + uses)

    if dice.chance(0.2):
        files["shared.lp"] = program.statements[:1]
        program = replace(program, statements=program.statements[1:])
    shared = tuple(files)

    sides = [program.statements, variant(dice, program)]
    dice.shuffle(sides)
    files["first.lp"], files["second.lp"] = sides

    predicates = program.predicates if dice.chance(0.3) else []
    on = dice.sample(predicates, min(len(predicates), dice.randint(1, 2)))
    call = draw_call(dice, program, ["first.lp", "second.lp"])
    costs = dice.pick("same", "same", "same", "optima", "optima", "ignore")
    is_json, is_subset, seeks_fixes = map(dice.chance, (0.7, 0.2, 0.15))
    return files, Equiv(call, shared, tuple(on), inputs, is_json, costs, is_subset, seeks_fixes)
