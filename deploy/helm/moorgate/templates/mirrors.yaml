{{- $install := include "moorgate.installation" . | fromJson -}}
{{- if $install.mirrors -}}
  {{- $services := list -}}
  {{- range $install.mirrors }}{{ $services = append $services .name }}{{ end -}}
  {{- $moorgate := first (include "moorgate.serverPod" (list . $install) | fromJson).containers -}}
  {{- $objects := include "moorgate.load" (list . "mirror.yaml" (dict
      "namespace" $install.namespace
      "services" $services
      "replicas" (int .Values.mirror.replicaCount)
      "claim" (and .Values.mirror.persistence.size .Values.mirror.persistence)
      "assignedUsers" $install.assignedUsers
      "image" $moorgate.image
      "pullPolicy" $moorgate.imagePullPolicy
      "securityContext" (toJson $moorgate.securityContext))) | fromJsonArray -}}
  {{- range rest $objects }}{{ include "moorgate.behindIngress" (list $install .) }}{{ end -}}
  {{- include "moorgate.print" (list . $install $objects) -}}
{{- end -}}
