description: A logarithm with an exponential enhancement
citation: S. Anusasanan, "Equation for Describing Correlation Energy of Uniform Electron Gas", senior project, Chulalongkorn University (2018)
unit: eV
zeta: 0
expression: -log(1 + 2*a*(1 + exp(-rs))/rs)/2
parameters:
  a: 9.5
