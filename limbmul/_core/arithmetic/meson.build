package = 'limbmul/_core/arithmetic'
py.install_sources('__init__.py', subdir: package)

foreach module : [
  'digits', 'division', 'dyadic', 'euclid', 'factors', 'gcd', 'inverses', 'matrices', 'modular',
  'modular_powers', 'montgomery', 'polynomials', 'powers', 'roots', 'windows', 'workspace',
]
  py.extension_module(module, module + '.pyx', kwargs: extension, subdir: package)
  py.install_sources(fs.exists(module + '.pyi') ? module + '.pyi' : [], subdir: package)
endforeach
