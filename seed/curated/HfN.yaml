# Model-transcribed from Westrum and Sommers. Values in J are the printed ones times R = 8.3145.
formula: HfN
state: condensed
names: [hafnium nitride, hafnium mononitride]
gas_constant: 8.3145
temperature_scale: IPTS-48
sample:
  formula: Hf0.943Zr0.057N0.97O0.01
  description: >-
    53.606 g of nitrided hafnium foil with 2.93 % Zr by mass; cubic, single phase, a = 4.516 ± 0.001 Å.
standard:
  S298: {value: 43.933818, uncertainty: 0.083145, reference: westrum}
  H298_H0: {value: 6987.00693, reference: westrum}
  Cp298: {value: 40.474986, uncertainty: 0.121, reference: westrum}
phases:
  - name: crystal
    segments:
      - T: [5, 15]
        table:
          unit: R
          T: [5, 10, 15]
          Cp: [0.001, 0.007, 0.020]
          S: [0.000, 0.003, 0.008]
          H_H0: [0.000, 0.020, 0.081]
        cp_uncertainty: 0.01
        reference: westrum
        note: >-
          Table 2. The stated 1 % applies near 10 K and is twice the standard deviation. Cp/R is printed to
          0.001, which here is much the larger uncertainty.
      - T: [15, 350]
        table:
          unit: R
          T: [15, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 110, 120, 130, 140, 150, 160, 170, 180,
            190, 200, 210, 220, 230, 240, 250, 260, 270, 280, 290, 298.15, 300, 325, 350]
          Cp: [0.020, 0.053, 0.120, 0.242, 0.406, 0.579, 0.755, 0.929, 1.260, 1.558, 1.820, 2.050, 2.254,
            2.441, 2.617, 2.788, 2.956, 3.123, 3.288, 3.450, 3.605, 3.753, 3.891, 4.019, 4.136, 4.244, 4.344,
            4.439, 4.531, 4.621, 4.710, 4.799, 4.868, 4.883, 5.055, 5.157]
          S: [0.008, 0.017, 0.035, 0.067, 0.116, 0.182, 0.260, 0.348, 0.548, 0.765, 0.990, 1.218, 1.445,
            1.668, 1.888, 2.104, 2.318, 2.527, 2.734, 2.938, 3.140, 3.339, 3.534, 3.728, 3.917, 4.103, 4.286,
            4.465, 4.641, 4.815, 4.984, 5.151, 5.284, 5.315, 5.714, 6.092]
          H_H0: [0.081, 0.248, 0.663, 1.537, 3.150, 5.608, 8.941, 13.151, 24.121, 38.243, 55.160, 74.529,
            96.068, 119.55, 144.85, 171.87, 200.6, 230.99, 263.06, 296.75, 332.03, 368.83, 407.06, 446.62,
            487.39, 529.32, 572.22, 616.20, 661.04, 706.77, 753.46, 801.04, 840.34, 849.39, 973.81, 1101.4]
        cp_uncertainty: 0.003
        reference: westrum
        note: Table 2, with the two errata applied. The stated 0.3 % is twice the standard deviation.
measurements:
  - quantity: Cp
    name: Series I
    T: [5.38, 5.96, 6.76, 7.75, 8.31, 8.74, 9.15, 9.65, 10.21, 10.74, 11.21, 12.11, 13.32, 14.26, 15.12,
      16.06, 16.86, 17.77]
    values: [0.0083145, 0.1247175, 0.0083145, 0.0083145, 0.0083145, 0.0083145, 0.0083145, 0.0083145,
      0.0748305, 0.0582015, 0.0083145, 0.0083145, 0.016629, 0.016629, 0.016629, 0.016629, 0.016629, 0.0249435]
    reference: westrum
    note: >-
      Table 1, as it stands in the copy used. Below 23 K the two series disagree.
  - quantity: Cp
    name: Series II
    T: [5.60, 7.60, 9.69, 10.33, 11.41, 12.79, 14.19, 15.37, 16.37, 17.33, 18.23, 19.50, 22.02, 23.7, 25.01,
      26.77, 28.32, 29.69, 30.97, 33.18, 35.26, 36.67, 39.52, 42.5, 44.7, 46.94, 49.38, 52.01, 54.68, 57.57,
      60.69, 63.78, 66.74, 72.23, 77.69, 81.38, 85.16, 89.99, 59.58, 100.88, 105.86, 110.95, 115.98, 120.89,
      125.89, 130.92, 136.28, 141.79, 147.36, 152.92, 158.49, 164.08, 172.64, 181.38, 187.31, 193.25, 199.19,
      205.13, 211.08, 217.12, 223.19, 229.45, 235.62, 245.39, 258.76, 268.22, 275.11, 282.21, 289.32, 296.40,
      303.55, 310.67, 317.78, 328.49, 339.16, 346.29]
    values: [0.00914595, 0.0914595, 0.0914595, 0.0914595, 0.0582015, 0.0748305, 0.116403, 0.133032, 0.182919,
      0.199548, 0.2743785, 0.3076365, 0.349209, 0.83145, 0.931224, 1.280433, 1.6046985, 1.9539075, 2.244915,
      2.810301, 3.3840015, 4.024218, 4.3983705, 5.371167, 6.086214, 6.8095755, 7.499679, 8.3893305, 9.844368,
      10.1686335, 10.858737, 10.1686335, 10.858737, 11.523897, 14.8912695, 15.315309, 17.593482, 17.859546,
      17.876175, 18.6660525, 18.12561, 20.4287265, 20.736363, 21.667587, 22.565553, 23.413632, 23.4385755,
      24.9351855, 25.575402, 26.473368, 27.421221, 27.986607, 29.1589515, 30.248151, 30.846795, 31.4038665,
      32.077341, 32.626098, 33.307887, 34.039563, 34.671465, 35.203593, 35.785608, 36.650316, 37.731201,
      38.313216, 38.945118, 39.3857865, 39.7183665, 40.308696, 40.9156545, 41.2482345, 41.5725, 42.1628295,
      42.370692, 42.6118125]
    reference: westrum
    note: >-
      Table 1, as it stands in the copy used. The point at 59.58 K is out of sequence and was probably
      measured at 95.58 K; Cp from 63.78 to 72.23 K looks shifted by some rows.
references:
  - key: westrum
    citation: >-
      E. F. Westrum, Jr. and J. A. Sommers, Heat capacity of hafnium mononitride from temperatures of
      5 to 350 K: an estimation procedure
errata:
  - place: Table 2, (H − H(0))/R at 120 K
    printed: "114.85"
    corrected: "144.85"
    reason: Both Φ = S − H/T and the integral of Cp give the corrected value.
  - place: Table 2, S/R at 350 K
    printed: "6.446"
    corrected: "6.092"
    reason: Both Φ = S − H/T and the integral of Cp/T give the corrected value.
  - place: Abstract, the sample's hafnium content
    printed: "0.934"
    corrected: "0.943"
    reason: The text and both tables give 0.943, which with 0.057 Zr makes one mole of metal.
notes:
  - The paper gives no enthalpy of formation, so H, G and the formation functions are null.
  - The values are per mole of the sample, Hf0.943Zr0.057N0.97O0.01; HfN is its nominal formula.
  - Superconducting transitions at 5.9 and 8.7 K have negligible entropy and are smoothed over.
  - >-
    The authors give γ = 1.20 ± 0.3 mJ/(mol·K²) and θD = 484 ± 30 K. The measured points in the copy used
    do not give those values back.
  - The figures are model-transcribed from a scanned copy of the paper; the errata may be the copy's.
