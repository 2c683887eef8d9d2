"""Compiling and running C programs with an exported header."""

import shutil
import subprocess
from pathlib import Path

import pytest

from io_formats.writers import write_layout

PROGRAMS = Path(__file__).parent
C, CPP = ["-std=c99"], ["-std=c++11", "-x", "c++"]
STRICT = [
    *("-Wall", "-Wextra", "-Werror", "-pedantic", "-Wshadow", "-Wconversion", "-Wundef"),
    *("-Wcast-qual", "-Wdouble-promotion", "-Wvla"),
]
SANITIZERS = ["-O0", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
needs_linux_tools = pytest.mark.only_on(
    "linux", reason="it uses Linux's sanitizers, cross compilers, emulators or symbol tables"
)


def require(tool):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    return tool


def compile_c(compiler, *arguments, folder):
    """Any warning is an error."""
    language = CPP if compiler.endswith("++") else C
    command = [require(compiler), *language, "-O2", *STRICT, "-I.", *arguments]
    subprocess.run(command, cwd=folder, check=True)


def build(folder, layout, source, compiler="gcc", flags=()):
    """The path of the program made from `source`, which includes "layout.h"."""
    write_layout(layout, [folder / "layout.h"])
    compile_c(compiler, source, *flags, "-o", "rig.exe", folder=folder)
    return folder / "rig.exe"
