apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: store
spec:
  # Any number of pods may mount it, as long as they are on one node.
  accessModes: [ReadWriteOnce]
  resources: { requests: { storage: 100Gi } }
