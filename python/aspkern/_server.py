"""Tells the native half how to start its grounder server without forking this process."""

import os
import sys

from . import _native

# It loads the extension alone, and takes no module from the working directory.
SCRIPT = """
import sys
sys.path[:] = filter(None, sys.path)
from importlib.machinery import ExtensionFileLoader, ModuleSpec
loader = ExtensionFileLoader("_native", sys.argv[1])
module = loader.create_module(ModuleSpec("_native", loader, origin=sys.argv[1]))
loader.exec_module(module)
module.serve_grounder()
"""


def name_the_interpreter() -> None:
    """In a frozen or embedding application, `sys.executable` is that application, which must not be run."""
    is_python = os.path.basename(sys.executable or "").lower().startswith(("python", "pypy"))
    if is_python and not getattr(sys, "frozen", False):
        _native.set_grounder_command([sys.executable, "-S", "-c", SCRIPT, os.path.abspath(_native.__file__)])
