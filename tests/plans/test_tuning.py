import json
import warnings

import numpy as np
import pytest
from support import FIXTURES, random_limbs

import limbmul as lm
from limbmul import lab
from limbmul._cli import main
from limbmul._plans import tuning as _tuning
from limbmul.lab import _tune
from limbmul.lab._workload import Workload

FIXTURE = json.loads((FIXTURES / "tuning-v1.json").read_text())


def install(content):
    file = lab.tuning().file or _tuning.save(_tuning.defaults()).file
    ours = FIXTURE | {"cpu": _tuning.cpu_name(), "backend": lm.backend()}
    with open(file, "wb") as stream:
        stream.write(content if isinstance(content, bytes) else json.dumps(ours | content).encode())
    _tuning.reload()
    return file


def test_auto_follows_a_version_1_file_until_it_is_removed(tuning_folder, capsys):
    file = install({})
    assert lab.tuning() == (
        lm.backend(),
        FIXTURE["products"],
        FIXTURE["squares"],
        FIXTURE["lopsided_ntt"],
        file,
    )
    assert lab.trace(*random_limbs(2, 60)).calls["toom4"] == 1
    assert main(["tune", "--show"]) == main(["tune", "--remove"]) == 0
    assert capsys.readouterr().out.count(file) == 2
    assert (lab.tuning(), list(tuning_folder.iterdir())) == (_tuning.defaults(), [])
    assert "toom4" not in lab.trace(*random_limbs(2, 60)).calls


def test_the_file_can_be_ignored(tuning_folder, monkeypatch):
    install({})
    with monkeypatch.context() as patch:
        patch.setenv("LIMBMUL_TUNING", "off")
        _tuning.reload()
        assert lab.tuning().file is None
        with pytest.raises(ValueError, match="nowhere to save"):
            lab.tune()


@pytest.mark.parametrize(
    ("config", "home", "folder"),
    [
        ("/config", "/home", "/config/limbmul"),
        ("relative", "/home", "/home/.config/limbmul"),
        ("", "/home", "/home/.config/limbmul"),
        ("relative", "relative", None),
    ],
)
def test_a_relative_config_folder_is_ignored(monkeypatch, config, home, folder):
    monkeypatch.delenv("LIMBMUL_TUNING")
    monkeypatch.setenv("XDG_CONFIG_HOME", config)
    monkeypatch.setenv("HOME", home)
    assert _tuning.directory() == folder


def test_tune_saves_what_auto_then_uses(tuning_folder):
    result = lab.tune(seconds=0)
    assert result == lab.tuning()
    assert [str(file) for file in tuning_folder.iterdir()] == [result.file]
    assert lm.mul(3**90_000, 7**9000) == 3**90_000 * 7**9000


@pytest.mark.parametrize(("price", "moves"), [(1, False), (1.005, False), (4, True)])
def test_tune_keeps_a_default_that_it_has_not_clearly_beaten(monkeypatch, price, moves):
    """All ladders tie but for noise, and for a transform that costs `price` times as much below 1000 limbs."""
    random = np.random.default_rng(0)

    def timer(self, contender, style):
        transforms = "ntt" in self.steps(contender)
        seconds = 1e-3 * ((price if self.n < 1000 else 1 / price) if transforms else 1)
        return lambda repeats: seconds * random.uniform(1, 1.1)

    monkeypatch.setattr(Workload, "timer", timer)
    monkeypatch.setattr(_tune, "_LONGEST", 1500)
    result, defaults = lab.tune(save=False, seconds=0), _tuning.defaults()
    if moves:
        assert 1000 <= result.products["ntt"] == result.squares["ntt"] <= result.lopsided_ntt + 100 <= 1200
        assert {**result.products, "ntt": 0} == {**defaults.products, "ntt": 0}
    else:
        assert result == defaults


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b'{"format": "limbmul-tuning", "vers',
        b"\xff\xfe\x00",
        b"[" * 50_000,
        b"[]",
        {"format": "other"},
        {"version": 2},
        {"cpu": "6502"},
        {"backend": "gpu"},
        {"products": None},
        {"products": {"magic": 5}},
        {"products": {"karatsuba": 5, "toom3": 5}},
        {"squares": {"karatsuba": "5"}},
        {"squares": {"karatsuba": 2**64}},
        {"lopsided_ntt": -1},
    ],
    ids=lambda content: ascii(content)[:40],
)
def test_a_bad_file_gives_one_warning_and_the_defaults(tuning_folder, content):
    file = install(content)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert lm.mul(3**900, 5) == lm.mul(3**900, 5, method="toom3") == 5 * 3**900
        assert lab.tuning() == _tuning.defaults()
    assert [file in str(warning.message) for warning in caught] == [True]
