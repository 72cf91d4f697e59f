description: Wigner's interpolation, which has no ln rs term
citation: E. Wigner, Trans. Faraday Soc. 34, 678 (1938)
unit: Ha
expression: (1 - zeta**2)*a/(b + rs)
parameters:
  a: -0.44
  b: 7.8
