"""Converts a CellML model of a cardiac cell into a C++ header for myofem; see docs/cellml.md.

document, units, mathml, imports and system read a file into differential equations.
cell turns these into a membrane model, with singularities, potential, calcium, stimulus and gates.
header writes that model, with names and printer.
expression, algebra and evaluation are the formulas on which all of them work.
"""
