# promtool test rules rules.test.yaml. Pool a is in trouble from the third minute, and pool b never is.
rule_files: [rules.yaml]
tests:
  - interval: 1m
    input_series:
      - { series: 'tailcut_request_duration_seconds_bucket{pool="a",le="0.25"}', values: 0+99x10 }
      - { series: 'tailcut_request_duration_seconds_bucket{pool="a",le="1"}', values: 0+100x10 }
      - { series: 'tailcut_request_duration_seconds_bucket{pool="a",le="+Inf"}', values: 0+100x10 }
      - { series: 'tailcut_unreplicated_latency_seconds{pool="a",percentile="99",instance="x"}', values: 1+0x10 }
      - { series: 'tailcut_unreplicated_latency_seconds{pool="a",percentile="99",instance="y"}', values: NaN NaN NaN NaN NaN NaN NaN }
      - { series: 'tailcut_current_extra_work_ratio{pool="a"}', values: 0.5 0.5 0.5 NaN 0.5 0.5 0.5 }
      # From the eighth minute there is a measurement, which replaces the prediction.
      - { series: 'tailcut_measured_unreplicated_latency_seconds{pool="a",percentile="99",instance="x"}', values: NaN NaN NaN NaN NaN NaN NaN NaN 0.5 0.5 }
    promql_expr_test:
      - { eval_time: 6m, expr: "round(100 * pool:tailcut_gain:ratio_5m)", exp_samples: [{ labels: '{pool="a"}', value: 75 }] }
      - { eval_time: 9m, expr: "round(100 * pool:tailcut_gain:ratio_5m)", exp_samples: [{ labels: '{pool="a"}', value: 50 }] }
      - { eval_time: 6m, expr: "100 * pool:tailcut_extra_backend_time:ratio_5m", exp_samples: [{ labels: '{pool="a"}', value: 50 }] }
  - interval: 1m
    input_series:
      - { series: 'tailcut_requests_total{pool="a",result="answered"}', values: 0+90x30 }
      - { series: 'tailcut_requests_total{pool="a",result="timeout"}', values: 0 0 0+10x28 }
      - { series: 'tailcut_requests_total{pool="b",result="client_left"}', values: 0+50x30 }
      - { series: 'tailcut_requests_total{pool="b",result="timeout"}', values: 0+0x30 }
      - { series: 'tailcut_backends{pool="a"}', values: 4+0x30 }
      - { series: 'tailcut_up_backends{pool="a"}', values: 4 4 2+0x28 }
      - { series: 'tailcut_backends{pool="b"}', values: 4+0x30 }
      - { series: 'tailcut_up_backends{pool="b"}', values: 3+0x30 }
      - { series: 'tailcut_prediction_error_ratio{pool="a",percentile="99"}', values: 0 0 -0.5+0x28 }
      - { series: 'tailcut_prediction_error_ratio{pool="b",percentile="99"}', values: 0.5+0x30 }
      - { series: 'tailcut_disagreeing_kinds{pool="a"}', values: 0 0 1+0x28 }
      - { series: 'tailcut_disagreeing_kinds{pool="b"}', values: 0+0x30 }
      - { series: 'tailcut_backend_disagrees{pool="a",backend="b1"}', values: 0+0x30 }
      - { series: 'tailcut_backend_disagrees{pool="a",backend="b2"}', values: 0 0 1+0x28 }
      - { series: 'tailcut_fallbacks_total{pool="a"}', values: 0 0 0+1x28 }
      - { series: 'tailcut_model_failures_total{pool="a"}', values: 0+0x30 }
      - { series: 'tailcut_reload_failures_total{pool="a"}', values: 0 0 1+0x28 }
      - { series: 'tailcut_reloads_total{pool="a"}', values: 0+0x30 }
      - { series: 'tailcut_reload_failures_total{pool="b"}', values: 0 0 1+0x28 }
      - { series: 'tailcut_reloads_total{pool="b"}', values: 0 0 0 1+0x27 }
      - { series: 'tailcut_access_log_dropped_requests_total{pool="a"}', values: 0 0 0+5x28 }
    alert_rule_test:
      - { eval_time: 1m, alertname: TailcutRequestsFailing, exp_alerts: [] }
      - eval_time: 20m
        alertname: TailcutRequestsFailing
        exp_alerts:
          - exp_labels: { pool: a, severity: critical }
            exp_annotations: { summary: "10% of the requests to pool a fail." }
      - { eval_time: 1m, alertname: TailcutBackendsDown, exp_alerts: [] }
      - eval_time: 10m
        alertname: TailcutBackendsDown
        exp_alerts:
          - exp_labels: { pool: a, severity: critical }
            exp_annotations: { summary: "Half or more of the backends of pool a are ejected." }
      - eval_time: 10m
        alertname: TailcutCopiesDisagree
        exp_alerts:
          - exp_labels: { pool: a, severity: warning }
            exp_annotations: { summary: "Copies of some requests to pool a get different answers. Its /status names their kind." }
      - eval_time: 10m
        alertname: TailcutBackendDisagrees
        exp_alerts:
          - exp_labels: { pool: a, backend: b2, severity: warning }
            exp_annotations: { summary: "Backend b2 of pool a answers differently from the others." }
      - { eval_time: 1m, alertname: TailcutSlowerThanPredicted, exp_alerts: [] }
      - eval_time: 20m
        alertname: TailcutSlowerThanPredicted
        exp_alerts:
          - exp_labels: { pool: a, percentile: "99", severity: warning }
            exp_annotations: { summary: "The p99 of pool a stays over 1.5 times its prediction." }
      - { eval_time: 1m, alertname: TailcutModelInTrouble, exp_alerts: [] }
      - eval_time: 10m
        alertname: TailcutModelInTrouble
        exp_alerts:
          - exp_labels: { pool: a, severity: warning }
            exp_annotations: { summary: "Pool a keeps falling back to one copy. Its /status says why." }
      - { eval_time: 1m, alertname: TailcutReloadRefused, exp_alerts: [] }
      - eval_time: 10m
        alertname: TailcutReloadRefused
        exp_alerts:
          - exp_labels: { pool: a, severity: warning }
            exp_annotations: { summary: "A changed configuration was refused, and the old one is in force. The log says why." }
      - { eval_time: 1m, alertname: TailcutRecordsDropped, exp_alerts: [] }
      - eval_time: 10m
        alertname: TailcutRecordsDropped
        exp_alerts:
          - exp_labels: { pool: a, severity: warning }
            exp_annotations: { summary: "The trace or the access log is losing records. Check the disk." }
  # Each pool and kind is named for how its forecasts fare.
  - interval: 1m
    input_series:
      - { series: 'tailcut_forecast_requests_total{pool="hopeful"}', values: 0+1000x60 }
      - { series: 'tailcut_forecast_exceeded_total{pool="hopeful"}', values: 0+50x60 }
      - { series: 'tailcut_forecast_expected_ratio{pool="hopeful"}', values: 0.01+0x60 }
      - { series: 'tailcut_forecast_requests_total{pool="cautious"}', values: 0+1000x60 }
      - { series: 'tailcut_forecast_exceeded_total{pool="cautious"}', values: 0+1x60 }
      - { series: 'tailcut_forecast_expected_ratio{pool="cautious"}', values: 0.01+0x60 }
      - { series: 'tailcut_forecast_requests_total{pool="right"}', values: 0+1000x60 }
      - { series: 'tailcut_forecast_exceeded_total{pool="right"}', values: 0+3x60 }
      - { series: 'tailcut_forecast_expected_ratio{pool="right"}', values: 0.01+0x60 }
      - { series: 'tailcut_forecast_requests_total{pool="right-at-p95"}', values: 0+1000x60 }
      - { series: 'tailcut_forecast_exceeded_total{pool="right-at-p95"}', values: 0+50x60 }
      - { series: 'tailcut_forecast_expected_ratio{pool="right-at-p95"}', values: 0.05+0x60 }
      - { series: 'tailcut_forecast_requests_total{pool="too-few"}', values: 0+100x60 }
      - { series: 'tailcut_forecast_exceeded_total{pool="too-few"}', values: 0+5x60 }
      - { series: 'tailcut_forecast_expected_ratio{pool="too-few"}', values: 0.01+0x60 }
      - { series: 'tailcut_kind_forecast_requests_total{pool="right",kind="hopeful"}', values: 0+200x60 }
      - { series: 'tailcut_kind_forecast_exceeded_total{pool="right",kind="hopeful"}', values: 0+8x60 }
      - { series: 'tailcut_kind_forecast_expected_ratio{pool="right",kind="hopeful"}', values: 0.01+0x60 }
      - { series: 'tailcut_kind_forecast_requests_total{pool="right",kind="right"}', values: 0+800x60 }
      - { series: 'tailcut_kind_forecast_exceeded_total{pool="right",kind="right"}', values: 0+20x60 }
      - { series: 'tailcut_kind_forecast_expected_ratio{pool="right",kind="right"}', values: 0.01+0x60 }
    alert_rule_test:
      - { eval_time: 10m, alertname: TailcutForecastsOff, exp_alerts: [] }
      - eval_time: 50m
        alertname: TailcutForecastsOff
        exp_alerts:
          - exp_labels: { pool: hopeful, severity: warning }
            exp_annotations: { summary: "Requests to pool hopeful exceed their forecast 5.0 times as often as they should." }
          - exp_labels: { pool: cautious, severity: warning }
            exp_annotations: { summary: "Requests to pool cautious exceed their forecast 0.1 times as often as they should." }
      - eval_time: 50m
        alertname: TailcutKindForecastsOff
        exp_alerts:
          - exp_labels: { pool: right, kind: hopeful, severity: warning }
            exp_annotations: { summary: "Requests of hopeful to pool right exceed their forecast 4.0 times as often as they should." }
