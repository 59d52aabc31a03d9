{{#serviceMonitor}}
---
# The Service `moorgate` leaves this port out, since an Ingress or a load balancer may lead there.
apiVersion: v1
kind: Service
metadata:
  name: moorgate-metrics
  namespace: moorgate
  labels: {app.kubernetes.io/name: moorgate-metrics}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: moorgate}
  ports:
    - {name: management, port: 9000, targetPort: 9000}
{{#mirrors}}
---
apiVersion: v1
kind: Service
metadata:
  name: moorgate-mirror-metrics
  namespace: moorgate
  labels: {app.kubernetes.io/name: moorgate-metrics}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: moorgate-mirror}
  ports:
    - {name: management, port: 9000, targetPort: 9000}
{{/mirrors}}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: moorgate
  namespace: moorgate
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: moorgate-metrics}
  endpoints:
    - {port: management, path: /q/metrics}
{{/serviceMonitor}}
{{#alertRules}}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: moorgate
  namespace: moorgate
spec:
  groups:
    - name: moorgate
      rules:
        - alert: MoorgateStateInvalid
          expr: moorgate_state_invalid{namespace="{{namespace}}"} > 0
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: An edit of Moorgate's state has an error, and the last good version is in use.
        - alert: MoorgatePullSecretMissing
          expr: moorgate_namespaces_without_secret{namespace="{{namespace}}"} > 0
          for: 10m
          labels: {severity: warning}
          annotations:
            summary: A namespace has no valid pull Secret.
        - alert: MoorgateWatchStale
          expr: moorgate_watch_age_seconds{namespace="{{namespace}}"} > 120
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: Moorgate does not see changes in the cluster.
        - alert: MoorgatePullSecretExpiring
          expr: moorgate_pull_secret_soonest_expiry_timestamp_seconds{namespace="{{namespace}}"} - time() < {{thirdOfSecretLifetime}}
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: A pull Secret is overdue for renewal.
        - alert: MoorgateCertificateExpiring
          expr: (moorgate_certificate_expiry_timestamp_seconds{namespace="{{namespace}}"} > 0) - time() < {{sixthOfCertificateLifetime}}
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: One of Moorgate's certificates is overdue for renewal.
        - alert: MoorgateLoginsUnavailable
          expr: rate(moorgate_requests_total{namespace="{{namespace}}", outcome="unavailable"}[5m]) > 0
          for: 10m
          labels: {severity: critical}
          annotations:
            summary: Logins are answered 503, because a back end or the signing key fails.
        - alert: MoorgateAuditEventsDropped
          expr: rate(moorgate_audit_dropped_total{namespace="{{namespace}}"}[5m]) > 0
          labels: {severity: warning}
          annotations:
            summary: The audit log is losing events.
        # These two need kube-state-metrics.
        - alert: MoorgateDeploymentDown
          expr: kube_deployment_status_replicas_available{namespace="{{namespace}}", deployment=~"moorgate.*"} == 0
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: Moorgate, its registry or a mirror has no Pod that is ready.
        - alert: MoorgateJobFailed
          expr: kube_job_status_failed{namespace="{{namespace}}", job_name=~"moorgate.*"} > 0
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: Garbage collection has failed. Delete its Job to end this alert.
{{/alertRules}}
