# Run make-secrets.sh, and then: kubectl apply -k deploy/kubernetes. See docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: exchange
resources:
  - namespace.yaml
  - nats.yaml
  - services.yaml
  - partition-0
  - partition-1
images:
  - name: options-exchange
    newName: options-exchange # where you have pushed it
    newTag: 0.1.0
configMapGenerator:
  - name: exchange
    files: [exchange.toml]
  - name: nats
    files: [nats.conf]
secretGenerator:
  - name: members
    files: [secrets/members.toml]
  - name: exchange
    files: [secrets/ca.pem, secrets/exchange.pem, secrets/exchange.key, secrets/nats-credentials]
  - name: nats
    files: [secrets/ca.pem, secrets/nats.pem, secrets/nats.key, secrets/nats-password]
