# Two showers on loam over sand. The soils are Carsel and Parrish's (1988).
units: {length: cm, time: h}
alpha: 1
direction: down
layers:
  - {length: 15, law: van-genuchten, ks: 1.04, a: 0.036, n: 1.56, residual: 0.078, saturated: 0.43}
  - {length: 85, law: van-genuchten, ks: 29.7, a: 0.145, n: 2.68, residual: 0.045, saturated: 0.43}
initial_head: -1000
face:
  rain: {times: [3, 6, 8, 24], values: [2, 0, 3, 0]}
far: drainage
times: [3, 6, 8, 12, 24]
