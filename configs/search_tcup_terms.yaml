# Search for forms with TCUP's three exact terms and at most two free parameters.
dataset: capz_pm
limits: classic
search:
  max_free: 2
  exact: {high: [log(rs), 1], low: [1/rs]}
  candidates: 4500
