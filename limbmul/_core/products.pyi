# Only compiled code uses this module; see products.pxd.
