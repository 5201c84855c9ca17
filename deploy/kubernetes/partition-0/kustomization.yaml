apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../partition]
nameSuffix: "-0"
labels:
  - pairs: { partition: "0" }
    includeSelectors: true
