# Every process mounts the one volume. Kustomize 2 cannot aim one patch at several objects.
apiVersion: apps/v1
kind: Deployment
metadata: { name: coordinator }
spec:
  template:
    spec:
      containers: [{ name: locusmesh, volumeMounts: [{ name: store, mountPath: /store }] }]
      volumes: [{ name: store, persistentVolumeClaim: { claimName: store } }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: ingest }
spec:
  template:
    spec:
      containers: [{ name: locusmesh, volumeMounts: [{ name: store, mountPath: /store }] }]
      volumes: [{ name: store, persistentVolumeClaim: { claimName: store } }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: shrinkage }
spec:
  template:
    spec:
      containers: [{ name: locusmesh, volumeMounts: [{ name: store, mountPath: /store }] }]
      volumes: [{ name: store, persistentVolumeClaim: { claimName: store } }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: finemap }
spec:
  template:
    spec:
      containers: [{ name: locusmesh, volumeMounts: [{ name: store, mountPath: /store }] }]
      volumes: [{ name: store, persistentVolumeClaim: { claimName: store } }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: twas }
spec:
  template:
    spec:
      containers: [{ name: locusmesh, volumeMounts: [{ name: store, mountPath: /store }] }]
      volumes: [{ name: store, persistentVolumeClaim: { claimName: store } }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: simulation }
spec:
  template:
    spec:
      containers: [{ name: locusmesh, volumeMounts: [{ name: store, mountPath: /store }] }]
      volumes: [{ name: store, persistentVolumeClaim: { claimName: store } }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: coordinator-worker }
spec:
  template:
    spec:
      containers: [{ name: locusmesh, volumeMounts: [{ name: store, mountPath: /store }] }]
      volumes: [{ name: store, persistentVolumeClaim: { claimName: store } }]
