project(
  'limbmul',
  'c', 'cython',
  version: '1.0.0',
  meson_version: '>=1.2',
  default_options: ['buildtype=release', 'c_std=gnu11', 'warning_level=2'],
)

cc = meson.get_compiler('c')
py = import('python').find_installation(pure: false)

if cc.sizeof('void *') != 8 or host_machine.endian() != 'little' or not cc.has_type('unsigned __int128')
  error('limbmul needs a 64-bit little-endian CPU, and gcc or clang')
endif

# The floating-point transform is exact only if every rounding is the one that its source spells out.
add_project_arguments('-ffp-contract=off', '-fno-strict-aliasing', language: 'c')
add_project_arguments(get_option('assertions') ? '-UNDEBUG' : '-DNDEBUG', language: 'c')

subdir('limbmul')
