# Fitted by tailcut. Times are in seconds. slots is how many requests a backend serves at once.
# Note: only 150 requests: the 99th percentile is rough below 1000.
# Note: the figures assume that extra copies slow nothing else, as they would on a busy shared database or CPU.
backends: 8
slots: 1
arrivals: {type: bursty, rate: 100.0, scv: 2.7006380779090113, decay: 0.0}
service:
  type: che
  branches:
  - {shape: 2, rate: 178.9600808660952}
  classes:
  - weight: 1.0
    branches: [1.0]
