apiVersion: v1
kind: Namespace
metadata:
  name: locusmesh
  labels:
    # This also bounds what the coordinator's right to create Jobs can be used for.
    pod-security.kubernetes.io/enforce: restricted
