# A leader and its standby. Only the leader is ever ready.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: partition
spec:
  serviceName: partitions
  replicas: 2
  # The defaults wait for each pod to be ready, and would wait on the standby for ever.
  podManagementPolicy: Parallel
  updateStrategy: { type: OnDelete }
  selector:
    matchLabels: { app: exchange }
  template:
    metadata:
      labels: { app: exchange }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 120 # a drain, and then a snapshot
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels: { app: exchange }
      initContainers:
        # The server reads one file, and the members' part of it is a Secret.
        - name: settings
          image: options-exchange
          command: [sh, -c, cat /settings/exchange.toml /members/members.toml > /joined/exchange.toml]
          resources:
            requests: { cpu: 100m, memory: 64Mi }
            limits: { memory: 64Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: settings, mountPath: /settings, readOnly: true }
            - { name: members, mountPath: /members, readOnly: true }
            - { name: joined, mountPath: /joined }
      containers:
        - name: exchange
          image: options-exchange
          command: [exchange, serve, --config, /joined/exchange.toml, --data, /data/journal, --partition, $(PARTITION)]
          env:
            - name: PARTITION
              valueFrom:
                fieldRef: { fieldPath: "metadata.labels['partition']" }
          ports:
            - { name: grpc, containerPort: 50051 }
            - { name: fix, containerPort: 9878 }
            - { name: console, containerPort: 8080 }
          # Health goes unanswered during a long replay, so this allows five minutes.
          livenessProbe:
            exec:
              command: [python, /opt/exchange/probe.py, live, --port, "50051", --tls, /secrets/ca.pem, exchange.exchange.svc.cluster.local]
            periodSeconds: 15
            timeoutSeconds: 10
            failureThreshold: 20
          readinessProbe:
            exec:
              command: [python, /opt/exchange/probe.py, ready, --port, "50051", --tls, /secrets/ca.pem, exchange.exchange.svc.cluster.local]
            periodSeconds: 3
            timeoutSeconds: 10
            failureThreshold: 2
          # No CPU limit, since a throttled leader's timers are late. A snapshot is taken in a second process.
          resources:
            requests: { cpu: "2", memory: 4Gi }
            limits: { memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: joined, mountPath: /joined, readOnly: true }
            - { name: secrets, mountPath: /secrets, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: settings
          configMap: { name: exchange }
        - name: members
          secret: { secretName: members }
        - name: secrets
          secret: { secretName: exchange }
        - name: joined
          emptyDir: { medium: Memory, sizeLimit: 16Mi }
        - name: tmp
          emptyDir: { sizeLimit: 4Gi }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 80Gi }
---
# This lets a drain evict the standby while there is a leader, and never the leader: hand over first.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: partition
spec:
  minAvailable: 1
  selector:
    matchLabels: { app: exchange }
