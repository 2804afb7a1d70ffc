apiVersion: apps/v1
kind: StatefulSet
metadata: { name: nats }
spec:
  replicas: 1
  template:
    spec:
      containers:
        - name: nats
          env:
            - { name: ROUTE_PASSWORD, $patch: delete }
            - { name: QUOTED_ROUTE_PASSWORD, $patch: delete }
            - { name: ROUTE_0, $patch: delete }
            - { name: ROUTE_1, $patch: delete }
            - { name: ROUTE_2, $patch: delete }
