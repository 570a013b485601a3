"""The linear passes that the multiplication algorithms are built from.

They take limbs as `limbmul.mul` does. A carry is an int for one number, and an array for a batch.
"""

from ._core.rows.linear import add, sa, sub

__all__ = ["add", "sa", "sub"]
