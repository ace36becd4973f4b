"""What `./x` and pip pass on to the build."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize(
    ("compilers", "settings", "chosen"),
    [
        (["c++", "g++"], {}, ""),
        (["c++"], {}, "c++"),
        (["c++", "g++", "clang++"], {"CXX": "clang++"}, "clang++"),
        (["clang++"], {"CXX": "clang++", "GOATD_CXX": "mine"}, "mine"),
    ],
)
def test_goatd_is_told_the_compiler(tmp_path, compilers, settings, chosen):
    for name in [*compilers, "cargo", "cmake", "make"]:
        (tmp_path / name).write_text('#!/bin/sh\necho "[$GOATD_CXX]"\n')
        (tmp_path / name).chmod(0o755)
    (tmp_path / "dirname").write_text('#!/bin/sh\necho "${1%/*}"\n')
    (tmp_path / "dirname").chmod(0o755)

    backend = "import os, aspkern_backend as b; b.build_wheel; print([os.environ.get('GOATD_CXX', '')])"
    environment = {"PATH": str(tmp_path), "HOME": str(tmp_path), "PYTHONPATH": str(ROOT / "python/backend")}
    for command in [ROOT / "x", "build"], [sys.executable, "-c", backend]:
        result = subprocess.run(
            command, env=environment | settings, capture_output=True, text=True, check=True
        )
        assert f"[{chosen}]" in (result.stdout + result.stderr).replace("'", "")
