# Adds the reference even while no replica runs. A reinvoked policy skips its match conditions, so
# each patch guards itself.
apiVersion: admissionregistration.k8s.io/v1
kind: MutatingAdmissionPolicy
metadata:
  name: moorgate
spec:
  failurePolicy: Ignore
  reinvocationPolicy: IfNeeded
  matchConstraints:
    matchPolicy: Equivalent
    namespaceSelector:
      matchExpressions: {{servedNamespaces}}
    objectSelector:
      matchExpressions:
        - {key: moorgate.io/inject, operator: NotIn, values: ["false"]}
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        scope: Namespaced
        operations: [CREATE]
        resources: [pods{{#serviceAccounts}}, serviceaccounts{{/serviceAccounts}}]
  matchConditions:
    - name: not-excluded
      expression: "!request.namespace.matches('^({{excludedPattern}})$')"
    - name: not-a-mirror-pod
      expression: "!('kubernetes.io/config.mirror' in object.metadata.?annotations.orValue({}))"
  variables:
    - name: pod
      expression: request.kind.kind == 'Pod'
    - name: path
      expression: "variables.pod ? '/spec/imagePullSecrets' : '/imagePullSecrets'"
    - name: listed
      expression: "(variables.pod ? dyn(object).spec : dyn(object)).?imagePullSecrets.orValue([])"
    - name: missing
      expression: "!variables.listed.exists(secret, secret.?name.orValue('') == '{{secretName}}')"
  mutations:
    - patchType: JSONPatch
      jsonPatch:
        expression: |-
          !variables.missing ? [] : [
            size(variables.listed) == 0
              ? JSONPatch{op: 'add', path: variables.path, value: [{'name': '{{secretName}}'}]}
              : JSONPatch{op: 'add', path: variables.path + '/-', value: {'name': '{{secretName}}'} }
          ] + (variables.pod ? [] : [
            has(object.metadata.annotations)
              ? JSONPatch{op: 'add', path: '/metadata/annotations/moorgate.io~1injected', value: '{{secretName}}'}
              : JSONPatch{op: 'add', path: '/metadata/annotations', value: {'moorgate.io/injected': '{{secretName}}'} }
          ])
---
apiVersion: admissionregistration.k8s.io/v1
kind: MutatingAdmissionPolicyBinding
metadata:
  name: moorgate
spec:
  policyName: moorgate
