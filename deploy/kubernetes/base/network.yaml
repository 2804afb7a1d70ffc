# Nothing comes in or goes out but DNS, and what the policies below allow.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: default-deny
spec:
  podSelector: {}
  policyTypes: [Ingress, Egress]
  egress:
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: nats
spec:
  podSelector: { matchLabels: { app.kubernetes.io/component: nats } }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchExpressions: [{ key: app.kubernetes.io/component, operator: In, values: [coordinator, worker, job] }]
      ports: [{ port: 4222 }]
    - from: [{ podSelector: { matchLabels: { app.kubernetes.io/component: nats } } }]
      ports: [{ port: 6222 }]
    # The monitoring port asks for no password.
    - from: [{ namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: keda } } }]
      ports: [{ port: 8222 }]
  egress:
    - to: [{ podSelector: { matchLabels: { app.kubernetes.io/component: nats } } }]
      ports: [{ port: 6222 }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: services
spec:
  podSelector:
    matchExpressions: [{ key: app.kubernetes.io/component, operator: In, values: [coordinator, worker, job] }]
  policyTypes: [Ingress, Egress]
  ingress:
    - from: [{ namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: monitoring } } }]
      ports: [{ port: 9464 }]
  egress:
    - to: [{ podSelector: { matchLabels: { app.kubernetes.io/component: nats } } }]
      ports: [{ port: 4222 }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: coordinator
spec:
  podSelector: { matchLabels: { app.kubernetes.io/component: coordinator } }
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: 50051 }]
  egress:
    # The API server, whose address differs from cluster to cluster.
    - ports: [{ port: 443 }, { port: 6443 }, { port: 8443 }]
