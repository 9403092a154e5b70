"""Runs the Dockerfile's instructions without Docker: `replay_dockerfile.py NEW_FOLDER`.

The folder stands for the image's root, and this machine's Python for the base image. That tests the pinned install,
the start command, the health check, SIGTERM, and that the service writes nothing in that root but under /tmp. It does
not test the base image, and the service runs as the caller, not as the image's user.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from string import Template

from smoke import check_service

from tests.servers import ROOT, running_server

IMAGE_PATHS = re.compile(r"(?<![\w/])(?=/opt/|/build\b)")


class Replay:
    def __init__(self, root: Path) -> None:
        self.root = self.folder = root
        self.variables: dict[str, str] = {}
        self.declared: dict[str, str] = {}
        root.mkdir(parents=True)

    def apply(self, instruction: str, text: str) -> None:
        text = IMAGE_PATHS.sub(str(self.root), text)
        match instruction:
            case "FROM":
                self._new_stage()
            case "ENV":
                for name, value in (word.split("=", 1) for word in shlex.split(text)):
                    self.variables[name] = Template(value).substitute(self.variables)
            case "WORKDIR":
                self.folder = Path(text)
                self.folder.mkdir(parents=True, exist_ok=True)
            case "COPY":
                self._copy(*shlex.split(text))
            case "RUN":
                subprocess.run(["sh", "-c", text], cwd=self.folder, env=os.environ | self.variables, check=True)
            case "ARG" | "USER" | "EXPOSE" | "HEALTHCHECK" | "ENTRYPOINT" | "CMD":
                self.declared[instruction] = text
            case _:
                sys.exit(f"The replay does not know the instruction {instruction}.")

    def _new_stage(self) -> None:
        """The last stage's files go aside, where only `COPY --from` finds them."""
        self.root.rename(self._last_stage())
        self.root.mkdir()
        self.folder, self.declared = self.root, {}
        self.variables = {"PATH": os.pathsep.join([str(Path(sys.base_prefix, "bin")), os.defpath])}

    def _last_stage(self) -> Path:
        return self.root.with_suffix(".last")

    def _copy(self, *words: str) -> None:
        *sources, target = words
        if sources[0].startswith("--from="):
            shutil.copytree(self._last_stage() / Path(sources[1]).relative_to(self.root), target, symlinks=True)
            return
        for source in sources:
            assert f"!{source}" in (ROOT / ".dockerignore").read_text().split(), f".dockerignore hides {source}"
            if (ROOT / source).is_dir():
                shutil.copytree(ROOT / source, self.folder / target, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(ROOT / source, self.folder / target)


def files_in(root: Path) -> dict[Path, int]:
    return {path: path.lstat().st_mtime_ns for path in root.rglob("*") if not path.is_relative_to(root / "tmp")}


def check_container(image: Replay) -> None:
    assert re.fullmatch(r"[1-9]\d*:[1-9]\d*", image.declared["USER"]), "the user must be a number, and not root"
    command = json.loads(image.declared["ENTRYPOINT"]) + json.loads(image.declared["CMD"])
    health_check = json.loads(image.declared["HEALTHCHECK"].partition(" CMD ")[2])
    temporary = image.root / "tmp"
    temporary.mkdir()
    before = files_in(image.root)
    variables = image.variables | {"HOME": str(image.root), "TMPDIR": str(temporary)}
    variables |= {"JIWA_HOST": "127.0.0.1", "JIWA_PORT": "0"}  # a test listens on loopback only

    def health() -> int:
        return subprocess.run(health_check, cwd=image.root, env=variables).returncode

    with running_server(command, workers=2, folder=image.root, **variables) as server:
        assert health() == 0, "the health check does not find the port that the service took"
        check_service(server.url)
    assert server.process.returncode == 0, "SIGTERM did not stop the service in good order"
    assert health() == 1, "it is healthy when down"
    written = dict(files_in(image.root).items() - before.items())
    assert not written, f"the service wrote to a file system that will be read-only: {list(written)}"
    assert not list(temporary.iterdir()), "the service left files in /tmp"


def main(scratch: Path) -> None:
    image = Replay(scratch / "root")
    for line in (ROOT / "Dockerfile").read_text().replace("\\\n", " ").splitlines():
        if line.strip() and not line.startswith("#"):
            image.apply(*line.split(maxsplit=1))
    check_container(image)
    shutil.rmtree(scratch)
    print("Dockerfile: installs, serves and stops")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
