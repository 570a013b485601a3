# Only compiled code uses this module; see ntt_layout.pxd.
