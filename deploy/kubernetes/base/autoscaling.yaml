# A pod for every two tasks that wait or run, and none for none. The activation threshold must stay 0, or a single
# task would wait for ever. The endpoint must be the headless Service, under which KEDA looks for the consumer's leader.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: ingest
spec:
  scaleTargetRef: { name: ingest }
  minReplicaCount: 0
  maxReplicaCount: 2
  pollingInterval: 5
  cooldownPeriod: 120
  triggers:
    - type: nats-jetstream
      metadata:
        natsServerMonitoringEndpoint: nats.locusmesh.svc.cluster.local:8222
        account: LOCUSMESH
        stream: LOCUSMESH_TASKS_INGEST
        consumer: workers
        lagThreshold: '2'
        activationLagThreshold: '0'
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: shrinkage
spec:
  scaleTargetRef: { name: shrinkage }
  minReplicaCount: 0
  maxReplicaCount: 2
  pollingInterval: 5
  cooldownPeriod: 120
  triggers:
    - type: nats-jetstream
      metadata:
        natsServerMonitoringEndpoint: nats.locusmesh.svc.cluster.local:8222
        account: LOCUSMESH
        stream: LOCUSMESH_TASKS_SHRINKAGE
        consumer: workers
        lagThreshold: '2'
        activationLagThreshold: '0'
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: finemap
spec:
  scaleTargetRef: { name: finemap }
  minReplicaCount: 0
  maxReplicaCount: 2
  pollingInterval: 5
  cooldownPeriod: 120
  triggers:
    - type: nats-jetstream
      metadata:
        natsServerMonitoringEndpoint: nats.locusmesh.svc.cluster.local:8222
        account: LOCUSMESH
        stream: LOCUSMESH_TASKS_FINEMAP
        consumer: workers
        lagThreshold: '2'
        activationLagThreshold: '0'
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: twas
spec:
  scaleTargetRef: { name: twas }
  minReplicaCount: 0
  maxReplicaCount: 2
  pollingInterval: 5
  cooldownPeriod: 120
  triggers:
    - type: nats-jetstream
      metadata:
        natsServerMonitoringEndpoint: nats.locusmesh.svc.cluster.local:8222
        account: LOCUSMESH
        stream: LOCUSMESH_TASKS_TWAS
        consumer: workers
        lagThreshold: '2'
        activationLagThreshold: '0'
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: simulation
spec:
  scaleTargetRef: { name: simulation }
  minReplicaCount: 0
  maxReplicaCount: 2
  pollingInterval: 5
  cooldownPeriod: 120
  triggers:
    - type: nats-jetstream
      metadata:
        natsServerMonitoringEndpoint: nats.locusmesh.svc.cluster.local:8222
        account: LOCUSMESH
        stream: LOCUSMESH_TASKS_SIMULATION
        consumer: workers
        lagThreshold: '2'
        activationLagThreshold: '0'
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: coordinator-worker
spec:
  scaleTargetRef: { name: coordinator-worker }
  minReplicaCount: 0
  maxReplicaCount: 2
  pollingInterval: 5
  cooldownPeriod: 120
  triggers:
    - type: nats-jetstream
      metadata:
        natsServerMonitoringEndpoint: nats.locusmesh.svc.cluster.local:8222
        account: LOCUSMESH
        stream: LOCUSMESH_TASKS_COORDINATOR
        consumer: workers
        lagThreshold: '2'
        activationLagThreshold: '0'
