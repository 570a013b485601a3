import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Test the installed package, not the unbuilt sources that `python -m pytest` would put first.
sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != Path(__file__).resolve().parent.parent]
os.environ["LIMBMUL_TUNING"] = "off"
os.environ["MPLBACKEND"] = "Agg"
sys.set_int_max_str_digits(0)

from limbmul._core.runtime import backend as backends  # noqa: E402
from limbmul._plans import tuning as _tuning  # noqa: E402

# `pytest --hypothesis-profile=explore` tries new cases on each run, and remembers those that fail.
patient = settings(deadline=None, suppress_health_check=list(HealthCheck))
settings.register_profile("explore", patient, derandomize=False, max_examples=2000, print_blob=True)
settings.register_profile("seeded", patient, derandomize=True, database=None, max_examples=60)
settings.register_profile("brief", settings.get_profile("seeded"), max_examples=15)  # for qemu
settings.load_profile("seeded")


@pytest.fixture(params=backends.AVAILABLE)
def backend(request):
    """Runs the test on each back end that this CPU has."""
    original = backends.backend()
    backends.select(request.param)
    _tuning.reload()
    yield request.param
    backends.select(original)
    _tuning.reload()


@pytest.fixture
def tuning_folder(tmp_path):
    os.environ["LIMBMUL_TUNING"] = str(tmp_path / "tuning")
    _tuning.reload()
    yield tmp_path / "tuning"
    os.environ["LIMBMUL_TUNING"] = "off"
    _tuning.reload()


@pytest.fixture
def eager_switching():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)
