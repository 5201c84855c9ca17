apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../partition]
nameSuffix: "-1"
labels:
  - pairs: { partition: "1" }
    includeSelectors: true
