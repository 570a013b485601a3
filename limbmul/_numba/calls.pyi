ADDRESSES: dict[str, int]
FAILURES: dict[str, int]
