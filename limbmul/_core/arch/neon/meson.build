sources = files('cells.c', 'gemm.c', 'lanes.c', 'linear.S', 'neon.c', 'ntt.c', 'products.S', 'residues.c')
flags = ['-Wno-psabi']  # No vector crosses a call.
if cc.get_id() == 'gcc'
  # Scheduling early makes the unrolled loops spill, and coalescing lengthens the butterflies by a tenth, with copies.
  flags += ['-fno-schedule-insns', '-fno-tree-coalesce-vars']
endif
