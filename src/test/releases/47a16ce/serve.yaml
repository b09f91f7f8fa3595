# The configuration that is served. Between them, its pools show every field of /status and every metric.
listen: 127.0.0.1:0
admin: 127.0.0.1:0
access-log: written-access.log
slots: 8
refit-every: 1s
# A pause of a busy machine must not eject a backend or fail a request.
timeout: 2m
stall-timeout: 2m
connect-timeout: 2m
pools:
  default:
    backends: &tier ["http://${BACKEND_1}", "http://${BACKEND_2}", "http://${BACKEND_3}"]
    policy: no-cancel
    replicas: 2
    trace: written-trace.csv
  dry-run:
    backends: *tier
    policy: no-cancel
    max-replicas: 2
    dry-run: true
    slo: p99=1m
  hedge:
    backends: *tier
    policy: hedge
    replicas: 2
    delay: 1ms
    budget: 500%
  fork:
    backends: *tier
    policy: partial-fork
    replicas: 1
    fork: 2
  # These backends speak no TLS, so the checks eject them.
  ejected:
    backends: ["https://${BACKEND_1}"]
    health-path: /
    health-interval: 200ms
    connect-timeout: 100ms
routes:
  - {path: /dry-run, pool: dry-run}
  - {path: /hedge, pool: hedge}
  - {path: /fork, pool: fork}
  - {path: /ejected, pool: ejected}
