import subprocess
import sys

import pytest

import spatiodemog as sd


@pytest.mark.parametrize("name", sd.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(sd, name).__doc__


def test_help_does_not_load_the_scientific_stack():
    code = "import sys; from spatiodemog.cli import main; main(['--help']); sys.exit('numpy' in sys.modules)"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert (result.returncode, b"forecast" in result.stdout) == (0, True)
