"""The linear passes that the multiplication algorithms are built from, with comparison and division.

They take limbs as `limbmul.mul` does. A carry is an int for one number, and an array for a batch.
"""

from ._core.rows.linear import add, compare, sa, sub
from ._core.rows.quotients import divmod

__all__ = ["add", "compare", "divmod", "sa", "sub"]
