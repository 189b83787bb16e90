import os
import subprocess

import pytest

from minuit_shell.fcn.blas import THREAD_VARIABLES
from tests.support import BOWL, COMMAND, ROOT

TELLING = "import gc, os\nprint('SEEN', gc.isenabled(), os.environ.get('OPENBLAS_NUM_THREADS'))\n"


@pytest.mark.parametrize("threads", [None, "2"])
def test_the_fcn_sees_nothing_of_how_start_up_was_hurried(tmp_path, threads):
    (tmp_path / "telling.py").write_text(TELLING + BOWL)
    environment = {name: text for name, text in os.environ.items() if name not in THREAD_VARIABLES}
    if threads:
        environment["OPENBLAS_NUM_THREADS"] = threads
    command = [*COMMAND, "--fcn", tmp_path / "telling.py", "-c", "SHOW TITLE"]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert f"SEEN True {threads}" in done.stdout
