sources = files(
  'avx2.c', 'basecase.c', 'cells.c', 'columns.S', 'doubles.c', 'gemm.c', 'lanes.c', 'linear.S', 'modular.S', 'ntt.c',
  'ntt_rounding.c', 'products.S', 'residues.c',
)
avx2_flags = ['-mavx2', '-mfma', '-mbmi', '-mbmi2']
flags = avx2_flags
