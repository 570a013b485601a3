# Only compiled code uses this module; see residues.pxd.
