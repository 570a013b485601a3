sources = files(
  'basecase.c', 'batch.c', 'cells.c', 'gemm.c', 'ifma.c', 'karatsuba.c', 'lanes.c', 'linear.c', 'ntt.c', 'repack.c',
  'residues.c',
)
flags = avx2_flags + [
  '-mavx512f', '-mavx512dq', '-mavx512bw', '-mavx512vl', '-mavx512ifma', '-mavx512vbmi', '-mavx512vbmi2',
]

if get_option('emulate_ifma')
  warning('emulate_ifma is for tests only: it makes limbmul many times slower')
  # Such a build is only ever a test, so it checks the kernels' bounds.
  flags = avx2_flags + ['-DEMULATE_IFMA', '-UNDEBUG', '-O1', '-Wno-psabi']
  record_flags += '-DEMULATE_IFMA'
endif
