package = 'limbmul/_core/cells'
py.install_sources('__init__.py', subdir: package)

foreach module : [
  'dot', 'driver', 'folds', 'functions', 'hashing', 'indexing', 'operations', 'operators', 'ordering', 'packing',
  'stepper', 'store', 'sums', 'text', 'rearranging', 'windows',
]
  py.extension_module(module, module + '.pyx', kwargs: extension, subdir: package)
  py.install_sources(fs.exists(module + '.pyi') ? module + '.pyi' : [], subdir: package)
endforeach
