description: A logarithm with one parameter
citation: S. Anusasanan, "Equation for Describing Correlation Energy of Uniform Electron Gas", senior project, Chulalongkorn University (2018)
unit: eV
zeta: 0
expression: -log(1 + 2*a/rs)/2
parameters:
  a: 9.5
