import gzip
import importlib.metadata
import subprocess
import sys
import tracemalloc

import pytest
from support import python

import limbmul as lm
from limbmul._cli import main, multiply

VALUES = [12, -(2**200), 0, 10**5000]
CLEAN = "".join(f"{value}\n" for value in VALUES)
TRIPLED = "".join(f"{3 * value}\n" for value in VALUES)
LONG = "9" * 140_000  # beyond the csv module's own limit
TABLE = f'id,note,amount\n1,"a, ""b""\nc",-12\n2,x;y,0x10\n3,,{LONG}\n'
DOUBLED = f"-24\n32\n1{LONG[1:]}8\n"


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
        ("(12)", "minus in front"),
        ("12-", "minus in front"),
        ("\uff11\uff12", "ASCII"),
        ("inf", "not finite"),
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


@pytest.mark.parametrize("column", ["amount", "Amount", "3"])
@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.replace("\n", "\r\n"),
        TABLE.replace(",", "\t").encode("utf-16"),
        TABLE.replace(",", ";").replace("x;y", "1,5"),
        TABLE.replace(",", "|"),
        "sep=:\n" + TABLE.replace(",", ":"),
        TABLE.replace(",", ", "),
        TABLE.replace("-12", '="-12"').replace("amount", '"amount"'),
        f"\n,,\n{TABLE},,\n  \n",
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_tables_as_spreadsheets_save_them(run, content, column):
    assert run("a", "2", "--column", column, a=content)[:2] == (0, DOUBLED)


def test_names_of_columns(run):
    assert run("a", "2", "--column", "id", a='\ufeff"id";x\n4;5\n') == (0, "8\n", "")
    assert run("a", "2", "--column", "Größe", a="n;Größe\n4;5\n".encode("cp1252")) == (0, "10\n", "")
    assert run("a", "2", "--column", "0", a=",0\n0,7\n1,8\n") == (0, "14\n16\n", "")
    assert run("a", "2", "--column", "x", a="x\n7\n") == (0, "14\n", "")
    status, out, err = run("a", "2", "--column", "x", a="Balances; in wei\n\nid,x\n1,7\n")
    assert (status, out) == (0, "14\n")
    assert "line 3: skipping what stands above" in err


def test_a_total_is_data_with_a_notice(run):
    status, out, err = run("a", "2", "--column", "x", a="id,x\n1,7\nTotal,7\n\n")
    assert (status, out) == (0, "14\n14\n")
    assert "line 3: this row looks like a total" in err


def test_a_column_for_each_operand(run):
    assert run("a", "a", "--column", "price", "--column", "2", a="price,count\n2,3\n4,5\n")[:2] == (0, "6\n20\n")
    assert run("a", "b", "--column", "x", a="x,y\n2,3\n4,5\n", b="y\tx\n1\t10\n1\t100\n") == (0, "20\n400\n", "")


def test_header_and_no_header(run):
    assert run("a", "2", a="0\n5\n6\n") == run("a", "2", "--no-header") == (0, "0\n10\n12\n", "")
    assert run("a", "2", "--header") == (0, "10\n12\n", "")
    assert run("a", "2", "--header", "--column", "2", a=",0\n0,5\n") == (0, "10\n", "")
    assert run("a", "2", "--column", "2", a="ann,5\nbob,6\n") == (0, "10\n12\n", "")
    assert "line 1: 'x' is not an integer" in run("a", "2", "--no-header", a="x\n5\n")[2]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("id,amount\n1,100\n", "", "pass --column"),
        ("id\tamount\nann\t100\n", "", "pass --column"),
        ("id,amount\n1,100\n", "--column wei", "no column named 'wei'; it has 'id', 'amount'"),
        ("id,amount\n1,100\n", "--column 3", "line 1: there is no column 3"),
        ("x,x\n1,100\n", "--column x", "several columns"),
        ("id,x\n1,\n2,5\n", "--column x", "line 2: the empty cell is a missing value"),
        ('x\n1\n""\n', "--column x", "line 3: the empty cell is a missing value"),
        ("id,x\n1,5\n2,1,234\n", "--column x", "line 3: 3 cells follow a first row of 2"),
        ("x\n1,234\n", "--column x", "line 2: 2 cells"),
        ('id,x\n"a\nb",5\n2,"1,234"\n', "--column x", "line 4: '1,234' is ambiguous"),
        ("id;x\n1;1,5\n", "--column 2", "line 2: '1,5' is ambiguous"),
        ('x,note\n1,"open\n2,b\n', "--column x", "line 2: the quotes do not pair up"),
        ("1,5\n2,x\n3,6\n", "--column x", "no column named"),
        ("x\n1\n", "--column x --no-header", "pass a number"),
        ("x\n1\n", "--column 1 --column 1 --column 1", "once for each operand"),
    ],
)
def test_errors_in_tables(run, content, options, message):
    status, out, err = run("a", "2", *options.split(), a=content)
    assert (status, out) == (1, "")
    assert message in err


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("1\n\n3\n", "\n20\n30\n"),
        ("x\n1\n\n3\n", "y\n10\n20\n\n"),
        ("1\n\n", "\n20\n"),
        ("1\n2\n3\n", "\n20\n\n"),
    ],
)
def test_rows_that_do_not_line_up(run, a, b):
    for operands in ("ab", "ba"):
        status, out, err = run(*operands, a=a, b=b)
        assert (status, out) == (1, "")
        assert "the rows do not line up" in err


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("1\n\n3\n", "10\n\n10\n"),
        ("\nx\n1\n3\n\n\n", "10\n10\n\n"),
        ("\n1\n\n3\n\n", "10\n10\n"),
        ("1\n\n3\n", "10\n\n"),
    ],
)
def test_blank_rows_that_leave_no_doubt(run, a, b):
    assert run("a", "b", a=a, b=b)[:2] == (0, "10\n30\n")


@pytest.mark.parametrize("name", ["/dev/stderr", "/dev/fd/2", "link"])
def test_output_to_a_descriptor_appends(tmp_path, name):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    (tmp_path / "link").symlink_to("/dev/stderr")
    with log.open("a") as stream:
        subprocess.run([sys.executable, "-m", "limbmul", "mul", "6", "7", "-o", name], stderr=stream, cwd=tmp_path)
    assert log.read_text() == "earlier\n42\n"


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


@pytest.mark.parametrize("top", ["Report,\nid,amount\n", "ledger,wei\nid,amount\n"])
def test_a_title_above_a_numbered_column_is_named_as_a_cause(run, top):
    assert "to skip a title" in run("a", "2", "--column", "2", a=f"{top}1,5\n")[2]
    assert "to skip a title" not in run("a", "2", "--column", "2", a=f"1,5\n{top}")[2]


def test_the_version_is_the_installed_one(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out.split() == ["limbmul", lm.__version__]
    assert lm.__version__ == importlib.metadata.version("limbmul")


@pytest.mark.parametrize("column", [(), ("--column", "wei"), ("--column", "id"), ("--column", "2")])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("```csv\nid,wei\n1,5\n```\n", "fence of a Markdown code block"),
        (b"PAR1\x15\x04\x15\x10", "is a Parquet file"),
        (b"ARROW1\0\0", "is an Arrow or Feather file"),
        (b"\x93NUMPY\x01\0", "is a file of numpy's"),
    ],
)
def test_a_file_of_another_kind_is_named(run, column, content, cause):
    status, _, err = run("a", "2", *column, a=content)
    assert (status, cause in err) == (1, True)
