apiVersion: v1
kind: Namespace
metadata:
  name: exchange
  labels:
    pod-security.kubernetes.io/enforce: restricted
