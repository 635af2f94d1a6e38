# A Prometheus rule file. The chart wraps it in a PrometheusRule, and a
# Prometheus that watches a lone padd can load it as it is.
groups:
  - name: padpool
    rules:
      # The operator also knows of lines that no worker holds. The workers speak
      # for themselves when it is away.
      - alert: PadpoolLineDown
        expr: |
          max by (namespace, pool, name) (padpool_operator_lines_wanted - padpool_operator_lines_up) > 0
          or sum by (namespace, pool, name) (padpool_lines{state="down"}) > 0
          or max by (namespace, pool, name) (1 - padpool_listener_up) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.name }} in pool {{ $labels.namespace }}/{{ $labels.pool }} has lines down: {{ $value }}."
          runbook: docs/monitoring.md#padpoollinedown

      - alert: PadpoolUplinkDown
        expr: count by (namespace, pool, name) (max without (peer) (padpool_endpoint_up) == 0)
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "A worker of pool {{ $labels.namespace }}/{{ $labels.pool }} reaches no endpoint of uplink {{ $labels.name }}."
          runbook: docs/monitoring.md#padpooluplinkdown

      # The floor keeps a few mistyped addresses on a quiet pool from waking anyone.
      - alert: PadpoolCallsFailing
        expr: |
          sum by (namespace, pool, direction) (increase(padpool_calls_total{result="failed"}[10m]))
            / sum by (namespace, pool, direction) (increase(padpool_calls_total[10m])) > 0.2
          and sum by (namespace, pool, direction) (increase(padpool_calls_total{result="failed"}[10m])) >= 5
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $value | humanizePercentage }} of calls ({{ $labels.direction }}) fail in pool {{ $labels.namespace }}/{{ $labels.pool }}."
          runbook: docs/monitoring.md#padpoolcallsfailing

      # The limit is each worker's, so the fullest is the first to refuse a call.
      - alert: PadpoolNearCallLimit
        expr: max by (namespace, pool) (padpool_calls_admitted / padpool_calls_limit) > 0.8
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "A worker of pool {{ $labels.namespace }}/{{ $labels.pool }} is at {{ $value | humanizePercentage }} of maxCalls."
          runbook: docs/monitoring.md#padpoolnearcalllimit

      - alert: PadpoolSnapshotStale
        expr: max by (namespace, pool) (padpool_operator_snapshot_lag or padpool_reload_failed) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "A worker of pool {{ $labels.namespace }}/{{ $labels.pool }} runs an old configuration."
          runbook: docs/monitoring.md#padpoolsnapshotstale

      - alert: PadpoolResourceRejected
        expr: max by (namespace, pool, kind, name, reason) (padpool_operator_resource_rejected)
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} is rejected: {{ $labels.reason }}."
          runbook: docs/monitoring.md#padpoolresourcerejected

      # A series appears with its first drop, which increase() alone would miss.
      - alert: PadpoolDataDropped
        expr: |
          sum by (namespace, pool, name, reason) (
            (padpool_dropped_bytes_total{reason!="discarded"} unless padpool_dropped_bytes_total offset 10m)
            or increase(padpool_dropped_bytes_total{reason!="discarded"}[10m])
          ) > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.name }} in pool {{ $labels.namespace }}/{{ $labels.pool }} has dropped data: {{ $labels.reason }}."
          runbook: docs/monitoring.md#padpooldatadropped

      - alert: PadpoolLogDropped
        expr: sum by (namespace, pool, pod) (increase(padpool_log_dropped_total[10m])) > 0
        labels:
          severity: warning
        annotations:
          summary: "Worker {{ $labels.namespace }}/{{ $labels.pod }} has dropped log lines, which may be call records."
          runbook: docs/monitoring.md#padpoollogdropped

      # A worker is gone seconds after its timeout, so this must fire before it.
      - alert: PadpoolDrainOverdue
        expr: |
          sum by (namespace, pool, pod) (padpool_calls_admitted and padpool_drain_seconds > 0.8 * padpool_drain_timeout_seconds) > 0
        labels:
          severity: warning
        annotations:
          summary: "Worker {{ $labels.namespace }}/{{ $labels.pod }} is near its drainTimeout, and will clear the calls left: {{ $value }}."
          runbook: docs/monitoring.md#padpooldrainoverdue
