# A stand-in web tier, found through a headless service and scaled on tailcut's recommendation. Put your own in its place.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
spec:
  selector:
    matchLabels: { app: web }
  template:
    metadata:
      labels: { app: web }
    spec:
      # The 45 s of preStop, then 30 s for the requests in flight.
      terminationGracePeriodSeconds: 75
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: web
          image: tailcut:0.1.0
          args: [backends, --listen, ":9001", --count, "1", --workers, "6"]
          env:
            - { name: TAILCUT_JAVA_OPTS, value: -Xmx64m }
          ports:
            - { name: http, containerPort: 9001 }
          readinessProbe: { tcpSocket: { port: http } }
          lifecycle:
            # Serve on until the cluster's DNS has dropped this pod and every dispatcher has looked again.
            # CoreDNS can hold a record for its TTL of 30 s, and resolve-every adds 5 s. The rest is a margin.
            preStop: { exec: { command: [sleep, "45"] } }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 256Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: tmp, emptyDir: { sizeLimit: 128Mi } }
---
apiVersion: v1
kind: Service
metadata:
  name: web
spec:
  clusterIP: None
  selector: { app: web }
  ports:
    - { name: http, port: 9001 }
---
# Needs an adapter that serves the metric; docs/deploying.md has the rule.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: web
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: web }
  minReplicas: 3
  maxReplicas: 100
  metrics:
    - type: External
      external:
        metric:
          name: tailcut_recommended_backends
          selector:
            matchLabels: { pool: default }
        # One pod for every 0.8 recommended, which is a quarter in hand.
        target: { type: AverageValue, averageValue: 800m }
  behavior:
    scaleDown: { stabilizationWindowSeconds: 300 }
