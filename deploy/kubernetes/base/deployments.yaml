# The coordinator, and a Deployment of workers for each service. They are one list so that they can share their parts.
apiVersion: v1
kind: List
items:
  # The one process that keeps runs, triggers and Jobs, and the only one that clients reach. It computes nothing.
  - apiVersion: apps/v1
    kind: Deployment
    metadata:
      name: coordinator
      labels: &coordinator
        app.kubernetes.io/part-of: locusmesh
        app.kubernetes.io/component: coordinator
        app.kubernetes.io/name: coordinator
    spec:
      replicas: 1
      # A store has one coordinator at a time. Clients wait for the next.
      strategy: { type: Recreate }
      selector: { matchLabels: *coordinator }
      template:
        metadata:
          labels: *coordinator
          annotations: &scraped
            prometheus.io/scrape: 'true'
            prometheus.io/port: '9464'
        spec:
          serviceAccountName: coordinator
          terminationGracePeriodSeconds: 30
          enableServiceLinks: false
          securityContext: &unprivileged
            runAsNonRoot: true
            runAsUser: 1000
            runAsGroup: 1000
            fsGroup: 1000
            fsGroupChangePolicy: OnRootMismatch
            seccompProfile: { type: RuntimeDefault }
          initContainers: &streams-first
            - name: streams
              image: locusmesh
              args: [cluster, init]
              envFrom: &settings
                - configMapRef: { name: settings }
                - secretRef: { name: locusmesh-s3, optional: true }
              env:
                - &nats-password
                  name: NATS_PASSWORD
                  valueFrom: { secretKeyRef: { name: locusmesh, key: nats-password } }
                - &nats-url
                  name: LOCUSMESH_NATS
                  value: nats://locusmesh:$(NATS_PASSWORD)@$(NATS_SERVERS)
              resources:
                requests: { cpu: 100m, memory: 128Mi }
                limits: { cpu: '1', memory: 256Mi }
              securityContext: &confined
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
          containers:
            - name: locusmesh
              image: locusmesh
              workingDir: /scratch
              args:
                - serve
                - coordinator
                - --slots=0
                - --listen=0.0.0.0:50051
                - --token-file=/etc/locusmesh/tokens
                - --metrics=0.0.0.0:9464
                - --drain-seconds=20
              envFrom: *settings
              env: [*nats-password, *nats-url]
              ports:
                - { name: grpc, containerPort: 50051 }
                - &metrics-port { name: metrics, containerPort: 9464 }
              startupProbe: &started
                httpGet: { path: /readyz, port: metrics }
                periodSeconds: 2
                failureThreshold: 150
              readinessProbe: &ready
                httpGet: { path: /readyz, port: metrics }
                periodSeconds: 5
                timeoutSeconds: 4
              livenessProbe: &alive
                httpGet: { path: /healthz, port: metrics }
                periodSeconds: 20
                timeoutSeconds: 10
                failureThreshold: 6
              resources:
                requests: { cpu: 250m, memory: 512Mi }
                limits: { cpu: '2', memory: 1Gi }
              securityContext: *confined
              volumeMounts:
                - &scratch-mount { name: scratch, mountPath: /scratch }
                - { name: tokens, mountPath: /etc/locusmesh, readOnly: true }
          volumes:
            - &scratch { name: scratch, emptyDir: {} }
            - name: tokens
              secret: { secretName: locusmesh, items: [{ key: tokens, path: tokens }] }

  # KEDA owns the workers' replicas. The coordinator finds a Deployment by its queue, to model a Job on it.
  - apiVersion: apps/v1
    kind: Deployment
    metadata:
      name: ingest
      labels: &ingest
        app.kubernetes.io/part-of: locusmesh
        app.kubernetes.io/component: worker
        app.kubernetes.io/name: ingest
        locusmesh/queue: ingest
    spec:
      selector: { matchLabels: *ingest }
      template:
        metadata: { labels: *ingest, annotations: *scraped }
        spec: &worker-pod
          serviceAccountName: worker
          automountServiceAccountToken: false
          # Longer than --drain-seconds, after which a task that is still running goes back to the queue.
          terminationGracePeriodSeconds: 630
          enableServiceLinks: false
          securityContext: *unprivileged
          initContainers: *streams-first
          volumes: [*scratch]
          containers:
            - &worker
              name: locusmesh
              image: locusmesh
              workingDir: /scratch
              args: [serve, ingest, --worker-only, --slots=1, '--metrics=0.0.0.0:9464', --drain-seconds=600]
              envFrom: *settings
              env:
                - *nats-password
                - *nats-url
                - name: LOCUSMESH_POD
                  valueFrom: { fieldRef: { fieldPath: metadata.name } }
                - name: LOCUSMESH_MEMORY
                  valueFrom: { resourceFieldRef: { resource: limits.memory } }
              ports: [*metrics-port]
              startupProbe: *started
              readinessProbe: *ready
              livenessProbe: *alive
              resources:
                requests: { cpu: 500m, memory: 1Gi }
                limits: { cpu: '2', memory: 2Gi }
              securityContext: *confined
              volumeMounts: [*scratch-mount]

  - apiVersion: apps/v1
    kind: Deployment
    metadata:
      name: shrinkage
      labels: &shrinkage
        app.kubernetes.io/part-of: locusmesh
        app.kubernetes.io/component: worker
        app.kubernetes.io/name: shrinkage
        locusmesh/queue: shrinkage
    spec:
      selector: { matchLabels: *shrinkage }
      template:
        metadata: { labels: *shrinkage, annotations: *scraped }
        spec:
          <<: *worker-pod
          containers:
            - <<: *worker
              args: [serve, shrinkage, --worker-only, --slots=1, '--metrics=0.0.0.0:9464', --drain-seconds=600]

  - apiVersion: apps/v1
    kind: Deployment
    metadata:
      name: finemap
      labels: &finemap
        app.kubernetes.io/part-of: locusmesh
        app.kubernetes.io/component: worker
        app.kubernetes.io/name: finemap
        locusmesh/queue: finemap
    spec:
      selector: { matchLabels: *finemap }
      template:
        metadata: { labels: *finemap, annotations: *scraped }
        spec:
          <<: *worker-pod
          containers:
            - <<: *worker
              args: [serve, finemap, --worker-only, --slots=1, '--metrics=0.0.0.0:9464', --drain-seconds=600]

  - apiVersion: apps/v1
    kind: Deployment
    metadata:
      name: twas
      labels: &twas
        app.kubernetes.io/part-of: locusmesh
        app.kubernetes.io/component: worker
        app.kubernetes.io/name: twas
        locusmesh/queue: twas
    spec:
      selector: { matchLabels: *twas }
      template:
        metadata: { labels: *twas, annotations: *scraped }
        spec:
          <<: *worker-pod
          containers:
            - <<: *worker
              args: [serve, twas, --worker-only, --slots=1, '--metrics=0.0.0.0:9464', --drain-seconds=600]

  - apiVersion: apps/v1
    kind: Deployment
    metadata:
      name: simulation
      labels: &simulation
        app.kubernetes.io/part-of: locusmesh
        app.kubernetes.io/component: worker
        app.kubernetes.io/name: simulation
        locusmesh/queue: simulation
    spec:
      selector: { matchLabels: *simulation }
      template:
        metadata: { labels: *simulation, annotations: *scraped }
        spec:
          <<: *worker-pod
          containers:
            - <<: *worker
              args: [serve, simulation, --worker-only, --slots=1, '--metrics=0.0.0.0:9464', --drain-seconds=600]

  # Studies and reports.
  - apiVersion: apps/v1
    kind: Deployment
    metadata:
      name: coordinator-worker
      labels: &coordinator-worker
        app.kubernetes.io/part-of: locusmesh
        app.kubernetes.io/component: worker
        app.kubernetes.io/name: coordinator-worker
        locusmesh/queue: coordinator
    spec:
      selector: { matchLabels: *coordinator-worker }
      template:
        metadata: { labels: *coordinator-worker, annotations: *scraped }
        spec:
          <<: *worker-pod
          containers:
            - <<: *worker
              args: [serve, coordinator, --worker-only, --slots=1, '--metrics=0.0.0.0:9464', --drain-seconds=600]
