# The default grammar of `uegfit search`. A candidate is FORM with each capital name replaced by one
# of its choices. SUM(X) adds up different choices of X, and every `c` is a new coefficient.
FORM: [MAIN, MAIN + PADE, MAIN + DECAY, MAIN + c*LOG, PADE]
MAIN:
  - c*LOG
  - c*(1 + SUM(POWER))*LOG
  - c*LOG/(1 + SUM(POWER))
  - c*(1 + SUM(POWER))*LOG/(1 + SUM(POWER))
LOG:
  - log(1 + SUM(INVERSE))
  - log(1 + 1/(SUM(POWER)))
  - log(1 + SUM(INVERSE) + DAMPED)
  - log(1 + SUM(INVERSE) + PADE)
  - log(1 + (SUM(INVERSE))/(1 + SUM(POWER)))
PADE:
  - c/(1 + SUM(POWER))
  - (c + SUM(POWER))/(1 + SUM(POWER))
  - (SUM(POWER))/(1 + SUM(POWER))
  - POWER/(1 + POWER)**ORDER
DECAY:
  - POWER*exp(-(SUM(POWER)))
  - c*exp(-(SUM(POWER)))
DAMPED:
  - INVERSE*exp(-(SUM(POWER)))
  - INVERSE/(1 + SUM(POWER))
POWER: [c*sqrt(rs), c*rs, c*rs**1.5, c*rs**2]
INVERSE: [c/sqrt(rs), c/rs, c/rs**1.5, c/rs**2]
ORDER: ["2", "3", "4"]
