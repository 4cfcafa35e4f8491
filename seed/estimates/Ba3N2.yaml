# All but `names` and `notes` is the draft of:
#   thermobase estimate analogue formula=Ba3N2 analogue=Mg3N2 --collection nasa-glenn --draft Ba3N2.yaml
formula: Ba3N2
state: condensed
names: [barium nitride]
estimate: >-
  Estimated, not measured: by analogue exchange, Ba3N2 ≈ Mg3N2(c) + 3 Ba(c) − 3 Mg(c), from nasa-glenn. The
  uncertainties are its root-mean-square errors on 10 pairs of solids that exchange Mg for Ba. Scaled to
  this formula, it puts their S(298.15) too low by 22.8 J/(mol·K) on average.
standard:
  S298: {value: 174.45, uncertainty: 30}
  H298_H0: {value: 16284, uncertainty: 6200}
phases:
  - segments:
      - T: [298.15, 923]
        cp: {"-2": -2041300.00024, "0": 104.866999976, "1": 0.0775029999852, "2": -3.5051999996e-05}
        cp_uncertainty: 0.083
references:
  - citation: >-
      Mg3N2(c) in nasa-glenn: B. J. McBride, M. J. Zehe and S. Gordon, NASA Glenn Coefficients for
      Calculating Thermodynamic Properties of Individual Species, NASA TP-2002-211556 (2002); thermo.inp of
      9 September 2004; Cubic. Gurvich,1996a pt1 p427 pt2 p340. [tpis96]
  - citation: >-
      Ba(c) in nasa-glenn: B. J. McBride, M. J. Zehe and S. Gordon, NASA Glenn Coefficients for Calculating
      Thermodynamic Properties of Individual Species, NASA TP-2002-211556 (2002); thermo.inp of 9 September
      2004; Crystal. Ref-Elm. Alcock,1993. [srd 93]; Liquid. Ref-Elm. Alcock,1993. [srd 93]
  - citation: >-
      Mg(c) in nasa-glenn: B. J. McBride, M. J. Zehe and S. Gordon, NASA Glenn Coefficients for Calculating
      Thermodynamic Properties of Individual Species, NASA TP-2002-211556 (2002); thermo.inp of 9 September
      2004; Hexagonal. Ref-Elm. Alcock,1993. [srd 93]; Liquid. Ref-Elm. Alcock,1993. [srd 93]
notes:
  - >-
    The range ends at 923 K, where Mg melts and its heat capacity ceases to stand for a solid's; Ba melts at
    1000 K. NASA Glenn's equation for Mg3N2 starts at 298.15 K, and its run to 6000 K is not taken as
    support for a wider range.
  - >-
    Ba3N2 gives off nitrogen within this range. By the equilibrium in the curated record, it needs more than
    0.006 Pa of N2 at 740 K and 1.3 Pa at 923 K to stay whole.
  - >-
    The method's errors are mostly of one sign, so the true S and H − H(0) are probably higher than these.
    No correction is applied. The two errors partly cancel in Φ, whose uncertainty is overstated if they are
    treated as independent.
  - >-
    The uncertainties leave out that of Mg3N2 itself. Its Cp(298.15) is 92.0 J/(mol·K) in NASA Glenn, but
    104.5 in the NIST-JANAF table, which also has a transition at 823 K.
  - >-
    There is no enthalpy of formation: exchanging one metal for another does not conserve it.
