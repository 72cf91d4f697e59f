description: Hedin and Lundqvist's form, whose potential is a single logarithm
citation: L. Hedin and B. I. Lundqvist, J. Phys. C 4, 2064 (1971)
notes:
  - Published for the unpolarized gas only. As in libxc, the polarized values repeat it.
unit: Ha
expression: spin_exchange(-c*h(rs/r), -c_F*h(rs/r_F))
where:
  # The closed form cancels at large x, where the sum of 3 (-1)^(k+1) / (k (k+3) x^k) takes over.
  h(x): (1 + x**3)*log(1 + 1/x) - x**2 + x/2 - 1/3 if x < 4 else 3*S1(1/x)/x
  S1(y): 1/4 - y*(1/10 - y*(1/18 - y*(1/28 - y*(1/40 - y*(1/54 - y*(1/70 - y*S2(y)))))))
  S2(y): 1/88 - y*(1/108 - y*(1/130 - y*(1/154 - y*(1/180 - y*(1/208 - y*(1/238 - y*S3(y)))))))
  S3(y): 1/270 - y*(1/304 - y*(1/340 - y*(1/378 - y*(1/418 - y*(1/460 - y/504)))))
parameters:
  c: 0.0225
  r: 21.0
  c_F: 0.0225
  r_F: 21.0
