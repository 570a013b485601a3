package = 'limbmul/_core/algorithms'
py.install_sources('__init__.py', 'counts.py', subdir: package)

foreach module : [
  'chunks', 'context', 'dispatch', 'karatsuba', 'karatsuba_additive', 'karatsuba_addmul', 'karatsuba_digits',
  'karatsuba_inplace', 'karatsuba_odd_even', 'karatsuba_padded', 'methods', 'multiplier', 'ntt', 'schonhage_strassen',
  'schoolbook', 'short', 'toom', 'toom3_odd_even', 'two_squares',
]
  py.extension_module(module, module + '.pyx', kwargs: extension, subdir: package)
  py.install_sources(fs.exists(module + '.pyi') ? module + '.pyi' : [], subdir: package)
endforeach
