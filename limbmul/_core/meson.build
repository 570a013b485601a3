subdir('arch')

numpy_include = run_command(py, '-c', 'import numpy; print(numpy.get_include())', check: true).stdout().strip()

cython_args = [
  '-3',
  '-Xboundscheck=False',
  '-Xwraparound=False',
  '-Xcdivision=True',
  '-Xauto_pickle=False',
  '-I', meson.project_source_root(),
]
c_args = [
  '-isystem', numpy_include,
  '-DNPY_NO_DEPRECATED_API=NPY_2_0_API_VERSION',
  '-DNPY_TARGET_VERSION=NPY_2_0_API_VERSION',
  '-Wno-unused-parameter',  # Functions in a table share one signature.
  '-Wno-unused-function',  # Cython emits converters for structs that never meet Python.
]

modules = [
  # Machinery
  'backend', 'context', 'job', 'memory', 'portable', 'recorder',
  # Algorithms
  'chunks', 'karatsuba', 'karatsuba_additive', 'karatsuba_inplace', 'karatsuba_odd_even', 'karatsuba_padded',
  'ntt', 'ntt_convolution', 'ntt_layout', 'schonhage_strassen', 'schoolbook', 'toom', 'two_squares',
  # From arrays and ints to products
  'accumulate', 'conversion', 'dispatch', 'entry', 'ints', 'linear', 'methods', 'nesting', 'probe', 'products', 'rows',
  # Values
  'digits', 'division', 'dot', 'kronecker', 'modular', 'residues', 'signed',
]

py.install_sources('__init__.py', subdir: 'limbmul/_core')
threads = dependency('threads')
foreach module : modules
  py.extension_module(
    module,
    module + '.pyx',
    cython_args: cython_args,
    c_args: c_args,
    include_directories: 'arch',
    dependencies: [threads, module == 'backend' ? kernels : []],
    install: true,
    subdir: 'limbmul/_core',
  )
  py.install_sources(module + '.pyi', subdir: 'limbmul/_core')
endforeach
