# The back ends, each after its base and the best last.
backends = ['portable'] + {'x86_64': ['avx2', 'ifma'], 'aarch64': ['neon']}.get(host_machine.cpu_family(), [])

# Each folder sets `sources` and `flags`. Its record holds the CPU check, and so must do without the flags.
libraries = []
records = ['backends.c']
record_flags = []
listed = ''
foreach folder : backends
  subdir(folder)
  libraries += static_library(folder, sources, c_args: exact_c_args + flags, gnu_symbol_visibility: 'hidden')
  records += folder / 'backend.c'
  listed += f'X(@folder@)'
endforeach
record_flags += '-DBACKENDS=' + listed
libraries += static_library('records', records, c_args: exact_c_args + record_flags, gnu_symbol_visibility: 'hidden')
kernels = declare_dependency(link_whole: libraries)

py.install_sources('__init__.py', subdir: 'limbmul/_core/arch')
