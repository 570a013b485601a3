package = 'limbmul/_core/rows'
py.install_sources('__init__.py', subdir: package)

foreach module : [
  'accumulate', 'array', 'batch', 'conversion', 'convolution', 'dot', 'entry', 'linear', 'probe', 'products',
  'quotients',
]
  py.extension_module(module, module + '.pyx', kwargs: extension, subdir: package)
  py.install_sources(fs.exists(module + '.pyi') ? module + '.pyi' : [], subdir: package)
endforeach
