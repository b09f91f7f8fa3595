# Arrivals and service that are replayed from files.
backends: 4
policy: none
requests: 20000
arrivals: {type: trace, file: latencies.csv, unit: ms}
service: {type: trace, file: pairs.csv, unit: ms, decimal: comma, columns: [first, second]}
