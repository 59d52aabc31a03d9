{{- if .Values.networkPolicy.enabled -}}
  {{- $install := include "moorgate.installation" . | fromJson -}}
  {{- $clients := "" -}}
  {{- with .Values.networkPolicy.allowNamespaces }}{{ $clients = prepend . $install.namespace | uniq | toJson }}{{ end -}}
  {{- $objects := include "moorgate.load" (list . "network-policies.yaml" (dict
      "clients" $clients
      "serverless" $install.serverless
      "registry" (and $install.hasRegistry (include "moorgate.storage" .Values | fromJson))
      "mirrors" (not (empty $install.mirrors)))) | fromJsonArray -}}
  {{- include "moorgate.print" (list . $install $objects) -}}
{{- end -}}
