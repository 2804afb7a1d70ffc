# One node: one NATS server, and the store on a volume.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: locusmesh
bases: [../../base]
resources: [store.yaml]
images:
  - { name: locusmesh, newTag: 0.1.0 }
configMapGenerator:
  - name: settings
    behavior: merge
    literals:
      - LOCUSMESH_STORE=/store
      - LOCUSMESH_MAX_JOB_MEMORY=8Gi
      - NATS_SERVERS=nats-0.nats:4222
      - LOCUSMESH_NATS_REPLICAS=1
  - name: nats
    behavior: merge
    files: [cluster.conf]
patchesStrategicMerge: [one-nats.yaml, mount-store.yaml]
