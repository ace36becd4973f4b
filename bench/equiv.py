"""Equivalence of different encodings, and of programs with their own normal forms and renamed copies."""

import random
from collections.abc import Callable
from pathlib import Path

import clingo
from clingo import ast

from .measure import EXAMPLES, Bench, Case, row
from .measure import run as timed

BACKWARD = """
{ up(U,V) } :- edge(U,V).
link(U,V) :- up(U,V).
link(V,U) :- up(U,V).
leads(Last) :- Last = #max { N : node(N) }.
leads(U) :- link(U,V), leads(V).
:- First = #min { N : node(N) }, not leads(First).
#show up/2.
"""
VERDICTS = {0: "equivalent", 1: "differ"}


def run(bench: Bench) -> None:
    limit = bench.limit or 10
    if bench.folder:
        return _own_forms(bench, limit)
    cycles = (EXAMPLES / "colouring-cycles.lp").read_text()
    pairs = [
        ("colouring 20x20, choices and cycles", "colouring", cycles, 20),
        (
            "  with one edge unconstrained",
            "colouring",
            cycles.replace(
                "edge_ko(U,V) :- edge(U,V),", "edge_ko(U,V) :- edge(U,V), (U,V) != ((9,9),(9,10)),"
            ),
            20,
        ),
        ("reachability 6x6, forward and backward", "reliability", BACKWARD, 6),
        (
            "  with the goal waived if two links are up",
            "reliability",
            BACKWARD.replace("not leads(First).", "not leads(First), not 2 { up((3,3),V) }."),
            6,
        ),
    ]
    row("", "seconds", "verdict")
    for name, first, second, n in pairs:
        files = [EXAMPLES / f"{first}.lp", bench.write("second.lp", second), "--with", EXAMPLES / "grid.lp"]
        result = timed([bench.binary, "equiv", *files, "-c", f"n={n}"], limit)
        row(name, result.seconds, VERDICTS.get(result.code))


def _own_forms(bench: Bench, limit: float) -> None:
    times = []
    for case in bench.cases([]):
        source, form = (
            bench.write("source.lp", "".join(f'#include "{file.resolve()}".\n' for file in case.files)),
            bench.scratch / "form.lp",
        )
        for command in ("kernel", "3kernel"):
            if timed([bench.binary, command, "--standalone", source], 600, form).code != 0:
                continue
            result = timed([bench.binary, "equiv", source, form], limit)
            assert result.code != 1, f"{case.name} differs from its {command}"
            times.append(result.seconds if result.code == 0 else None)
            if result.code != 0 or result.seconds > 1:
                row(f"{command} of {case.name}", times[-1])
    proved = sum(time is not None for time in times)
    print(f"{proved} of {len(times)} normal forms proved equivalent within {limit:g} s")


class _Renamer(ast.Transformer):
    """Renames all variables and the predicates that are not kept, and shuffles each body."""

    def __init__(self, kept: set[tuple[str, int]], dice: random.Random) -> None:
        self.kept, self.dice = kept, dice

    def visit_Variable(self, node: ast.AST) -> ast.AST:
        return node if node.name == "_" else node.update(name=f"V{node.name}")

    def visit_SymbolicAtom(self, node: ast.AST) -> ast.AST:
        return node.update(symbol=self.atom(self(node.symbol)))

    def atom(self, term: ast.AST) -> ast.AST:
        if term.ast_type == ast.ASTType.Pool:
            return term.update(arguments=[self.atom(member) for member in term.arguments])
        if term.ast_type == ast.ASTType.UnaryOperation:
            return term.update(argument=self.atom(term.argument))
        is_kept = (term.name, len(term.arguments)) in self.kept
        return term if is_kept else term.update(name=f"r_{term.name[::-1]}")

    def statement(self, node: ast.AST) -> ast.AST:
        node = self(node)
        if node.ast_type in (ast.ASTType.Rule, ast.ASTType.Minimize):
            return node.update(body=self.dice.sample(list(node.body), len(node.body)))
        return node


def _parsed(files: list[Path]) -> list[ast.AST]:
    statements: list[ast.AST] = []
    ast.parse_files([str(file) for file in files], statements.append)
    return [it for it in statements if it.ast_type not in (ast.ASTType.Program, ast.ASTType.Comment)]


def _predicates(node: ast.AST) -> set[tuple[str, int]]:
    """Those of the atoms in a tree."""
    found: set[tuple[str, int]] = set()

    class Collector(ast.Transformer):
        def visit_SymbolicAtom(self, atom: ast.AST) -> ast.AST:
            if atom.symbol.ast_type == ast.ASTType.Function:
                found.add((atom.symbol.name, len(atom.symbol.arguments)))
            return atom

    Collector()(node)
    return found


def _with_shows(statements: list[ast.AST]) -> list[ast.AST]:
    """A program without `#show` shows the atoms of its first guess, so that the others can be renamed."""
    if any(it.ast_type == ast.ASTType.ShowSignature for it in statements):
        return statements
    heads = (it.head for it in statements if it.ast_type == ast.ASTType.Rule)
    guess = next(head for head in heads if head.ast_type in (ast.ASTType.Aggregate, ast.ASTType.Disjunction))
    name, arity = min(_predicates(guess.elements[0].literal))
    return [*statements, ast.ShowSignature(guess.location, name, arity, True)]


def _with_other_weight(statements: list[ast.AST], dice: random.Random) -> list[ast.AST]:
    index = dice.choice([at for at, it in enumerate(statements) if it.ast_type == ast.ASTType.Minimize])
    cost = statements[index]
    one = ast.SymbolicTerm(cost.location, clingo.Number(1))
    weight = ast.BinaryOperation(cost.location, ast.BinaryOperator.Plus, cost.weight, one)
    return [*statements[:index], cost.update(weight=weight), *statements[index + 1 :]]


def _copies(case: Case, write: Callable[[str, str], Path]) -> list[Path]:
    """The case, a reordered and renamed copy of it, and that copy with one weight raised by 1."""
    dice = random.Random(case.name)
    original = _with_shows(_parsed(case.files))
    shown = {(it.name, it.arity) for it in original if it.ast_type == ast.ASTType.ShowSignature}
    copy = [_Renamer(shown, dice).statement(it) for it in dice.sample(original, len(original))]
    programs = {"original": original, "copy": copy, "changed": _with_other_weight(copy, dice)}
    return [write(f"{name}.lp", "\n".join(map(str, program))) for name, program in programs.items()]


def copies(bench: Bench) -> None:
    limit = bench.limit or 10
    row("", "copy", "verdict", "one weight", "verdict")
    cases = bench.cases([bench.example("tsp", n=n) for n in (20, 60)])
    proved = told = 0
    for case in cases:
        original, copy, changed = _copies(case, bench.write)
        same, other = (
            timed([bench.binary, "equiv", "--no-fixes", original, it], limit) for it in (copy, changed)
        )
        assert same.code != 1, f"{case.name} differs from its copy"
        proved, told = proved + (same.code == 0), told + (other.code == 1)
        row(case.name, same.seconds, VERDICTS.get(same.code), other.seconds, VERDICTS.get(other.code))
    print(f"of {len(cases)} cases, {proved} proved equivalent and {told} told apart within {limit:g} s")
