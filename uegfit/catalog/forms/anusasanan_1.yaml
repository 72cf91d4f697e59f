description: A logarithm of a reciprocal power sum
citation: S. Anusasanan, "Equation for Describing Correlation Energy of Uniform Electron Gas", senior project, Chulalongkorn University (2018)
unit: eV
zeta: 0
notes:
  - The report prints a and b swapped; this order reproduces its own table.
expression: k*log(1 + 1/(a*sqrt(rs) + b*rs + c + d/rs))
parameters:
  k: -1.6920
  a: 0.44616
  b: 0.14484
  c: 0.0184
  d: -0.0001648
