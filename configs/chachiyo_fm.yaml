# Chachiyo's formula as published (Pinsook's Table 2).
form: chachiyo
dataset: capz_fm
limits: classic
fit:
  n_free: 1    # the paper counts the published value as one fitted parameter
