package = 'limbmul/_core/residues'
py.install_sources('__init__.py', subdir: package)

foreach module : ['elementwise', 'entries', 'folds', 'items', 'modulus', 'operators', 'transforms']
  py.extension_module(module, module + '.pyx', kwargs: extension, subdir: package)
  py.install_sources(fs.exists(module + '.pyi') ? module + '.pyi' : [], subdir: package)
endforeach
