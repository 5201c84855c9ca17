# What every partition has. Each partition-N adds its number to the names, labels and selectors.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [servers.yaml]
