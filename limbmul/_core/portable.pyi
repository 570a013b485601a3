# Only compiled code uses this module; see portable.pxd.
