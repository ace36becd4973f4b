"""Rules that never fire, and so change no answer set, but keep gringo from losing others.

gringo 5.8 can drop instances in a recursion through a conditional head: `a. x :- a. y :- x, a. a : z :- y.`
loses `y`. It does not if an ordinary rule defines the head's predicate too. Brute force is only as right as
its ground program, so it adds such rules.
"""

import re
from pathlib import Path

from clingo import ast

from .ground import Source


def idle_rules(folder: Path, source: Source) -> list[str]:
    if source.files[0].endswith(".aspif"):
        return []

    statements: list[ast.AST] = []
    paths = [str(folder / name) for name in source.files]
    ast.parse_files(paths, statements.append, logger=lambda _code, _message: None)

    patterns = {
        pattern(element.literal.atom.symbol)
        for statement in statements
        if has_conditional_head(statement)
        for rule in statement.unpool()
        for element in rule.head.elements
        if element.literal.atom.ast_type == ast.ASTType.SymbolicAtom
    }
    return [f"{atom} :- {atom}, never_derived." for atom in sorted(patterns)]


def has_conditional_head(statement: ast.AST) -> bool:
    """In a disjunction, an interval or a pool is a condition too."""
    is_disjunction = (
        statement.ast_type == ast.ASTType.Rule and statement.head.ast_type == ast.ASTType.Disjunction
    )
    return is_disjunction and re.search(r":|\.\.|;\S", str(statement.head)) is not None


def pattern(atom: ast.AST) -> str:
    """The atom with a variable for each argument."""
    if atom.ast_type == ast.ASTType.UnaryOperation:
        return "-" + pattern(atom.argument)
    if atom.ast_type == ast.ASTType.Pool:
        return pattern(atom.arguments[0])

    return f"{atom.name}({','.join(f'V{index}' for index in range(len(atom.arguments)))})"
