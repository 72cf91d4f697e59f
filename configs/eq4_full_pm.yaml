# Eq. 4 with both parameters free (Pinsook's Table 1).
form:
  expression: A*log(1 + B1/rs + C1/rs**2)
  unit: Ry
dataset: capz_pm
limits: classic
parameters:
  A:  {limit: high, term: log(rs)}
  B1: {start: 25, min: 0, max: 100}
  C1: {start: 25, min: 0, max: 100}
