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

modules = run_command('sh', '-c', 'ls *.pyx | sed s/.pyx//', check: true).stdout().split()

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
endforeach
