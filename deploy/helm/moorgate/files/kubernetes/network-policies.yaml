# Each names both directions, so it also holds in a namespace that denies everything by default. No
# selector can name the API server, a directory or a bucket, so a Pod that calls one may call any.
# A port that left out its protocol would have every `kubectl apply` report a change.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: moorgate
  namespace: moorgate
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: moorgate}
  policyTypes: [Ingress, Egress]
  egress: [{}]
  ingress:
{{#serverless}}
    # Knative's proxy in the Pod: requests without and with TLS, its hooks, and its two metrics.
    - ports:
        - {port: 8012, protocol: TCP}
        - {port: 8112, protocol: TCP}
        - {port: 8022, protocol: TCP}
        - {port: 9090, protocol: TCP}
        - {port: 9091, protocol: TCP}
{{/serverless}}
{{^serverless}}
    # The API server calls the webhook from an address that only the cluster's maker knows.
    - ports: [{port: https, protocol: TCP}]
    - ports: [{port: http, protocol: TCP}]
{{>kubernetes/network-clients.yaml}}
    - ports: [{port: management, protocol: TCP}]
{{>kubernetes/network-clients.yaml}}
{{^clients}}
      from:
        - namespaceSelector: {}
{{/clients}}
{{/serverless}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: moorgate-jobs
  namespace: moorgate
spec:
  podSelector:
    matchExpressions:
      - {key: app.kubernetes.io/name, operator: In, values: [moorgate-gc, moorgate-reconcile]}
  policyTypes: [Ingress, Egress]
  egress: [{}]
{{#registry}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: moorgate-registry
  namespace: moorgate
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: moorgate-registry}
  policyTypes: [Ingress, Egress]
{{#s3}}
  egress: [{}]
{{/s3}}
  ingress:
    - ports: [{port: http, protocol: TCP}]
{{>kubernetes/network-clients.yaml}}
{{/registry}}
{{#mirrors}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: moorgate-mirror
  namespace: moorgate
  labels: {app.kubernetes.io/name: moorgate-mirror}
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: moorgate-mirror}
  policyTypes: [Ingress, Egress]
  egress: [{}]
  ingress:
    - ports: [{port: http, protocol: TCP}]
{{>kubernetes/network-clients.yaml}}
    - ports: [{port: management, protocol: TCP}]
{{>kubernetes/network-clients.yaml}}
{{^clients}}
      from:
        - namespaceSelector: {}
{{/clients}}
{{/mirrors}}
