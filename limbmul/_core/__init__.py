"""The compiled core: it runs products and plans without the GIL."""
