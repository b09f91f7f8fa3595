# Three kinds of request on one tier. Try: tailcut plan examples/kinds.yaml
backends: 4
slots: 8
budget: 25%
arrivals: { type: poisson, rate: 400 }
kinds:
  # About 4 ms, but one copy in 25 takes 60 ms. A second copy helps.
  - name: GET /items/{id}
    share: 70%
    service:
      type: che
      branches: [{ shape: 8, rate: 2000 }, { shape: 2, rate: 33 }]
      classes: [{ weight: 1, branches: [0.96, 0.04] }]
  # About 40 ms, but one request in 25 takes 300 ms wherever it runs. No copy helps.
  - name: GET /search
    share: 20%
    objective: p98
    service:
      type: che
      branches: [{ shape: 16, rate: 400 }, { shape: 64, rate: 213 }]
      classes: [{ weight: 0.96, branches: [1, 0] }, { weight: 0.04, branches: [0, 1] }]
  - name: POST /orders
    share: 10%
    replicate: false
    service: { type: lognormal, median: 30ms, sigma: 0.5 }
