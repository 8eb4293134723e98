# A brick that takes up water through one end, until it is full.
units: {length: mm, time: min}
alpha: 1
law: exponential
d: 0.02
n: 23
length: 30
initial: 0
face: {moisture: 0.3}
far: sealed
times: [10, 40, 110, 160, 200, 300]
