fs = import('fs')
numpy_include = run_command(py, '-c', 'import numpy; print(numpy.get_include())', check: true).stdout().strip()

# What every extension module is built with. Each folder lists its own.
extension = {
  'cython_args': [
    '-3',
    '-Xboundscheck=False',
    '-Xwraparound=False',
    '-Xcdivision=True',
    '-Xauto_pickle=False',
    '-I', meson.project_source_root(),
    get_option('debug') ? ['--line-directives'] : [],  # A debugger then shows the .pyx files, and not their C.
  ],
  'c_args': get_option('module_c_args') + exact_c_args + [
    '-isystem', numpy_include,
    '-DNPY_NO_DEPRECATED_API=NPY_2_0_API_VERSION',
    '-DNPY_TARGET_VERSION=NPY_2_0_API_VERSION',
    '-Wno-unused-parameter',  # Functions in a table share one signature.
    '-Wno-unused-function',  # Cython emits converters for structs that never meet Python.
    '-Wno-missing-field-initializers',  # Cython's type objects leave the fields of the newest Pythons at zero.
  ],
  'link_args': exact_link_args,
  'include_directories': include_directories('arch'),
  'install': true,
}

py.install_sources('__init__.py', subdir: 'limbmul/_core')
subdir('arch')
subdir('runtime')
subdir('algorithms')
subdir('arithmetic')
subdir('convert')
subdir('rows')
subdir('residues')
subdir('cells')
