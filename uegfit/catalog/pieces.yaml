# Functions that every form may use. A form's own `where` entry of the same name comes first.
spin_f(z): ((1 + z)**(4/3) + (1 - z)**(4/3) - 2) / (2**(4/3) - 2)
spin_exchange(P, F): P + (F - P)*spin_f(zeta)
spin_stiffness(P, F, a_c): >-
  P + a_c*spin_f(zeta)*(1 - zeta**4)*9*(2**(1/3) - 1)/4 + (F - P)*spin_f(zeta)*zeta**4
spin_chachiyo(P, F): P + 2*(F - P)*(1 - (((1 + zeta)**(2/3) + (1 - zeta)**(2/3))/2)**3)
