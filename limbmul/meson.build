subdir('_core')

py.install_sources(
  '__init__.py',
  '__main__.py',
  '_extras.py',
  '_files.py',
  '_moved.py',
  '_types.py',
  'cython_api.pxd',
  'dask.py',
  'primitives.py',
  'py.typed',
  subdir: 'limbmul',
)

py.extension_module('cython_api', 'cython_api.pyx', kwargs: extension, subdir: 'limbmul')
subdir('_numba')

foreach package : ['_cli', '_compat', '_plans', '_toom', '_values', 'lab', 'pandas']
  install_subdir(
    package,
    install_dir: py.get_install_dir() / 'limbmul',
    install_tag: 'python-runtime',
    exclude_directories: '__pycache__',
  )
endforeach
