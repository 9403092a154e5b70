"""Installs Jiwa in each way that the README offers, and uses it: `check_installs.py NEW_FOLDER`."""

import shutil
import subprocess
import sys
import venv
from pathlib import Path

from smoke import check_command, check_service

from tests.servers import ROOT, running_server


def check_start_script(folder: Path) -> None:
    with running_server([sys.executable, ROOT / "scripts" / "serve.py"], patience=900, VENV=str(folder)) as server:
        check_service(server.url)


def check_install(source: str, folder: Path) -> None:
    """It is run from its own folder, so that nothing can be imported from the checkout."""
    venv.create(folder, with_pip=True)
    pip = [folder / "bin" / "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--constraint", ROOT / "constraints.txt", source], check=True)
    check_command(folder / "bin" / "jiwa", folder)
    with running_server([folder / "bin" / "jiwa", "serve"], folder=folder) as server:
        check_service(server.url)


def build_wheel(folder: Path) -> Path:
    """Through the source distribution, as a release is built."""
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL)
    return next(folder.glob("*.whl"))


def main(scratch: Path) -> None:
    check_start_script(scratch / "venv")
    print("scripts/serve.py: works")
    for source in (str(build_wheel(scratch / "dist")), f"git+{ROOT.as_uri()}"):
        shutil.rmtree(scratch / "venv")
        check_install(source, scratch / "venv")
        print(f"{source}: works")
    shutil.rmtree(scratch)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
