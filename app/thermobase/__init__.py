"""Standard thermodynamic functions of pure substances."""
