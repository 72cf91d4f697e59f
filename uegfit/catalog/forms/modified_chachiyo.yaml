description: Pinsook's Eq. 5, which has room for every known term of both limits
citation: U. Pinsook, "Modified Chachiyo Formula for Correlation Energy of Uniform Electron Gas" (2020)
unit: Ry
zeta: 0
expression: A*log(1 + B1/rs + B2/rs**(3/2) + C1*exp(E)/rs**2)
where:
  E: -(B2/C1)*sqrt(rs) + C2*rs + C3*rs*log(rs)
parameters:
  A: (log(2) - 1)/pi**2
  B1: 28.1660
  B2: -19.5920
  C1: 20.5613
  C2: -0.3444
  C3: 0
constraints:
  - check: C2 < 0
    meaning: A positive C2 mixes the two density limits wrongly, and diverges at large rs if C3 = 0.
  - check: C3 <= 0
    meaning: A positive C3 diverges at large rs, and gives the rs ln rs term the wrong sign.
