# Fitted by tailcut. Times are in seconds, and each backend has one slot unless you add slots.
# Note: only 150 requests: the 99th percentile is rough below 1000.
backends: 8
arrivals: {type: bursty, rate: 100.0, scv: 3.8051282430281326, decay: 0.0}
service:
  type: che
  branches:
  - {shape: 2, rate: 122.44945439584357}
  classes:
  - weight: 1.0
    branches: [1.0]
