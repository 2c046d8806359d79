import os
import signal
import subprocess
import sys

import pytest

# A method that says when it is at work and never ends, so that the signal's moment does not depend on the clock.
PROGRAM = """
import dataclasses, os, time
from spatiodemog import cli
from spatiodemog.models.methods import METHODS, Method

@dataclasses.dataclass(frozen=True)
class Endless:
    name = "endless"

    def fit(self, panel):
        os.write(1, b"working\\n")
        time.sleep(600)

METHODS["endless"] = Method("__main__.Endless", "It never ends.")
cli.run()
"""


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_stops_every_process_with_one_line_and_keeps_earlier_output(tmp_path, jobs):
    (tmp_path / "scores.csv").write_text("earlier")
    arguments = ["backtest", "michigan", "--methods", "endless", "--jobs", str(jobs), "--out", tmp_path]
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits "ignore"
    ) as process:
        for _ in range(jobs):
            assert any("working" in line for line in process.stdout)
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=120)  # the pipes close only when the workers have gone too
    assert (process.returncode, errors) == (130, "Stopped. Earlier output is unchanged.\n")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"scores.csv": "earlier"}


def test_ctrl_c_while_writing_leaves_no_half_result(run, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("spatiodemog.cli.results.write_layer", interrupt)
    assert run("fit", "michigan", "--no-plots").status == 130
    assert not list(tmp_path.iterdir())
