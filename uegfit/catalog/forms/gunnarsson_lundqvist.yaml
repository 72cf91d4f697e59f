description: Hedin and Lundqvist's form with Gunnarsson and Lundqvist's values
citation: O. Gunnarsson and B. I. Lundqvist, Phys. Rev. B 13, 4274 (1976)
like: hedin_lundqvist
parameters:
  c: 0.0333
  r: 11.4
  c_F: 0.0203
  r_F: 15.9
