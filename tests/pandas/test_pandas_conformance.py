"""pandas's own suite for extension arrays, from whichever pandas is installed."""

import operator

import pandas as pd
import pandas._testing as tm
import pytest
from pandas.tests.extension import base
from pandas.tests.extension.conftest import *  # noqa: F403

import limbmul.pandas  # noqa: F401

PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
BIG = 2**70
EXACT_REDUCTIONS = ("sum", "prod", "min", "max")

# A test's name, or that and its parameters: why it fails.
EXPECTED_FAILURES = {
    "test_plot_on_y_axis[no_skipna]": "pandas turns NA into NaN for a plot only in dtypes of machine numbers",
}
if PANDAS < (3, 0):
    EXPECTED_FAILURES["test_combine_le"] = "pandas 2 casts results as a constructor would, which takes bools as ints"
    EXPECTED_FAILURES["test_map"] = "pandas 2 expects an ndarray, in which integer results could wrap or be rounded"

pytestmark = pytest.mark.filterwarnings("ignore:matching against an empty string")  # in the suite of pandas 2


def column(*values):
    return pd.array(values, dtype="bigint")


def fixture_of(*values):
    return pytest.fixture(params=values)(lambda request: request.param)


@pytest.fixture(autouse=True)
def _expect_failures(request):
    if reason := EXPECTED_FAILURES.get(request.node.name) or EXPECTED_FAILURES.get(request.node.originalname):
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))


@pytest.fixture
def dtype():
    return pd.api.types.pandas_dtype("bigint")


@pytest.fixture
def data():
    """Of the length that the suite wants, with values in a cell and beyond it."""
    values = [1, 2, BIG + 1, -5, 99, -(BIG**2), 7, 2**63, None, 100]
    return column(*values, *range(101, 101 + (0 if PANDAS >= (3, 0) else 90)))


@pytest.fixture
def data_for_twos(data):
    return column(*[2] * len(data))


@pytest.fixture
def data_missing():
    return column(None, BIG)


@pytest.fixture
def data_for_sorting():
    return column(BIG, BIG + 1, -3)


@pytest.fixture
def data_missing_for_sorting():
    return column(BIG, None, -3)


@pytest.fixture
def data_for_grouping():
    return column(BIG, BIG, None, None, -3, -3, BIG, BIG + 1)


@pytest.fixture
def na_cmp():
    return lambda x, y: x is pd.NA and y is pd.NA


# These are in the conftest of all of pandas, which cannot be imported outside it.
all_arithmetic_operators = fixture_of(*tm.arithmetic_dunder_methods)
comparison_op = fixture_of(operator.eq, operator.ne, operator.gt, operator.ge, operator.lt, operator.le)
all_numeric_reductions = fixture_of(*EXACT_REDUCTIONS, "count", "mean", "median", "std", "var", "sem", "skew", "kurt")
all_boolean_reductions = fixture_of("all", "any")
all_numeric_accumulations = fixture_of("cumsum", "cumprod", "cummin", "cummax")
sort_by_key = fixture_of(None, lambda x: x)


class TestBigInt(base.ExtensionTests):
    series_scalar_exc = frame_scalar_exc = series_array_exc = divmod_exc = None
    _combine_le_expected_dtype = object  # of what a function gives for each element, which may be NA

    def _supports_reduction(self, ser, op_name):
        return True

    def _supports_accumulation(self, ser, op_name):
        return True

    def _get_expected_reduction_dtype(self, arr, op_name, skipna):
        return arr.dtype if op_name in EXACT_REDUCTIONS else "Float64"

    def check_reduce(self, ser, op_name, skipna):
        options = {} if op_name == "count" else {"skipna": skipna}
        oracle = ser.dropna().astype(object) if op_name in EXACT_REDUCTIONS and skipna else ser.astype("Float64")
        result, expected = getattr(ser, op_name)(**options), getattr(oracle, op_name)(**options)
        if isinstance(expected, int):
            assert result == expected
        else:
            tm.assert_almost_equal(result, expected)

    def check_accumulate(self, ser, op_name, skipna):
        counted = ser.notna() if skipna else ser.notna().cummin()
        expected = getattr(ser[counted].astype(object), op_name)().astype("bigint").reindex(ser.index)
        tm.assert_series_equal(getattr(ser, op_name)(skipna=skipna), expected)

    def _cast_pointwise_result(self, op_name, obj, other, pointwise_result):
        if op_name.strip("_") in ("eq", "ne", "lt", "le", "gt", "ge"):
            return pointwise_result.astype("boolean")
        return pointwise_result.astype("Float64" if "truediv" in op_name else "bigint")

    @pytest.fixture
    def operands(self, data, all_arithmetic_operators):
        """Exponents must be small, and not negative."""
        return abs(data) % 50 if "pow" in all_arithmetic_operators else data

    def test_arith_series_with_scalar(self, operands, all_arithmetic_operators):
        super().test_arith_series_with_scalar(operands, all_arithmetic_operators)

    def test_arith_frame_with_scalar(self, operands, all_arithmetic_operators):
        super().test_arith_frame_with_scalar(operands, all_arithmetic_operators)

    def test_arith_series_with_array(self, operands, all_arithmetic_operators):
        """The suite's own answers come from numpy's int64, which must hold them."""
        super().test_arith_series_with_array(operands % 11 + 1, all_arithmetic_operators)
