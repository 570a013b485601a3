"""Values from and to other forms: Python objects, numpy types, bytes, Arrow, files and text."""
