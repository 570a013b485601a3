"""All that relies on the insides of pandas, pyarrow or Dask, with a file for each.

Nothing here imports the rest of limbmul. A function is handed the classes and functions that it needs.
"""
