"""The fork server ignores an import that fails, so see from a child that it loaded what it names."""

import subprocess
import sys

SCRIPT = """
import sys

def report(names):
    solver = sys.modules["roundsman.analytic.repairman.birth_death"]
    print([name for name in names if name not in sys.modules], bool(solver._stationary.signatures))

if __name__ == "__main__":
    from roundsman.jobs.processes import fork_server, warming

    warming.warm_up(compilers=1)
    fork_server.start_process(report, fork_server.PRELOADED).join()
"""


def test_a_child_starts_with_the_named_modules_imported_and_the_kernels_compiled(tmp_path):
    (tmp_path / "probe.py").write_text(SCRIPT)
    assert subprocess.check_output([sys.executable, tmp_path / "probe.py"], text=True).endswith("[] True\n")


NO_TEMPORARY_FOLDER = """
import tempfile
from roundsman.jobs.processes import fork_server
tempfile._candidate_tempdir_list = lambda: []
fork_server._context.set_forkserver_preload([])
fork_server.start_process(print, "started").join()
"""


def test_a_child_starts_where_no_temporary_folder_can_be_written():
    assert subprocess.check_output([sys.executable, "-c", NO_TEMPORARY_FOLDER], text=True) == "started\n"
