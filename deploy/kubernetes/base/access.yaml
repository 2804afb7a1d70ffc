apiVersion: v1
kind: ServiceAccount
metadata:
  name: coordinator
---
# It has no rights in Kubernetes. A cloud's role for the bucket can be bound to it, and to the coordinator's.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: worker
automountServiceAccountToken: false
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: coordinator
rules:
  - { apiGroups: [batch], resources: [jobs], verbs: [create, list, watch, delete] }
  # To learn whether a pod was killed for memory, to model a Job on a worker, and for `cluster status`.
  - { apiGroups: [''], resources: [pods], verbs: [list] }
  - { apiGroups: [apps], resources: [deployments, statefulsets], verbs: [list] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: coordinator
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: coordinator }
subjects:
  - { kind: ServiceAccount, name: coordinator, namespace: locusmesh }
