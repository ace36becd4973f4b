import signal
import subprocess
import sys
from pathlib import Path

import clingo
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"

# An application without a `main` of its own behaves as the clingo command does, incmode included.
CLINGO = """
import sys, clingo
class Plain(clingo.Application): pass
sys.exit(clingo.clingo_main(Plain(), sys.argv[1:]))
"""
GROUNDER = f"{sys.executable} -m clingo --mode=gringo --enable-python"


def clingo_command(*words, stdin=None):
    words = [sys.executable, "-c", CLINGO, *words]
    return subprocess.run(list(map(str, words)), input=stdin, capture_output=True, text=True)


def command(*words, stdin=None):
    """The command that the wheel installs."""
    words = [Path(sys.executable).with_name("aspkern"), *words]
    return subprocess.run(list(map(str, words)), input=stdin, capture_output=True, text=True)


def clingo_models(*files, text="", options=("0", "--opt-mode=enum")):
    """Each model that clingo reports, as its sorted atoms and its costs."""
    control = clingo.Control(list(options), logger=lambda *_: None)
    for file in files:
        control.load(str(file))
    control.add(text)
    control.ground()
    with control.solve(yield_=True) as models:
        return [(sorted(map(str, model.symbols(shown=True))), tuple(model.cost)) for model in models]


@pytest.fixture
def colouring():
    return [EXAMPLES / "colouring.lp", EXAMPLES / "petersen.lp"]


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """A shell starts a background job with SIGINT ignored, and Python then sets no handler for it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
