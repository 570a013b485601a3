import gzip
import tracemalloc

import pytest
from support import python

import limbmul as lm
from limbmul._cli import main, multiply

VALUES = [12, -(2**200), 0, 10**5000]
CLEAN = "".join(f"{value}\n" for value in VALUES)
TRIPLED = "".join(f"{3 * value}\n" for value in VALUES)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return main(["mul", *arguments]), *capsys.readouterr()

    return run


def test_numbers_files_and_broadcasting(run):
    assert run("-0x10", "-1_000") == (0, "16000\n", "")
    assert run("3", "a", a=CLEAN) == run("a", "one", one="0x3") == (0, TRIPLED, "")
    assert run("a", "a") == (0, "".join(f"{value**2}\n" for value in VALUES), "")


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("\ufeff" + CLEAN).encode("utf-16-be"),
        CLEAN.replace("\n", "\xa0\n").encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("-", "\u2212").rstrip(),
        *(
            "".join(form.format(v) for v in VALUES)
            for form in ("\n {}\t\n\n", '" {}"\n', "'{}'\n", '="{}",,\n', "{:#x}\n")
        ),
    ],
    ids=lambda content: ascii(content[:12]),
)
def test_files_as_people_save_them(run, content):
    assert run("a", "3", a=content) == (0, TRIPLED, "")


@pytest.mark.parametrize("header", ["value", '"Größe (wei)"', "# balances", "a", "x1"])
def test_a_header_is_skipped_with_a_notice(run, header):
    status, out, err = run("a", "3", a=f"\n{header}\n{CLEAN}".encode("cp1252"))
    assert (status, out) == (0, TRIPLED)
    assert "a, line 2: skipping the header" in err


@pytest.mark.parametrize("line", [1, 3])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,234", "ambiguous"),
        ('"1 234"', "ambiguous"),
        ("1.2E+30", "lost digits"),
        ("12.0", "decimal point"),
        ("NaN", "missing"),
        ("#N/A", "missing"),
        ("#DIV/0!", "missing"),
        ('""', "missing"),
        ("O123456", "not an integer"),
        ("ff00", "0x"),
        ("12a", "'a' at character 3"),
        ("-", "not an integer"),
    ],
)
def test_doubtful_lines_are_errors_even_at_the_top(run, text, cause, line):
    status, _, err = run("a", "3", a="5\n" * (line - 1) + f"{text}\n7\n")
    assert status == 1
    assert f"a, line {line}: " in err
    assert cause in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("a", "b"), "a, line 4: the files differ in length; b ends after 2 integers"),
        (("missing", "2"), "neither an integer nor a file"),
        (("1,234", "2"), "ambiguous"),
        (("empty", "2"), "holds no integers"),
        (("packed", "2"), "compressed"),
        ((".", "2"), "Is a directory"),
        (("-", "-"), "only one"),
        (("2", "2", "-o", "new/"), "No such file"),
        (("2", "2", "-o", "no/folder"), "no/folder: No such file"),
    ],
)
def test_other_errors(run, arguments, message):
    status, out, err = run(*arguments, a="1\n\n2\n3\n", b="1\n2\n", empty="\n", packed=gzip.compress(b"1"))
    assert (status, out) == (1, "")
    assert message in err


def test_output_is_all_or_nothing(run, tmp_path, monkeypatch):
    monkeypatch.setattr(multiply, "_BATCH_ROWS", 2)
    assert run("a", "3", "-o", "a", a=CLEAN) == (0, "", "")
    assert run("bad", "3", "-o", "a", bad=CLEAN * 3 + "x\n")[0] == 1
    assert (tmp_path / "a").read_text() == TRIPLED
    assert {file.name for file in tmp_path.iterdir()} == {"a", "bad"}


def test_memory_is_bounded(run, tmp_path):
    (tmp_path / "a").write_text(("7" * 3000 + "\n") * 20_000 + "1" * 200_000)
    tracemalloc.start()
    assert run("a", "1", "-o", "out")[0] == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40_000_000
    assert (tmp_path / "out").read_text() == (tmp_path / "a").read_text() + "\n"


def test_standard_input():
    result = python(None, "-m", "limbmul", "mul", "-", "3", stdin=CLEAN.encode("utf-16"))
    assert (result.returncode, result.stdout.decode(), result.stderr) == (0, TRIPLED, b"")


def test_bench(capsys):
    assert main(["bench"]) == 0
    out = capsys.readouterr().out
    for part in (lm.backend(), "gmpy2", "100,000 pairs", "checked"):
        assert part in out
