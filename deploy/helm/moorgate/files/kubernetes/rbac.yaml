apiVersion: v1
kind: ServiceAccount
metadata:
  name: moorgate
  namespace: moorgate
---
# Its own state, and whether garbage is being collected.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: moorgate
  namespace: moorgate
rules:
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: [moorgate, moorgate-registry-read-only]
    verbs: [get, list, watch]
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, list, watch, create, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: moorgate
  namespace: moorgate
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: moorgate}
subjects:
  - {kind: ServiceAccount, name: moorgate, namespace: moorgate}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: moorgate
rules:
  - apiGroups: [""]
    resources: [namespaces]
    verbs: [get, list, watch]
  - apiGroups: [""]
    resources: [serviceaccounts]
    verbs: [get, list, watch, patch]
  # A list or a watch passes only under the field selector metadata.name.
  - apiGroups: [""]
    resources: [secrets]
    resourceNames: [moorgate]
    verbs: [get, list, watch, update, delete]
  # RBAC cannot limit a create by name.
  - apiGroups: [""]
    resources: [secrets, events]
    verbs: [create]
  - apiGroups: [authentication.k8s.io]
    resources: [tokenreviews]
    verbs: [create]
  - apiGroups: [admissionregistration.k8s.io]
    resources: [mutatingwebhookconfigurations, validatingwebhookconfigurations]
    resourceNames: [moorgate]
    verbs: [list, watch, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: moorgate
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: moorgate}
subjects:
  - {kind: ServiceAccount, name: moorgate, namespace: moorgate}
