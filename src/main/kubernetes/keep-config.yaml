# The default config lets every user do everything, so it must never take the place of a stricter
# one. A policy keeps the stricter one. Without policies, the API server refuses the update.
{{#policies}}
apiVersion: admissionregistration.k8s.io/v1
kind: MutatingAdmissionPolicy
metadata:
  name: {{name}}
spec:
  failurePolicy: Fail
  reinvocationPolicy: Never
  matchConstraints:
    matchPolicy: Equivalent
    namespaceSelector:
      matchLabels: {kubernetes.io/metadata.name: "{{namespace}}"}
    objectSelector: {}
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        scope: Namespaced
        operations: [UPDATE]
        resources: [configmaps]
        resourceNames: [moorgate]
  matchConditions:
    - name: is-the-default
      expression: object.?data['moorgate.yaml'].orValue('').matches(r'{{anyDefault}}')
    - name: replaces-a-stricter-one
      expression: oldObject.?data['moorgate.yaml'].orValue('').matches(r'{{stricter}}')
  mutations:
    - patchType: JSONPatch
      jsonPatch:
        expression: "[JSONPatch{op: 'replace', path: '/data/moorgate.yaml', value: oldObject.data['moorgate.yaml']}]"
---
apiVersion: admissionregistration.k8s.io/v1
kind: MutatingAdmissionPolicyBinding
metadata:
  name: {{name}}
spec:
  policyName: {{name}}
{{/policies}}
{{^policies}}
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingWebhookConfiguration
metadata:
  name: {{name}}
webhooks:
  - name: keep-config.moorgate.io
    admissionReviewVersions: [v1]
    clientConfig:
      service: {namespace: "{{namespace}}", name: moorgate, port: 443, path: /admission/validate}
    failurePolicy: Fail
    sideEffects: None
    namespaceSelector:
      matchLabels: {kubernetes.io/metadata.name: "{{namespace}}"}
    rules:
      - {apiGroups: [""], apiVersions: [v1], scope: Namespaced, operations: [UPDATE], resources: [configmaps]}
    # This webhook is never called, and so needs no replica. A condition that is false lets the
    # update pass. If none is, the last one's error refuses it, and kubectl shows the missing key.
    matchConditions:
      - name: is-the-config
        expression: request.name == 'moorgate'
      - name: is-the-default
        expression: object.?data['moorgate.yaml'].orValue('').matches(r'{{anyDefault}}')
      - name: replaces-a-stricter-one
        expression: oldObject.?data['moorgate.yaml'].orValue('').matches(r'{{stricter}}')
      - name: refuse
        expression: "{'': true}['the default config would replace your rules; give moorgate install --config FILE']"
{{/policies}}
