# Search for the closest form with only ln rs exact and at most four free parameters.
dataset: capz_pm
limits: classic
search:
  max_free: 4
  exact: {high: [log(rs)]}
  allow_forbidden_terms: true
  candidates: 3000
