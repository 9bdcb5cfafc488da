apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
spec:
  scaleTargetRef:
    name: worker
  minReplicaCount: 0
  maxReplicaCount: 50
  pollingInterval: 5
  triggers:
    # Running jobs count as well as queued ones, or an empty queue would stop the busy workers.
    # Jobs that a team's limit holds back do not count.
    - type: metrics-api
      metadata:
        url: http://api.corehit.svc:8000/metrics
        format: prometheus
        valueLocation: corehit_workers_wanted
        targetValue: "1"
