apiVersion: v1
kind: ServiceAccount
metadata:
  name: moorgate-gc
  namespace: moorgate
{{#identity}}
  annotations: {{identityAnnotations}}
{{/identity}}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: moorgate-gc
  namespace: moorgate
rules:
  - apiGroups: [apps]
    resources: [deployments]
    resourceNames: [moorgate-registry]
    verbs: [get, update]
  - apiGroups: [""]
    resources: [pods]
    verbs: [get, list]
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: [moorgate-registry-read-only]
    verbs: [get, update, delete]
  # RBAC cannot limit a create by name.
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: moorgate-gc
  namespace: moorgate
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: moorgate-gc}
subjects:
  - {kind: ServiceAccount, name: moorgate-gc, namespace: moorgate}
---
# The Pod is the registry's own, with Moorgate's container as a sidecar that keeps the registry
# read-only. The sidecar's port is open while that holds: the collector starts only once it opens,
# and is ended if it closes.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: moorgate-gc
  namespace: moorgate
  # What `moorgate gc` may add to the collector's arguments.
  annotations: {moorgate.io/options: "--dry-run{{#volume}} --untagged{{/volume}}"}
spec:
  schedule: {{gcSchedule}}
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 0
      template:
        metadata:
          labels: {app.kubernetes.io/name: moorgate-gc{{#volume}}, moorgate.io/volume: registry{{/volume}} }
        spec:
          serviceAccountName: moorgate-gc
          automountServiceAccountToken: true
          restartPolicy: Never
{{#volume}}
          # The volume attaches to one node.
          affinity:
            podAffinity:
              requiredDuringSchedulingIgnoredDuringExecution:
                - topologyKey: kubernetes.io/hostname
                  labelSelector:
                    matchLabels: {moorgate.io/volume: registry}
{{/volume}}
          initContainers:
            - name: read-only
              restartPolicy: Always
              args: [read-only, --namespace, "{{namespace}}", --holder, $(POD), --listen, ":8080"]
              env:
                - name: POD
                  valueFrom:
                    fieldRef: {apiVersion: v1, fieldPath: metadata.name}
              startupProbe:
                tcpSocket: {port: 8080}
                periodSeconds: 2
                failureThreshold: 900
          containers:
            - name: collect
              livenessProbe:
                tcpSocket: {port: 8080}
                periodSeconds: 1
                timeoutSeconds: 5
                failureThreshold: 1
                terminationGracePeriodSeconds: 1
{{#volume}}
              image: "{{collectorImage}}"
              args: [gc, --storage, /var/lib/registry]
{{/volume}}
{{#s3}}
              # Only Distribution can reach the bucket. It takes it for an error that nothing has been pushed yet.
              command:
                - sh
                - -c
                - |
                  # Process 1 hears a signal only through a trap, and only while it waits.
                  trap 'exit 143' TERM
                  (
                    verb=freed
                    [ $# -eq 0 ] || verb='would free'
                    { registry garbage-collect "$@" /etc/distribution/config.yml 2>&1; echo "status $?"; } | {
                      blobs=0 status=1
                      while read -r line; do
                        case "$line " in
                          'blob eligible for deletion: '*) blobs=$((blobs + 1)) ;;
                          'status '*) status=${line#status } ;;
                          *) last=$line ;;
                        esac
                      done
                      case "$status $last " in
                        '0 '* | *'Path not found: /docker/registry/v2/repositories '* | *'Path not found: /docker/registry/v2/blobs '*)
                          echo "$verb $blobs blobs" ;;
                        *) echo "$last"; exit 1 ;;
                      esac
                    }
                  ) &
                  wait $!
                - collect
{{/s3}}
