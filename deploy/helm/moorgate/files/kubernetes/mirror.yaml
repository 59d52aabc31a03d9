# The mirrors. Each replica has a cache of its own, and checks access for itself, with or without
# NetworkPolicy. Only a StatefulSet can give each a claim.
apiVersion: apps/v1
kind: {{#claim}}StatefulSet{{/claim}}{{^claim}}Deployment{{/claim}}
metadata:
  name: moorgate-mirror
  namespace: moorgate
  labels: {app.kubernetes.io/name: moorgate-mirror}
spec:
  replicas: {{replicas}}
{{^claim}}
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
{{/claim}}
{{#claim}}
  serviceName: moorgate-mirror
  podManagementPolicy: Parallel
  # A cache is no data to keep.
  persistentVolumeClaimRetentionPolicy: {whenDeleted: Delete, whenScaled: Delete}
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata: {name: cache}
      spec:
        accessModes: [ReadWriteOnce]
        volumeMode: Filesystem
{{#storageClass}}
        storageClassName: "{{storageClass}}"
{{/storageClass}}
        resources:
          requests: {storage: "{{size}}"}
{{/claim}}
  selector:
    matchLabels: {app.kubernetes.io/name: moorgate-mirror}
  template:
    metadata:
      labels: {app.kubernetes.io/name: moorgate-mirror}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
{{^assignedUsers}}
        fsGroup: 65532
{{/assignedUsers}}
        fsGroupChangePolicy: OnRootMismatch
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: moorgate-mirror}
      containers:
        - name: mirror
          image: "{{image}}"
          imagePullPolicy: {{pullPolicy}}
          args:
            - mirror
            - --config=/etc/moorgate/config/moorgate.yaml
            - --ca-cert=/etc/moorgate/trust/ca.crt
            - --gate=moorgate.{{namespace}}.svc:8080
            - --mirror-logins=/etc/moorgate/logins
            - --cache-dir=/var/cache/moorgate
          ports:
            - {name: http, containerPort: 8080}
            - {name: management, containerPort: 9000}
          startupProbe:
            httpGet: {path: /q/health/ready, port: 9000}
            periodSeconds: 1
            failureThreshold: 180
          readinessProbe:
            httpGet: {path: /q/health/ready, port: 9000}
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /q/health/live, port: 9000}
            timeoutSeconds: 5
            failureThreshold: 6
          lifecycle:
            preStop:
              sleep: {seconds: 5}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 512Mi}
          securityContext: {{securityContext}}
          volumeMounts:
            - {name: config, mountPath: /etc/moorgate/config, readOnly: true}
            - {name: trust, mountPath: /etc/moorgate/trust, readOnly: true}
            - {name: logins, mountPath: /etc/moorgate/logins, readOnly: true}
            - {name: cache, mountPath: /var/cache/moorgate}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: moorgate}
        # The certificate alone, never the key.
        - name: trust
          secret:
            secretName: moorgate-signing
            items:
              - {key: ca.crt, path: ca.crt}
        - name: logins
          secret: {secretName: moorgate-mirrors, optional: true}
        - name: tmp
          emptyDir: {sizeLimit: 64Mi}
{{^claim}}
        # Each mirror keeps to its own maxSize, which an edit of the config may raise.
        - name: cache
          emptyDir: {}
{{/claim}}
{{#services}}
---
apiVersion: v1
kind: Service
metadata:
  name: "{{.}}"
  namespace: moorgate
spec:
  selector: {app.kubernetes.io/name: moorgate-mirror}
  ports:
    - {name: http, port: 8080, targetPort: 8080}
    # For the console's page Status.
    - {name: metrics, port: 9000, targetPort: 9000}
{{/services}}
