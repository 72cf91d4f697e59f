description: A logarithm with a screened radius
citation: S. Anusasanan, "Equation for Describing Correlation Energy of Uniform Electron Gas", senior project, Chulalongkorn University (2018)
unit: eV
zeta: 0
expression: -log(1 + 2*a/(rs*(1 - k*exp(m*rs))))/2
parameters:
  a: 9.5
  k: 0.967
  m: -2.5
