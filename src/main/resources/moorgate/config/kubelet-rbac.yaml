# For the cluster: it lets a node ask for such a token, for the Pods that it runs.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: moorgate-kubelet
rules:
  - apiGroups: [""]
    resources: [{{audience}}]
    verbs: [request-serviceaccounts-token-audience]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: moorgate-kubelet
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: moorgate-kubelet}
subjects:
  - {apiGroup: rbac.authorization.k8s.io, kind: Group, name: "system:nodes"}
