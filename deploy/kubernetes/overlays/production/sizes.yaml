# For each service: a pod's size, and the most pods. Memory is asked for in full, so that no node is overbooked.
apiVersion: apps/v1
kind: Deployment
metadata: { name: ingest }
spec:
  template:
    spec:
      containers:
        - name: locusmesh
          resources: { requests: { cpu: '1', memory: 4Gi }, limits: { memory: 4Gi } }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: ingest }
spec: { maxReplicaCount: 10 }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: shrinkage }
spec:
  template:
    spec:
      containers:
        - name: locusmesh
          resources: { requests: { cpu: '1', memory: 4Gi }, limits: { memory: 4Gi } }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: shrinkage }
spec: { maxReplicaCount: 20 }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: finemap }
spec:
  template:
    spec:
      containers:
        - name: locusmesh
          resources: { requests: { cpu: '1', memory: 4Gi }, limits: { memory: 4Gi } }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: finemap }
spec: { maxReplicaCount: 100 }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: twas }
spec:
  template:
    spec:
      containers:
        - name: locusmesh
          resources: { requests: { cpu: '1', memory: 4Gi }, limits: { memory: 4Gi } }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: twas }
spec: { maxReplicaCount: 50 }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: simulation }
spec:
  template:
    spec:
      containers:
        - name: locusmesh
          resources: { requests: { cpu: '1', memory: 2Gi }, limits: { memory: 2Gi } }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: simulation }
spec: { maxReplicaCount: 50 }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: coordinator-worker }
spec:
  template:
    spec:
      containers:
        - name: locusmesh
          resources: { requests: { cpu: '1', memory: 4Gi }, limits: { memory: 4Gi } }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: coordinator-worker }
spec: { maxReplicaCount: 4 }
