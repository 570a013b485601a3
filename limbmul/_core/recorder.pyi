# Only compiled code uses this module; see recorder.pxd.
