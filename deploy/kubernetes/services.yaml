# The one address for gRPC. Only leaders are ready, and any of them tells a client where the partitions are.
apiVersion: v1
kind: Service
metadata:
  name: exchange
spec:
  selector: { app: exchange }
  ports:
    - { name: grpc, port: 50051 }
---
# A FIX session's sequence numbers are in one partition's journal, so it must always come back to that one.
apiVersion: v1
kind: Service
metadata:
  name: gateway
spec:
  selector: { app: exchange, partition: "0" }
  ports:
    - { name: fix, port: 9878 }
    - { name: console, port: 8080 }
---
# The names in exchange.toml. A standby needs its name before it is ready, or a takeover would wait for DNS.
apiVersion: v1
kind: Service
metadata:
  name: partitions
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app: exchange }
  ports:
    - { name: grpc, port: 50051 }
