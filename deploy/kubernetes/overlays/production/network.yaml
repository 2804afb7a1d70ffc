# S3, and the service that gives out its credentials. Narrow this to their addresses where you know them.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: s3
spec:
  podSelector:
    matchExpressions: [{ key: app.kubernetes.io/component, operator: In, values: [coordinator, worker, job] }]
  policyTypes: [Egress]
  egress:
    - ports: [{ port: 443 }]
