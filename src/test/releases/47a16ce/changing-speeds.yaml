# As the example of this name, but with a short simulation.
backends: 4
discipline: processor-sharing
policy: none
placement: round-robin
requests: 20000
arrivals: {type: poisson, rate: 4}
service: {type: erlang, mean: 2, shape: 4}
speeds: {values: [8, 12], generator: [[-1, 1], [1, -1]]}
