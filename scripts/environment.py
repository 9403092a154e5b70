"""Installs this checkout, with pinned dependencies, into a virtual environment: `environment.py [EXTRA...]`.

The environment is `.venv`, or the folder that VENV names. Nothing but Python is needed to run this.
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = Path(os.environ.get("VENV") or ROOT / ".venv").resolve()
PYTHON = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(*extras: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Jiwa needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    target = f".[{','.join(extras)}]" if extras else "."
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    done = FOLDER / f"installed-{hashlib.sha256(wanted + os.fsencode(ROOT / target)).hexdigest()[:16]}"
    if done.exists() and PYTHON.exists():
        return
    print(f"Installing Jiwa into {FOLDER}. The first time, this takes a minute or two.", file=sys.stderr)
    if not PYTHON.exists() or not any(PYTHON.parent.glob("pip*")):
        try:
            venv.create(FOLDER, with_pip=True, symlinks=os.name != "nt")
        except subprocess.CalledProcessError:
            sys.exit("This Python cannot make a virtual environment. On Debian or Ubuntu, install python3-venv.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--constraint", "constraints.txt", "--editable", target], cwd=ROOT):
        sys.exit("The installation failed: pip says why above.")
    done.touch()


def run_module(*arguments: str) -> None:
    """Become the environment's Python, so that signals reach it. Windows cannot, and waits for it instead."""
    command = [str(PYTHON), "-P", "-m", *arguments]
    if os.name == "nt":
        # The child gets the console's Ctrl-C too. Were this process to act on it, it would kill the child.
        signal.signal(signal.SIGINT, lambda number, frame: None)
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)


if __name__ == "__main__":
    install(*sys.argv[1:])
