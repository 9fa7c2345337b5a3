"""From files, PySCIPOpt and modelling libraries to a Problem."""
