"""Arithmetic on values, built on the product: BigIntArray, division, modular powers and text."""
