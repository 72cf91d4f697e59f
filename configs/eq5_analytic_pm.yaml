# Eq. 5 from the exact limits alone (Pinsook's Table 1). It is undefined around rs = 1.
form: modified_chachiyo
dataset: capz_pm
limits: classic
parameters:
  A:  {limit: high, term: log(rs)}
  C1: {limit: high, term: 1}
  B1: {limit: low, term: 1/rs}
  B2: {limit: low, term: 1/rs**1.5}
  C2: {limit: high, term: rs}
  C3: {limit: high, term: rs*log(rs)}
