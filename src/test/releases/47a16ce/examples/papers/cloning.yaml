# Nylander, Ruuskanen, Årzén and Maggio, Table 2, at 0.38 requests a second for each backend.
#   tailcut plan cloning.yaml
#   tailcut plan cloning.yaml --placement least-loaded --solver exact
backends: 12
discipline: processor-sharing
policy: cancel-on-complete
groups: true
placement: random
objective: mean
arrivals: {type: poisson, rate: 4.56}
service:
  type: product
  size: {type: hyperexponential, mean: 0.212766, scv: 2}
  slowdown:
    type: discrete
    values: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
    weights: [0.230, 0.140, 0.090, 0.030, 0.080, 0.100, 0.040, 0.140, 0.120, 0.021, 0.007, 0.002]
