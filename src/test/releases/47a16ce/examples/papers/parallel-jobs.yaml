# Qiu and Pérez, Section 7: jobs of 20 subtasks, of which 90% succeed without replication.
#   tailcut size parallel-jobs.yaml --slo p95=6s
#   tailcut plan parallel-jobs.yaml
backends: 12
placement: round-robin
objective: p95
arrivals: {type: poisson, rate: 1.2}
service:
  type: parallel-job
  subtasks: 20
  rate: 1
  failure-rate: 0.0052819
  failure-correlation: 0
  granularity: task
