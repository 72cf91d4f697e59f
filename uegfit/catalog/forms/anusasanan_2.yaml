description: Chachiyo's formula with a term in rs^(-3/2)
citation: S. Anusasanan, "Equation for Describing Correlation Energy of Uniform Electron Gas", senior project, Chulalongkorn University (2018)
unit: eV
zeta: 0
expression: k*log(1 + a/rs + b/rs**(3/2) + c/rs**2)
parameters:
  k: 27.21138602*(log(2) - 1)/(2*pi**2)
  a: 20.4562557
  b: 2.4
  c: 7*pi
