"""Signals at awkward moments. A stand-in for a command sends them to itself."""

import signal
import subprocess
import sys

import pytest

from tests.servers import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
INTERRUPTED = (130, b"", "jiwa: Interrupted.\n")


@pytest.fixture
def run(jiwa, monkeypatch):
    before = {each: signal.signal(each, signal.default_int_handler) for each in (signal.SIGINT, signal.SIGHUP)}

    def run(work):
        monkeypatch.setattr("app.commands.price.configure", lambda parser: parser.set_defaults(run=lambda _: work()))
        return jiwa("price")

    yield run
    for number, handler in before.items():
        signal.signal(number, handler)


def test_a_second_ctrl_c_does_not_cut_the_cleaning_up_short(run):
    cleaned = []

    def work():
        try:
            signal.raise_signal(signal.SIGINT)
        finally:
            signal.raise_signal(signal.SIGINT)
            cleaned.append(True)

    assert (run(work), cleaned) == (INTERRUPTED, [True])


@pytest.mark.parametrize("disguise", [ImportError, OSError])
def test_an_interruption_that_a_library_turns_into_its_own_error_is_still_one(run, disguise):
    def work():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise disguise from None

    assert run(work) == INTERRUPTED


def test_a_closed_terminal_does_not_stop_a_run_under_nohup(run):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    assert run(lambda: signal.raise_signal(signal.SIGHUP)).status == 0


def test_ctrl_c_during_the_first_imports_gives_no_traceback():
    program = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "sys.addaudithook(lambda e, words: e == 'import' and words[0] == 'pydantic' and signal.raise_signal(2)); "
        "from app.cli import main; sys.exit(main())"
    )
    done = subprocess.run([sys.executable, "-c", program, "tables"], cwd=ROOT, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr.decode()) == INTERRUPTED
