package = 'limbmul/_core/convert'
py.install_sources('__init__.py', 'numerals.py', subdir: package)

foreach module : ['arrow', 'ints', 'nesting']
  py.extension_module(module, module + '.pyx', kwargs: extension, subdir: package)
  py.install_sources(fs.exists(module + '.pyi') ? module + '.pyi' : [], subdir: package)
endforeach
