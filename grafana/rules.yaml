groups:
  - name: tailcut-records
    rules:
      - record: pool:tailcut_request_duration_seconds:p99_5m
        expr: histogram_quantile(0.99, sum by (pool, le) (rate(tailcut_request_duration_seconds_bucket[5m])))
      - record: pool:tailcut_gain:ratio_5m
        expr: >-
          1 - pool:tailcut_request_duration_seconds:p99_5m
          / (avg by (pool) (tailcut_measured_unreplicated_latency_seconds{percentile="99"} < Inf)
          or avg by (pool) (tailcut_unreplicated_latency_seconds{percentile="99"} < Inf))
      - record: pool:tailcut_extra_backend_time:ratio_5m
        expr: avg by (pool) (avg_over_time((tailcut_current_extra_work_ratio < Inf)[5m:15s]))
      - record: pool:tailcut_failed_requests:ratio_5m
        expr: >-
          sum by (pool) (rate(tailcut_requests_total{result=~"backend_error|cut_short|no_response|queue_full|over_limit|timeout"}[5m]))
          / sum by (pool) (rate(tailcut_requests_total[5m]))
      # How many requests took longer than their forecast, and how many should have.
      - record: pool:tailcut_forecast_exceeded:increase_30m
        expr: sum by (pool) (increase(tailcut_forecast_exceeded_total[30m]))
      - record: pool:tailcut_forecast_expected:increase_30m
        expr: sum by (pool) (increase(tailcut_forecast_requests_total[30m]) * tailcut_forecast_expected_ratio)
      - record: kind:tailcut_forecast_exceeded:increase_30m
        expr: sum by (pool, kind) (increase(tailcut_kind_forecast_exceeded_total[30m]))
      - record: kind:tailcut_forecast_expected:increase_30m
        expr: sum by (pool, kind) (increase(tailcut_kind_forecast_requests_total[30m]) * tailcut_kind_forecast_expected_ratio)

  - name: tailcut-alerts
    rules:
      - alert: TailcutRequestsFailing
        expr: pool:tailcut_failed_requests:ratio_5m > 0.02
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $value | humanizePercentage }} of the requests to pool {{ $labels.pool }} fail."
      - alert: TailcutBackendsDown
        expr: tailcut_up_backends <= tailcut_backends / 2
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "Half or more of the backends of pool {{ $labels.pool }} are ejected."
      - alert: TailcutCopiesDisagree
        expr: tailcut_disagreeing_kinds > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "Copies of some requests to pool {{ $labels.pool }} get different answers. Its /status names their kind."
      - alert: TailcutBackendDisagrees
        expr: tailcut_backend_disagrees > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "Backend {{ $labels.backend }} of pool {{ $labels.pool }} answers differently from the others."
      - alert: TailcutSlowerThanPredicted
        expr: tailcut_prediction_error_ratio{percentile="99"} < -0.33
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "The p99 of pool {{ $labels.pool }} stays over 1.5 times its prediction."
      # Slow requests come in bursts, so where fewer than 50 should have exceeded their forecast, chance could be this far off.
      - alert: TailcutForecastsOff
        expr: >-
          pool:tailcut_forecast_exceeded:increase_30m / (pool:tailcut_forecast_expected:increase_30m >= 50) > 3
          or pool:tailcut_forecast_exceeded:increase_30m / (pool:tailcut_forecast_expected:increase_30m >= 50) < 1 / 5
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: 'Requests to pool {{ $labels.pool }} exceed their forecast {{ $value | printf "%.1f" }} times as often as they should.'
      - alert: TailcutKindForecastsOff
        expr: >-
          kind:tailcut_forecast_exceeded:increase_30m / (kind:tailcut_forecast_expected:increase_30m >= 50) > 3
          or kind:tailcut_forecast_exceeded:increase_30m / (kind:tailcut_forecast_expected:increase_30m >= 50) < 1 / 5
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: 'Requests of {{ $labels.kind }} to pool {{ $labels.pool }} exceed their forecast {{ $value | printf "%.1f" }} times as often as they should.'
      - alert: TailcutModelInTrouble
        expr: increase(tailcut_fallbacks_total[30m]) + increase(tailcut_model_failures_total[30m]) > 2
        labels: { severity: warning }
        annotations:
          summary: "Pool {{ $labels.pool }} keeps falling back to one copy. Its /status says why."
      - alert: TailcutReloadRefused
        expr: increase(tailcut_reload_failures_total[15m]) > 0 unless increase(tailcut_reloads_total[15m]) > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "A changed configuration was refused, and the old one is in force. The log says why."
      - alert: TailcutRecordsDropped
        expr: increase(tailcut_trace_dropped_requests_total[10m]) > 0 or increase(tailcut_access_log_dropped_requests_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "The trace or the access log is losing records. Check the disk."
