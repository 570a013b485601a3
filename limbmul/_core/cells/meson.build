package = 'limbmul/_core/cells'
py.install_sources('__init__.py', subdir: package)

foreach module : [
  'driver', 'entries', 'folds', 'functions', 'hashing', 'indexing', 'operations', 'operators', 'ordering', 'packing',
  'rearranging', 'stepper', 'store', 'sums', 'text', 'windows',
]
  py.extension_module(module, module + '.pyx', kwargs: extension, subdir: package)
  py.install_sources(fs.exists(module + '.pyi') ? module + '.pyi' : [], subdir: package)
endforeach
