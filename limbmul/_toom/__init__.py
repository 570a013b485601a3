"""Toom-Cook schemes as text: their notation, proof, cost, derivation and lowering for the executor."""
