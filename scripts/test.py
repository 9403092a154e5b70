"""Installs Jiwa and its test tools into .venv if need be, and runs the tests. Arguments go to pytest."""

import os
import sys

from environment import ROOT, install, run_module

install("test")
os.chdir(ROOT)
run_module("pytest", *sys.argv[1:])
