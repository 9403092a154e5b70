"""Installs Jiwa into .venv if need be, and starts the service. Arguments go to `jiwa serve`."""

import sys

from environment import install, run_module

install()
run_module("app.cli", "serve", *sys.argv[1:])
