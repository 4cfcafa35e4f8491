# Model-transcribed from Douglas and Payne (1969).
formula: Be3N2
state: condensed
names: [beryllium nitride, alpha beryllium nitride]
aliases: [α-Be3N2, alpha-Be3N2]
molar_mass: 55.050
temperature_scale: IPTS-68
sample:
  description: >-
    3.7440 g of the cubic (alpha) form, taken to be 95.11 % Be3N2 and 4.67 % BeO by mass. The enthalpies are
    corrected for the impurities.
standard:
  DfH298: {value: -588000, reference: gurvich1996}
  S298: {value: 34.418, uncertainty: 0.3, reference: douglas1969}
  H298_H0: {value: 7123.7, reference: douglas1969}
  Cp298: {value: 64.810, reference: douglas1969}
phases:
  - name: alpha
    segments:
      - T: [273.15, 298.15]
        table:
          T: [273.15, 275, 280, 285, 290, 295, 298.15]
          Cp: [58.195, 58.706, 60.066, 61.400, 62.718, 64.007, 64.810]
          S: [29.033, 29.430, 30.497, 31.572, 32.652, 33.736, 34.418]
          H_H0: [5585.2, 5693.2, 5989.8, 6294.0, 6604.0, 6920.8, 7123.7]
        reference: douglas1969
        note: >-
          Table 4, from the adiabatic calorimetry of Furukawa and Reilly. The paper states no accuracy for Cp
          below 298.15 K.
      - T: [298.15, 400]
        cp: {"0": -204.00263, "1": 1.8978172, "2": -4.5076578e-3, "3": 3.9119144e-6}
        cp_uncertainty: 0.007
        reference: douglas1969
        note: Equations 2 to 4, with the digits of equation 2.
      - T: [400, 1200]
        cp: {"0": 73.83810, "1": 2.795891e-2, "-1": 4.6161343e4, "-2": -2.8241611e7, "-3": 3.862208e9}
        cp_uncertainty: 0.007
        reference: douglas1969
        note: Equations 5 to 7, with the digits of equation 5.
measurements:
  - quantity: enthalpy
    name: Drop calorimetry
    T_ref: 273.15
    T: [372.90, 472.80, 572.95, 672.80, 772.55, 872.65, 1073.55, 1173.90]
    values: [6979, 15710, 25821, 36574, 47983, 59781, 84430, 97194]
    reference: douglas1969
    note: The means of Table 3, corrected for impurities. The ninth, at 700 °C, is lost in the copy used.
references:
  - key: douglas1969
    citation: >-
      T. B. Douglas and W. H. Payne, Measured enthalpy and derived thermodynamic properties of alpha
      beryllium nitride, Be3N2, from 273 to 1200 K, J. Res. Natl. Bur. Stand. 73A, paper 73A5-564 (1969)
  - key: gurvich1996
    citation: L. V. Gurvich et al. (1996), by way of the NASA Glenn record for Be3N2(a)
notes:
  - The paper gives no enthalpy of formation; ΔfH(298.15) is Gurvich's.
  - >-
    The printed rows below 298.15 K miss Φ = S − (H − H(0))/T by up to 0.005 J/(mol·K). That is noise from
    smoothing, far inside the accuracy of the data.
  - The figures are model-transcribed from a scanned copy of the paper.
