"""The storage of BigIntArray, and the loops over it."""
