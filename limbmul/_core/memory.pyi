# Only compiled code uses this module; see memory.pxd.
