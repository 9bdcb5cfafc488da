apiVersion: v1
kind: Service
metadata:
  name: api
spec:
  selector: {app: corehit-api}
  ports:
    - {name: http, port: 8000}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: api
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app: corehit-api}
  template:
    metadata:
      labels: {app: corehit-api}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8000"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # A service named corehit would set COREHIT_PORT.
      containers:
        - name: api
          image: corehit
          args: [serve, --host, 0.0.0.0, --workers, "0"]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: corehit, key: redis-password}
            - {name: COREHIT_REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@redis:6379"}
            - name: COREHIT_API_KEYS
              valueFrom:
                secretKeyRef: {name: corehit, key: api-keys}
          ports:
            - {name: http, containerPort: 8000}
          lifecycle:
            preStop: # Connections still arrive until every node has heard that the pod is going.
              exec:
                command: [sleep, "15"]
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          # Not /readyz: while Redis restarts, clients should get our 503 and its Retry-After.
          readinessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi, ephemeral-storage: 10Gi} # Uploads pass through /tmp.
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: corehit-api}
