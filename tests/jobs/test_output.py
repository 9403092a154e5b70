import os
import stat
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

import pytest

from app.jobs.output import open_output, open_outputs, write_output

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


def test_the_name_holds_the_old_file_until_the_new_one_is_whole(tmp_path):
    path = tmp_path / "out.csv"
    path.write_bytes(b"old")
    with open_output(path) as file:
        file.write(b"new")
        file.flush()
        assert path.read_bytes() == b"old"
    assert path.read_bytes() == b"new"
    assert list(tmp_path.iterdir()) == [path]


def test_an_interrupted_run_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), open_output(tmp_path / "out.csv") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == []


def test_a_missing_folder_is_reported_under_the_outputs_own_name(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"out\.csv"):
        write_output(tmp_path / "missing" / "out.csv", b"")


@posix_only
def test_a_private_file_stays_private_and_a_link_stays_a_link(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_output(link, b"new")
    assert (link.is_symlink(), target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (True, b"new", 0o600)


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with ThreadPoolExecutor() as threads:
        threads.submit(write_output, pipe, b"through")
        assert pipe.read_bytes() == b"through"
    assert pipe.is_fifo()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("hard_links", [True, False])
@pytest.mark.parametrize("error", [PermissionError(13, "Access is denied"), KeyboardInterrupt()], ids=type)
@pytest.mark.parametrize("failing", ["a", "b", "c", None])
def test_several_outputs_take_their_names_together_or_not_at_all(tmp_path, monkeypatch, failing, error, hard_links):
    for name in "ac":
        (tmp_path / name).write_bytes(b"old")
    replace = Path.replace

    def replace_unless_failing(source, target):
        if target.name == failing and source.suffix == ".partial":
            raise error
        return replace(source, target)

    def no_link(source, target):
        raise OSError(95, "Operation not supported")

    monkeypatch.setattr(Path, "replace", replace_unless_failing)
    monkeypatch.setattr(os, "link", os.link if hard_links else no_link)
    with (
        pytest.raises(type(error)) if failing else nullcontext(),
        open_outputs(*(tmp_path / name for name in "abc")) as files,
    ):
        for file in files:
            file.write(b"new")
    assert contents(tmp_path) == (dict.fromkeys("ac", b"old") if failing else dict.fromkeys("abc", b"new"))


def test_an_interruption_just_after_the_last_renaming_undoes_none(tmp_path, monkeypatch):
    replace = Path.replace

    def replace_and_interrupt(source, target):
        replace(source, target)
        if target.name == "b":
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", replace_and_interrupt)
    with pytest.raises(KeyboardInterrupt), open_outputs(tmp_path / "a", tmp_path / "b"):
        pass
    assert contents(tmp_path) == {"a": b"", "b": b""}
