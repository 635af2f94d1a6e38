# A pool that grows with its calls. The cluster must serve padpool_calls_active
# as a custom metric of pods: see "Autoscaling" in docs/monitoring.md.
apiVersion: padpool.io/v1alpha1
kind: PADPool
metadata:
  name: elastic
spec:
  # No replicas, so that applying this again does not undo the autoscaler's work.
  maxCalls: 1000
  drainTimeout: 1h      # a worker that is scaled away keeps its calls this long
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: elastic
spec:
  scaleTargetRef: {apiVersion: padpool.io/v1alpha1, kind: PADPool, name: elastic}
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Pods
      pods:
        metric: {name: padpool_calls_active}
        target: {type: AverageValue, averageValue: "500"}
  behavior:
    scaleDown:          # slowly, since each step drains a worker
      stabilizationWindowSeconds: 1800
      policies:
        - {type: Pods, value: 1, periodSeconds: 900}
