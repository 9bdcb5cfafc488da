apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec: # No replicas, so that applying this again does not undo the scaling.
  selector:
    matchLabels: {app: corehit-worker}
  template:
    metadata:
      labels: {app: corehit-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true # The pod's first process then reaps a killed job's engines.
      # Scaling down may pick a busy pod. That one finishes its job, or after COREHIT_DRAIN_SECONDS
      # hands it back. An idle one ends at once.
      terminationGracePeriodSeconds: 3630
      containers:
        - name: worker
          image: corehit
          args: [worker]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: corehit, key: redis-password}
            - {name: COREHIT_REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@redis:6379"}
            - {name: COREHIT_HEALTH_FILE, value: /tmp/alive}
            - {name: COREHIT_DRAIN_SECONDS, value: "3600"}
            # Well below the limit: past that, the kernel ends the whole container and not one engine.
            - {name: COREHIT_MEMORY_MB, value: "3000"}
          startupProbe:
            exec:
              command: [test, -e, /tmp/alive]
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            exec:
              command: [sh, -c, find /tmp/alive -mmin -1 | grep -q .]
            timeoutSeconds: 5
          resources: # A job's threads follow from these, and no job's memory_limit passes 85%.
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
