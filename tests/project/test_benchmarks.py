"""The tools in asv_bench/, each in a process of its own, since they set the environment."""

import subprocess
import sys

import pytest
from support import ROOT, output_of

FOLDER = ROOT / "asv_bench"
IN_CHECKOUT = subprocess.run("git rev-parse HEAD", shell=True, cwd=ROOT, capture_output=True).returncode == 0


@pytest.mark.skipif(not IN_CHECKOUT, reason="needs git and a checkout")
@pytest.mark.parametrize(("revision", "cause"), [("HEAD", "are the same commit"), ("mian", "knows no commit 'mian'")])
def test_a_check_with_nothing_to_compare_says_so(revision, cause):
    run = subprocess.run([sys.executable, FOLDER / "check.py", revision], capture_output=True, text=True)
    assert (run.returncode, cause in run.stderr, "Traceback" in run.stderr) == (2, True, False)


def test_a_sample_is_a_loop_that_reads_as_one_call():
    """As asv does, this runs `setup` before each sample. The made-up clock gives a call 2**-13 s."""
    output = output_of(f"""
        import sys, timeit
        sys.path.insert(0, {str(FOLDER)!r})
        from benchmarks.products import Batch
        calls, prepared, batch = [], [], Batch()
        batch.clock = lambda: len(calls) / 2**13
        batch.prepare = lambda: prepared.append(1) or (lambda: calls.append(1))
        samples = timeit.repeat(batch.time_call, batch.setup, batch.timer, repeat=3, number=1)
        print([round(sample * 2**13, 6) for sample in samples], len(prepared), batch.calls)
    """)
    assert output == "[1.0, 1.0, 1.0] 1 205"


@pytest.mark.parametrize(("setting", "libraries"), [("", "limbmul"), ("1", "limbmul gmpy2 flint int")])
def test_the_peers_are_timed_only_when_asked(setting, libraries):
    output = output_of(f"""
        import os, sys
        os.environ["LIMBMUL_BENCH_PEERS"] = {setting!r}
        sys.path.insert(0, {str(FOLDER)!r})
        from benchmarks.products import Batch
        print(*Batch.params[1])
    """)
    assert output == libraries
