# Two of the three servers are JetStream's quorum.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: nats
spec:
  maxUnavailable: 1
  selector: { matchLabels: { app.kubernetes.io/component: nats } }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: workers
spec:
  maxUnavailable: 25%
  selector: { matchLabels: { app.kubernetes.io/component: worker } }
---
# It may go: a budget that kept the only pod would block every drain of its node, and its runs go on without it.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: coordinator
spec:
  maxUnavailable: 1
  selector: { matchLabels: { app.kubernetes.io/component: coordinator } }
