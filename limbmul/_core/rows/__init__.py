"""Numbers of one width, as rows of limbs: the batch loop and the entry points."""
