# The dispatchers. Push the image to your registry, and name it here and in web.yaml.
apiVersion: v1
kind: ConfigMap
metadata:
  name: tailcut
data:
  tailcut.yaml: |
    listen: ":8080"
    admin: ":9901"
    backends: [http://web:9001] # a headless service: each ready pod is a backend
    resolve-every: 2s
    slots: 2 # for sizing: the 6 workers of each backend, split among 3 dispatchers
    slo: p99=50ms
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tailcut
spec:
  replicas: 3
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels: { app: tailcut }
  template:
    metadata:
      labels: { app: tailcut }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9901" }
    spec:
      # 5 s for the Service to stop sending, then drain-timeout.
      terminationGracePeriodSeconds: 35
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app: tailcut }
      containers:
        - name: tailcut
          image: tailcut:0.1.0
          args: [serve, --config, /etc/tailcut/tailcut.yaml]
          env:
            # The heap, the buffers and 128 MiB for the JVM itself make up the limit below.
            - name: TAILCUT_JAVA_OPTS
              value: -Xmx256m -XX:MaxDirectMemorySize=256m -XX:ActiveProcessorCount=2
          ports:
            - { name: http, containerPort: 8080 }
            - { name: admin, containerPort: 9901 }
          startupProbe: { httpGet: { path: /ready, port: admin }, periodSeconds: 1, failureThreshold: 60 }
          readinessProbe: { httpGet: { path: /ready, port: admin }, periodSeconds: 2 }
          livenessProbe: { httpGet: { path: /healthz, port: admin }, timeoutSeconds: 5 }
          lifecycle:
            preStop: { exec: { command: [sleep, "5"] } }
          resources:
            # No CPU limit: throttling would add the very tail that this is here to cut.
            requests: { cpu: "1", memory: 640Mi }
            limits: { memory: 640Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            # Without subPath, so that a change of the ConfigMap arrives and is reloaded.
            - { name: config, mountPath: /etc/tailcut, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: config, configMap: { name: tailcut } }
        - { name: tmp, emptyDir: { sizeLimit: 128Mi } }
---
apiVersion: v1
kind: Service
metadata:
  name: tailcut
spec:
  selector: { app: tailcut }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tailcut
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: tailcut }
