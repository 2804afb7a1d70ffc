# Many nodes: three NATS servers, the store in S3, and TLS for clients. Set the image and the bucket.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: locusmesh
bases: [../../base]
resources: [network.yaml]
images:
  - { name: locusmesh, newName: registry.example.org/locusmesh, newTag: 0.1.0 }
configMapGenerator:
  - name: settings
    behavior: merge
    literals:
      - LOCUSMESH_STORE=s3://locusmesh/store
      - AWS_REGION=us-east-1
      - LOCUSMESH_MAX_JOB_MEMORY=64Gi
patchesStrategicMerge: [sizes.yaml, spread-nats.yaml]
patchesJson6902:
  - target: { group: apps, version: v1, kind: Deployment, name: coordinator }
    path: tls.yaml
