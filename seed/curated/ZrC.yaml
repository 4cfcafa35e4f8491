# Model-transcribed from Aristova and Belov (2022).
formula: ZrC
state: condensed
names: [zirconium carbide, карбид циркония]
aliases: [ZrC0.95-0.99]
composition_range: {C: [0.95, 0.99]}
sample:
  formula: ZrC0.96
  description: >-
    The values at and below 298.15 K were measured on ZrC0.96, the crystal's enthalpy increments on
    ZrC0.96 to ZrC0.99 and on samples corrected for free carbon, and the liquid's heat capacity on ZrC0.95.
standard:
  DfH298: {value: -207100, uncertainty: 2500, reference: baker1969}
  S298: {value: 33.30, uncertainty: 0.8, reference: westrum1963}
  H298_H0: {value: 5860, uncertainty: 150, reference: westrum1963}
  Cp298: {value: 37.90, uncertainty: 0.40, reference: westrum1963}
phases:
  - name: crystal
    segments:
      - T: [100, 298.15]
        table:
          T: [100, 200, 298.15]
          Cp: [12.782, 28.706, 37.900]
          S: [5.834, 19.970, 33.300]
          H_H0: [420, 2550, 5860]
        cp_uncertainty: 0.01055
        reference: aristova2022
        note: >-
          Interpolated between the three rows of Table 1. The uncertainty is that of Cp(298.15),
          0.40 in 37.90.
      - T: [298.15, 3840]
        cp: {"0": 44.355, "1": 6.612e-3, "-2": -7.491e5}
        phi: [138.5658, 44.35397, -3.745056e-3, 1.017021, 33.05951, 1.252498e-2, -1.514288e-2]
        cp_uncertainty: 0.02
        reference: aristova2022
        note: Equation 1 and Table 2. The uncertainty is that of the measured enthalpy increments.
  - name: liquid
    transition_enthalpy: {value: 115600, uncertainty: 12000, reference: aristova2020}
    transition_temperature_uncertainty: 50
    segments:
      - T: [3840, 5000]
        cp: {"0": 469.354, "1": -0.134740, "-2": -7.982302e8, "2": 11.656e-6}
        phi: [580.2499, 469.3473, -3.991085, 91.20689, -673.685, 194.2583, 2.500312e-3]
        cp_uncertainty: 0.30
        reference: aristova2022
        note: Measured by pulse heating from 4200 K up; 3840–4200 K is the authors' extrapolation.
formation_correlations:
  - name: Baker
    element: C
    x: [0.63, 1]
    coefficients: [31000, -351900, 113800]
    reference: baker1969
    note: >-
      The samples had x = 0.63 to 0.98; the authors extend the equation to x = 1. The coefficients are
      given to ±5400, ±13800 and ±8400 J/mol without their correlation, so ΔfH(x) has no stated uncertainty.
  - name: Kornilov
    element: C
    x: [0.63, 0.99]
    coefficients: [-55650, -151040]
    uncertainty: 4200
    reference: kornilov1975
references:
  - key: aristova2022
    citation: >-
      N. M. Aristova and G. V. Belov, Термодинамические свойства карбида циркония ZrC0.95–0.99 в
      конденсированном состоянии, Teplofizika Vysokikh Temperatur 60, no. 1 (2022)
    doi: 10.31857/S004036442201001X
  - key: westrum1963
    citation: E. F. Westrum and G. Feick, J. Chem. Eng. Data 8, 176 (1963), as cited by Aristova and Belov
  - key: aristova2020
    citation: >-
      N. M. Aristova, S. V. Onufriev and A. I. Savvatimskiy, Teplofizika Vysokikh Temperatur 58, 749 (2020),
      as cited by Aristova and Belov
  - key: baker1969
    citation: >-
      F. B. Baker, E. K. Storms and C. E. Holley, J. Chem. Eng. Data 14, 244 (1969), as cited by Aristova
      and Belov
  - key: kornilov1975
    citation: >-
      A. N. Kornilov et al., Zhurnal Fizicheskoi Khimii 49, 1341 (1975), as cited by Aristova and Belov
notes:
  - >-
    The functions describe ZrC0.95–0.99, while ΔfH(298.15) is that of stoichiometric ZrC. Reactions and
    formation functions use the nominal formula ZrC.
  - The paper is an assessment and prints no raw measurements, so none are stored.
  - The figures are model-transcribed from the paper.
