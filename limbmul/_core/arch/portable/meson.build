sources = files('cells.c', 'gemm.c', 'ntt.c', 'residues.c')
flags = ['-Wno-psabi']  # No vector crosses a call.

package = 'limbmul/_core/arch/portable'
py.install_sources('__init__.py', subdir: package)
py.extension_module('portable', 'portable.pyx', kwargs: extension, subdir: package)
