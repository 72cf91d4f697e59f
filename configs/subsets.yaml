# Which parameters of Eq. 5 earn their place? Every subset is free in turn; the rest are as below.
form: modified_chachiyo
dataset: capz_pm
limits: classic
parameters:
  B1: {limit: low, term: 1/rs}
  C1: {limit: high, term: 1}
free_subsets:
  B1: {min: 0, max: 100}
  C1: {min: 0, max: 100}
  B2: {min: -100, max: 50}
  C2: {min: -5, max: 1}
