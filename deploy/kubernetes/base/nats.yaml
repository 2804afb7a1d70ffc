apiVersion: v1
kind: Service
metadata:
  name: nats
spec:
  clusterIP: None
  # The servers are not ready until they have found each other.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: nats
  ports:
    - { name: client, port: 4222 }
    - { name: routes, port: 6222 }
    - { name: monitoring, port: 8222 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: nats
  labels: &nats
    app.kubernetes.io/part-of: locusmesh
    app.kubernetes.io/component: nats
    app.kubernetes.io/name: nats
spec:
  serviceName: nats
  replicas: 3
  podManagementPolicy: Parallel
  selector: { matchLabels: *nats }
  template:
    metadata: { labels: *nats }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: nats
          image: nats:2.11-alpine
          command: [nats-server, --config, /etc/nats/nats.conf]
          env:
            - name: POD_NAME
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
            - name: PASSWORD
              valueFrom: { secretKeyRef: { name: locusmesh, key: nats-password } }
            - name: ROUTE_PASSWORD
              valueFrom: { secretKeyRef: { name: locusmesh, key: nats-route-password } }
            # nats-server parses a variable's value, and would take a password that begins with a digit for a number.
            - { name: QUOTED_PASSWORD, value: '"$(PASSWORD)"' }
            - { name: QUOTED_ROUTE_PASSWORD, value: '"$(ROUTE_PASSWORD)"' }
            - { name: ROUTE_0, value: '"nats://route:$(ROUTE_PASSWORD)@nats-0.nats:6222"' }
            - { name: ROUTE_1, value: '"nats://route:$(ROUTE_PASSWORD)@nats-1.nats:6222"' }
            - { name: ROUTE_2, value: '"nats://route:$(ROUTE_PASSWORD)@nats-2.nats:6222"' }
          ports:
            - { name: client, containerPort: 4222 }
            - { name: routes, containerPort: 6222 }
            - { name: monitoring, containerPort: 8222 }
          startupProbe:
            httpGet: { path: /healthz, port: monitoring }
            periodSeconds: 5
            timeoutSeconds: 4
            failureThreshold: 120
          readinessProbe:
            httpGet: { path: '/healthz?js-server-only=true', port: monitoring }
            timeoutSeconds: 5
          # Losing the other two is no reason to restart this one.
          livenessProbe:
            httpGet: { path: '/healthz?js-enabled-only=true', port: monitoring }
            periodSeconds: 30
            timeoutSeconds: 5
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { cpu: '1', memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/nats, readOnly: true }
            - { name: data, mountPath: /data }
      volumes:
        - { name: config, configMap: { name: nats } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources: { requests: { storage: 4Gi } }
