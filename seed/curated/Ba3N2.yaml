# Model-transcribed from Orcutt (1970). Pressures in Pa are the printed torr times 101325/760.
formula: Ba3N2
state: condensed
names: [barium nitride]
temperature_scale: IPTS-48
sample:
  description: Two lots of commercial powder and one sample made in place from Ba and N2, which agreed.
equilibria:
  - equation: Ba3N2(c) = 3/2 Ba2N(c) + 1/4 N2(g)
    T: [740, 1150]
    A: 22.02
    B: -20080
    u_A: 0.1439
    u_B: 135.4
    correlation: -0.98943
    s: 0.12
    n: 32
    reference: orcutt1970
    note: >-
      The author doubts that the system was at equilibrium, or that this is the reaction: estimates of ΔrS
      are well above the measured value. The uncertainties are standard deviations of the fit; the pressures
      themselves are good to 5 % above 7 Pa and to 20 % below. The paper prints them as 0.14 and 140 and omits
      their correlation. The further digits and the correlation, on which the uncertainty of ln p depends, come
      from refitting its 32 corrected points.
measurements:
  - quantity: pressure
    name: Dissociation, corrected
    T: [738, 748, 764, 770, 792, 795, 815, 844, 845, 874, 894, 927, 934, 958, 989, 1000, 1023, 1025, 1029,
      1030, 1042, 1048, 1067, 1082, 1084, 1112, 1132, 1133, 1134, 1135, 1135, 1150]
    values: [0.004239651, 0.009705868, 0.01214567, 0.01893178, 0.04266316, 0.0339972, 0.07906016, 0.1653197,
      0.1746523, 0.393301, 0.8399309, 1.479878, 1.959839, 2.826434, 5.119579, 7.199408, 9.732533, 10.07917,
      12.39898, 14.39882, 13.19891, 16.93194, 24.26467, 31.46408, 38.66349, 53.0623, 73.99391, 69.7276,
      74.26056, 77.4603, 82.92651, 96.52539]
    reference: orcutt1970
    note: Table 1, corrected for thermal transpiration by Liang's equation. These are the fitted points.
  - quantity: pressure
    name: Dissociation, as measured
    T: [738, 748, 764, 770, 792, 795, 815, 844, 845, 874, 894, 927, 934, 958, 989, 1000, 1023, 1025, 1029,
      1030, 1042, 1048, 1067, 1082, 1084, 1112, 1132, 1133, 1134, 1135, 1135, 1150]
    values: [0.002813102, 0.006399474, 0.007932681, 0.01226566, 0.02746441, 0.02186487, 0.05039586, 0.1049247,
      0.1106576, 0.2533125, 0.5679533, 1.066579, 1.466546, 2.239816, 4.452967, 6.532796, 9.065921, 9.465888,
      11.86569, 13.86553, 12.66563, 16.39865, 23.73138, 31.46408, 38.66349, 53.0623, 73.99391, 69.7276,
      74.26056, 77.4603, 82.92651, 96.52539]
    reference: orcutt1970
    note: Table 1, at the gauge, which stood at 325 K.
  - quantity: pressure
    name: Recombination
    T: [1023, 1043, 1070, 1078, 1083, 1084, 1113, 1136, 1151]
    values: [11.59905, 16.53197, 29.99753, 31.73072, 39.99671, 41.99655, 65.59461, 87.5928, 107.0579]
    reference: orcutt1970
    note: The appendix. Approached from above, and on average 15 % higher; not fitted.
references:
  - key: orcutt1970
    citation: >-
      R. H. Orcutt, Generation of controlled low pressures of nitrogen by means of dissociation equilibria,
      J. Res. Natl. Bur. Stand. 74A, no. 1, paper 74A1-583 (1970)
notes:
  - No heat capacity or entropy was measured, so this record has no thermodynamic functions.
  - The figures are model-transcribed from a scanned copy of the paper.
