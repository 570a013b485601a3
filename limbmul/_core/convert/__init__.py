"""Python ints, nested lists, text and the capsules of Arrow."""
