"""Compares the `aspkern` command with clingo on generated programs.

`generate` draws a case from a number: a program from `programs`, and a command from `checks`. A check holds
the command's output against a list of all answer sets. `referee` takes that list from clingo first, and after
a disagreement from `brute`, which knows only the definition.
"""
