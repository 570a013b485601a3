"""The storage and the loops of ModArray."""
