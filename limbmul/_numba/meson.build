package = 'limbmul/_numba'
py.install_sources('__init__.py', 'calls.pyi', 'lowering.py', 'overloads.py', subdir: package)
py.extension_module('calls', 'calls.pyx', kwargs: extension, subdir: package)
