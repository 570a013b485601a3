"""Reading and writing text: arrays of it, its grammar and its errors."""

import signal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_same, integers, object_arrays, output_of

import limbmul as lm


@given(st.sampled_from([(0,), (3,), (4, 5)]).flatmap(lambda shape: object_arrays(shape, integers(9) | integers(9000))))
def test_arrays(x):
    texts = lm.to_decimal(x)
    assert (texts.shape, texts.ravel().tolist()) == (x.shape, list(map(str, x.flat)))
    assert_same(lm.from_decimal(texts), x)
    assert_same(lm.array(texts.tolist()), x)


def test_short_values_beside_a_long_one():
    x = np.array([7, -(10**100_000), 0, 10**300, -3], object)
    assert lm.to_decimal(x).tolist() == list(map(str, x))
    assert_same(lm.from_decimal(list(map(str, x))), x)


def test_the_digit_limit_is_neither_met_nor_changed():
    code = """
        import sys, limbmul as lm
        sys.set_int_max_str_digits(640)
        assert lm.from_decimal(lm.to_decimal(10**9000)) == lm.array(["1" + "0" * 9000])[0] == 10**9000
        print(sys.get_int_max_str_digits(), len(repr(lm.array(10**9000))))
    """
    assert output_of(code) == "640 50"


@pytest.mark.native_only
@settings(max_examples=1500)
@given(st.text("0123456789" * 2 + "_+- \t\n\x1c\xa0.,ex\0/:", max_size=7))
def test_the_grammar_is_that_of_int(text):
    try:
        expected = int(text)
    except ValueError:
        with pytest.raises(ValueError, match=r"position \d"):
            lm.from_decimal(text)
    else:
        assert lm.from_decimal(text) == expected


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("12a4", 2),
        ("", 0),
        ("-", 1),
        ("1__0", 1),
        ("0x10", 1),
        (" 1 2", 3),
        ("1\u0662", 1),
        ("9" * 9000 + ".", 9000),
    ],
)
def test_errors_give_the_position(text, position):
    with pytest.raises(ValueError, match=rf"index 1 .* position {position}$"):
        lm.from_decimal(["1", text])


@pytest.mark.parametrize(("prefix", "strangers"), [("", "/:a\0\x7f"), ("0x", "/:@G`g\x10")])
def test_every_character_is_checked(prefix, strangers):
    for length in (*range(1, 42), 456, 457):
        for i in range(length):
            with pytest.raises(ValueError, match=f"position {len(prefix) + i}$"):
                lm.array([prefix + "7" * i + strangers[(i + length) % len(strangers)] + "7" * (length - 1 - i)])


@pytest.mark.parametrize("kind", [int, str])
@pytest.mark.parametrize("later", [[], [1.5], [7**5000] * 9])
def test_a_list_that_changes_while_it_is_read(kind, later):
    items = [kind(3)] * 300_000

    def change(*_):
        items[-9:] = later if len(items) == 300_000 else items[-9:]

    previous = signal.signal(signal.SIGALRM, change)
    signal.setitimer(signal.ITIMER_REAL, 0.001)
    try:
        found = set(lm.array(items)[-20:].tolist())
    except TypeError:
        found = {3, 1.5}
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert found in ({3}, {3, *later})


@pytest.mark.parametrize("text", [12, b"12", None, ["1", 2]])
def test_only_text_is_read(text):
    with pytest.raises(TypeError):
        lm.from_decimal(text)
