"""Installs Jiwa and its test tools into .venv if need be, and runs the tests on up to four cores.

Arguments go to pytest: `-n0` runs the tests in one process.
"""

import os
import sys

from environment import ROOT, install, run_module

install("test")
os.chdir(ROOT)
run_module("pytest", "-n", "logical", "--maxprocesses", "4", "--dist", "loadfile", *sys.argv[1:])
