"""The build backend for pip. It is maturin's, but names the C++ compiler to the crate goatd.

goatd ignores `CXX`. It takes the compiler in `GOATD_CXX`, and otherwise fails on Linux without a `g++`.
"""

import os
import shutil

from maturin import *  # noqa: F403

# goatd takes a compiler's name, but no command with arguments.
if len(os.environ.get("CXX", "").split()) == 1:
    os.environ.setdefault("GOATD_CXX", os.environ["CXX"].strip())
elif not shutil.which("g++") and shutil.which("c++"):
    os.environ.setdefault("GOATD_CXX", "c++")

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"
