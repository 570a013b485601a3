subdir('_core')

py.install_sources(
  '__init__.py',
  '__main__.py',
  '_algorithms.py',
  '_extras.py',
  '_files.py',
  '_ladder.py',
  '_methods.py',
  '_tuning.py',
  '_types.py',
  'dask.py',
  'primitives.py',
  'py.typed',
  subdir: 'limbmul',
)

foreach package : ['_cli', '_splitting', '_toom', '_values', 'lab']
  install_subdir(
    package,
    install_dir: py.get_install_dir() / 'limbmul',
    install_tag: 'python-runtime',
    exclude_directories: '__pycache__',
  )
endforeach
