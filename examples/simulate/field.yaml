# A metre of loam under 120 days of synthetic weather.
units: {length: cm, time: day}
alpha: 1
direction: down
law: van-genuchten
ks: 24.96
a: 0.036
n: 1.56
residual: 0.078
saturated: 0.43
length: 100
initial_head: -100
series: synthetic_weather.csv
face:
  rain: {column: rain, less: evaporation}
  driest: -15000
far: drainage
times: {from: 30, to: 120, count: 4}
