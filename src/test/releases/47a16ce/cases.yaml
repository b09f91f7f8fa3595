# What is tried on a jar. `.ci/record-release` copies this directory, and adds the release's examples/, a trace.csv from
# its `serve`, and facts.txt. Edit only the copy in next/. An argument that starts with ./ names a file here.

# Run once, by the release's own jar. Later jars must read what these write.
store:
  - fit ./trace.csv --phases 2 --backends 8 --rate 100 -o ./model.yaml
  - fit ./pairs.csv --unit ms --decimal comma --phases 2 --backends 6 --rate 100 -o ./model.json

# Each command is held to its exit code, and one that ends in --json to its fields too. Those of the `figures` that it
# gives may move by the share in `tolerance`; whole numbers and words may not change.
runs:
  # Formulas and solvers, which should move only by rounding.
  - exit: 0
    tolerance: 0.001
    figures: [/stable, /mean, /percentiles/99, /cost, /reliability, /stable_below_load, /best/replicas, /best/mean,
              /backends, /feasible, /threshold_load]
    commands:
      - predict ./examples/no-cancel.yaml --json
      - predict ./examples/no-cancel.yaml --rate 19 --json
      - predict ./examples/papers/cloning-uneven.yaml --solver exact --json
      - predict ./examples/papers/parallel-jobs.yaml --replicas 2 --solver exact --json
      - predict ./examples/papers/fork-early-cancel.yaml --replicas 4 --solver exact --json
      - predict ./model.yaml --replicas 2 --solver exact --json
      - predict ./model.json --replicas 2 --solver exact --json
      - plan ./examples/papers/cloning.yaml --solver exact --json
      - plan ./examples/no-cancel.yaml --backends 6 --rate 2.4 --replicas auto --solver exact --json
      - size ./examples/papers/parallel-jobs.yaml --slo p95=6s,reliability=95% --solver exact --json
      - size ./examples/no-cancel.yaml --slo p99=1ms,mean=1ms,sd=1ms --solver exact --json
  # Simulations, fits and searches, which may draw other random numbers or take other steps. A simulation takes seconds
  # unless its scenario limits `requests`.
  - exit: 0
    tolerance: 0.05
    figures: [/mean, /cost, /load, /fully_correlated/mean, /best/mean, /threshold_load, /requests, /copies, /arrivals/rate]
    commands:
      - predict ./every-service.yaml --budget 50% --json
      - predict ./changing-speeds.yaml --json
      - predict ./fork-join.yaml --json
      - predict ./replay.yaml --json
      - predict ./unknown-correlation.yaml --json
      - plan ./unknown-correlation.yaml --policy hedge --delay 15ms --json
      - plan ./unknown-correlation.yaml --policy partial-fork --fork 2 --json
      - threshold ./examples/papers/no-cancel-threshold.yaml --json
      - size ./changing-speeds.yaml --slo p95=2s --json
      - fit ./trace.csv --json
      - fit ./latencies.csv --unit ms --method moments --json
      - fit ./pairs.csv --unit ms --columns first,second --method independent --json
  - exit: 0
    commands:
      - --version
      - generate-completion
      - check ./every-key.yaml
      - check ./examples/site.yaml
      - check ./examples/tailcut.yaml
      - predict ./examples/no-cancel.yaml --plot ./written.svg
  - exit: 2
    commands:
      - no-such-command
      - predict ./examples/no-cancel.yaml --no-such-flag
      - predict ./no-such-file.yaml
      - check ./examples/no-cancel.yaml
      - fit ./latencies.csv

# Flags that take one of a few words, and are no key in a file.
words:
  - fit ./trace.csv --method
  - backends --listen 127.0.0.1:0 --tier

# Files, by the command that reads them. All the keys that each mapping in them could take are noted, and all the words
# that each key could take.
keys:
  check: [every-key.yaml]
  predict:
    - every-service.yaml
    - replay.yaml
    - unknown-correlation.yaml
    - changing-speeds.yaml
    - examples/papers/cloning-uneven.yaml
    - examples/papers/parallel-jobs.yaml
    - examples/papers/parallel-jobs-large.yaml

# The run of serve.yaml.
serving:
  traffic: [/, /dry-run, /hedge, /fork]
  routes: [/, /healthz, /ready, /status, /metrics, /trace.csv, "/trace.csv?pool=hedge", "/trace.csv?pool=none", /none]
  # Traffic flows until these facts have shown. Every field that is null at first must come with one of them.
  until:
    - json of status/pools[] => recommended_backends:number
    - json of status/pools[]/actual => sd:number
    - json of status/pools[]/predicted => delay:number fork:number
    - json of status/pools[]/predicted/confidence => mean[]:number
    - json of status/pools[]/model => fit_error:number
    - json of status/pools[]/dry_run => gain:number
    - json of status/pools[]/sizing/without_replication => backends:number
    - json of status/pools[]/backends[] => trouble:string
    - metric tailcut_candidate_cost_seconds => gauge
  # The labels whose values are a fixed set, and so are held too.
  labels: [result, outcome, copy, limit, percentile]
  # Fields that only some traffic brings out: those of bursty arrivals, and of a plan that cannot keep up.
  varies: (scv|decay|stable_below_load):.*
