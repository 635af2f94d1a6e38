padpool_build_info:
  type: gauge
  labels: [goversion, version]
padpool_bytes_total:
  type: counter
  labels: [direction, kind, name]
padpool_call_duration_seconds:
  type: histogram
  labels: [direction]
padpool_call_setup_seconds:
  type: histogram
  labels: [direction]
padpool_calls_active:
  type: gauge
  labels: [direction]
padpool_calls_admitted:
  type: gauge
  labels: []
padpool_calls_limit:
  type: gauge
  labels: []
padpool_calls_total:
  type: counter
  labels: [direction, result]
padpool_clears_total:
  type: counter
  labels: [by, cause]
padpool_drain_seconds:
  type: gauge
  labels: []
padpool_drain_timeout_seconds:
  type: gauge
  labels: []
padpool_draining:
  type: gauge
  labels: []
padpool_endpoint_up:
  type: gauge
  labels: [name, peer]
padpool_line_errors_total:
  type: counter
  labels: [error, name]
padpool_lines:
  type: gauge
  labels: [name, state]
padpool_listener_up:
  type: gauge
  labels: [name]
padpool_operator_lines_up:
  type: gauge
  labels: [kind, name, namespace, pool]
padpool_operator_lines_wanted:
  type: gauge
  labels: [kind, name, namespace, pool]
padpool_operator_resource_rejected:
  type: gauge
  labels: [kind, name, namespace, pool, reason]
padpool_operator_snapshot_lag:
  type: gauge
  labels: [namespace, pool]
padpool_operator_workers:
  type: gauge
  labels: [namespace, pool, state]
padpool_packets_total:
  type: counter
  labels: [direction, kind, name]
padpool_panics_total:
  type: counter
  labels: []
padpool_protocol_errors_total:
  type: counter
  labels: [kind, name]
padpool_redials_total:
  type: counter
  labels: [kind, name]
padpool_rejected_total:
  type: counter
  labels: [reason]
padpool_reload_failed:
  type: gauge
  labels: []
padpool_resets_total:
  type: counter
  labels: [kind, name]
padpool_sessions:
  type: gauge
  labels: [name]
padpool_stalled_seconds_total:
  type: counter
  labels: [kind, name]
