# These files keep to what every Kustomize from 2.0 on can build. Newer ones call `bases` and the like deprecated.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - access.yaml
  - nats.yaml
  - deployments.yaml
  - service.yaml
  - autoscaling.yaml
  - disruption.yaml
  - network.yaml
configMapGenerator:
  - name: settings
    literals:
      - NATS_SERVERS=nats-0.nats:4222,nats-1.nats:4222,nats-2.nats:4222
      - LOCUSMESH_NATS_REPLICAS=3
  - name: nats
    files: [nats.conf, cluster.conf]
