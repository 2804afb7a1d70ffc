apiVersion: v1
kind: Service
metadata:
  name: coordinator
spec:
  selector:
    app.kubernetes.io/name: coordinator
  ports:
    - { name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc }
