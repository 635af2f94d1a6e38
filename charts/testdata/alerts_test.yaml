# For promtool test rules. Each case has series that must raise the alert and
# series that must not.
rule_files: [../padpool/monitoring/alerts.yaml]
tests:
  - name: lines
    interval: 1m
    input_series:
      - {series: 'padpool_operator_lines_wanted{namespace="n",pool="p",kind="PADPort",name="both"}', values: 8x10}
      - {series: 'padpool_operator_lines_up{namespace="n",pool="p",kind="PADPort",name="both"}', values: 5x10}
      - {series: 'padpool_lines{namespace="n",pool="p",pod="a",name="both",state="down"}', values: 1x10}
      - {series: 'padpool_lines{namespace="n",pool="p",pod="a",name="lone",state="down"}', values: 2x10}
      - {series: 'padpool_listener_up{namespace="n",pool="p",pod="a",name="door"}', values: 0x10}
      - {series: 'padpool_listener_up{namespace="n",pool="p",pod="b",name="door"}', values: 1x10}
      - {series: 'padpool_listener_up{namespace="n",pool="p",pod="a",name="open"}', values: 1x10}
      - {series: 'padpool_lines{namespace="n",pool="p",pod="a",name="redialled",state="down"}', values: 1x2 0x7}
      - {series: 'padpool_lines{namespace="n",pool="p",pod="a",name="redialled",state="idle"}', values: 3x10}
    alert_rule_test:
      - {alertname: PadpoolLineDown, eval_time: 4m}
      - alertname: PadpoolLineDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: "n", pool: p, name: both}
            exp_annotations: {summary: "both in pool n/p has lines down: 3.", runbook: &line "docs/monitoring.md#padpoollinedown"}
          - exp_labels: {severity: warning, namespace: "n", pool: p, name: lone}
            exp_annotations: {summary: "lone in pool n/p has lines down: 2.", runbook: *line}
          - exp_labels: {severity: warning, namespace: "n", pool: p, name: door}
            exp_annotations: {summary: "door in pool n/p has lines down: 1.", runbook: *line}

  - name: uplinks
    interval: 1m
    input_series:
      - {series: 'padpool_endpoint_up{namespace="n",pool="p",pod="a",name="barred",peer="x"}', values: 0x5}
      - {series: 'padpool_endpoint_up{namespace="n",pool="p",pod="b",name="barred",peer="x"}', values: 1x5}
      - {series: 'padpool_endpoint_up{namespace="n",pool="p",pod="a",name="spare",peer="x"}', values: 0x5}
      - {series: 'padpool_endpoint_up{namespace="n",pool="p",pod="a",name="spare",peer="y"}', values: 1x5}
    alert_rule_test:
      - {alertname: PadpoolUplinkDown, eval_time: 1m}
      - alertname: PadpoolUplinkDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: "n", pool: p, name: barred}
            exp_annotations:
              summary: A worker of pool n/p reaches no endpoint of uplink barred.
              runbook: docs/monitoring.md#padpooluplinkdown

  - name: calls
    interval: 1m
    input_series:
      - {series: 'padpool_calls_total{namespace="n",pool="p",direction="out",result="failed"}', values: 0+10x20}
      - {series: 'padpool_calls_total{namespace="n",pool="p",direction="out",result="connected"}', values: 0+30x20}
      - {series: 'padpool_calls_total{namespace="n",pool="p",direction="in",result="failed"}', values: 0+10x20}
      - {series: 'padpool_calls_total{namespace="n",pool="p",direction="in",result="connected"}', values: 0+90x20}
      - {series: 'padpool_calls_total{namespace="n",pool="quiet",direction="out",result="failed"}', values: 0x7 3x12}
    alert_rule_test:
      - alertname: PadpoolCallsFailing
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: "n", pool: p, direction: out}
            exp_annotations:
              summary: 25% of calls (out) fail in pool n/p.
              runbook: docs/monitoring.md#padpoolcallsfailing

  - name: limit
    interval: 1m
    input_series:
      - {series: 'padpool_calls_admitted{namespace="n",pool="p",pod="a"}', values: 80x9 90x10}
      - {series: 'padpool_calls_limit{namespace="n",pool="p",pod="a"}', values: 100x20}
      - {series: 'padpool_calls_admitted{namespace="n",pool="p",pod="b"}', values: 0x20}
      - {series: 'padpool_calls_limit{namespace="n",pool="p",pod="b"}', values: 100x20}
      - {series: 'padpool_calls_admitted{namespace="n",pool="unlimited",pod="c"}', values: 9000x20}
    alert_rule_test:
      - {alertname: PadpoolNearCallLimit, eval_time: 9m}
      - alertname: PadpoolNearCallLimit
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: "n", pool: p}
            exp_annotations:
              summary: A worker of pool n/p is at 90% of maxCalls.
              runbook: docs/monitoring.md#padpoolnearcalllimit

  - name: snapshots
    interval: 1m
    input_series:
      - {series: 'padpool_operator_snapshot_lag{namespace="n",pool="p"}', values: 2x10}
      - {series: 'padpool_operator_snapshot_lag{namespace="n",pool="edited"}', values: 1 0x4 1 0}
      - {series: 'padpool_reload_failed{namespace="n",pool="lone"}', values: 1x10}
    alert_rule_test:
      - alertname: PadpoolSnapshotStale
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: "n", pool: p}
            exp_annotations: {summary: A worker of pool n/p runs an old configuration., runbook: &stale "docs/monitoring.md#padpoolsnapshotstale"}
          - exp_labels: {severity: warning, namespace: "n", pool: lone}
            exp_annotations: {summary: A worker of pool n/lone runs an old configuration., runbook: *stale}

  - name: resources
    interval: 1m
    input_series:
      - {series: 'padpool_operator_resource_rejected{namespace="n",pool="p",kind="PADPort",name="tills",reason="AddressConflict"}', values: 1x10}
      - {series: 'padpool_operator_resource_rejected{namespace="n",pool="p",kind="PADPort",name="early",reason="PoolNotFound"}', values: 1 stale}
    alert_rule_test:
      - alertname: PadpoolResourceRejected
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: "n", pool: p, kind: PADPort, name: tills, reason: AddressConflict}
            exp_annotations:
              summary: "PADPort n/tills is rejected: AddressConflict."
              runbook: docs/monitoring.md#padpoolresourcerejected

  - name: drops
    interval: 1m
    input_series:
      - {series: 'padpool_dropped_bytes_total{namespace="n",pool="p",name="till",reason="stalled"}', values: _x4 70x20 90x20}
      - {series: 'padpool_dropped_bytes_total{namespace="n",pool="p",name="desk",reason="discarded"}', values: 0+100x45}
    alert_rule_test:
      - {alertname: PadpoolDataDropped, eval_time: 3m}
      - alertname: PadpoolDataDropped
        eval_time: 6m
        exp_alerts: &dropped
          - exp_labels: {severity: warning, namespace: "n", pool: p, name: till, reason: stalled}
            exp_annotations:
              summary: "till in pool n/p has dropped data: stalled."
              runbook: docs/monitoring.md#padpooldatadropped
      - {alertname: PadpoolDataDropped, eval_time: 20m}
      - {alertname: PadpoolDataDropped, eval_time: 28m, exp_alerts: *dropped}
      - {alertname: PadpoolDataDropped, eval_time: 40m}

  - name: logs
    interval: 1m
    input_series:
      - {series: 'padpool_log_dropped_total{namespace="n",pool="p",pod="a"}', values: 0x4 70x20}
      - {series: 'padpool_log_dropped_total{namespace="n",pool="p",pod="read"}', values: 0x25}
    alert_rule_test:
      - {alertname: PadpoolLogDropped, eval_time: 4m}
      - alertname: PadpoolLogDropped
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: "n", pool: p, pod: a}
            exp_annotations:
              summary: "Worker n/a has dropped log lines, which may be call records."
              runbook: docs/monitoring.md#padpoollogdropped
      - {alertname: PadpoolLogDropped, eval_time: 20m}

  - name: drains
    interval: 1m
    input_series:
      - {series: 'padpool_drain_seconds{namespace="n",pool="p",pod="a"}', values: 0+60x10}
      - {series: 'padpool_drain_timeout_seconds{namespace="n",pool="p",pod="a"}', values: 600x10}
      - {series: 'padpool_calls_admitted{namespace="n",pool="p",pod="a"}', values: 2x10}
      - {series: 'padpool_drain_seconds{namespace="n",pool="p",pod="staying"}', values: 0x10}
      - {series: 'padpool_drain_timeout_seconds{namespace="n",pool="p",pod="staying"}', values: 600x10}
      - {series: 'padpool_calls_admitted{namespace="n",pool="p",pod="staying"}', values: 50x10}
    alert_rule_test:
      - {alertname: PadpoolDrainOverdue, eval_time: 8m}
      - alertname: PadpoolDrainOverdue
        eval_time: 9m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: "n", pool: p, pod: a}
            exp_annotations:
              summary: "Worker n/a is near its drainTimeout, and will clear the calls left: 2."
              runbook: docs/monitoring.md#padpooldrainoverdue
