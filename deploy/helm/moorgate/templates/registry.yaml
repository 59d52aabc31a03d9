{{- $install := include "moorgate.installation" . | fromJson -}}
{{- if $install.hasRegistry -}}
  {{- $moorgate := include "moorgate.serverPod" (list . $install) | fromJson -}}
  {{- $config := include "moorgate.registryConfig" (list . $install) -}}
  {{- $values := include "moorgate.storage" .Values | fromJson -}}
  {{- include "moorgate.fillIn" (list $values (dict
      "namespace" $install.namespace
      "assignedUsers" $install.assignedUsers
      "registryImage" (include "moorgate.image" (list .Values.registry.image "3" $install.host))
      "registryConfig" (toJson $config)
      "registryConfigDigest" (sha256sum $config | trunc 16)
      "securityContext" (toJson (first $moorgate.containers).securityContext)
      "collectorImage" $install.nativeImage
      "gcSchedule" (toJson .Values.registry.gcSchedule))) -}}

  {{- $objects := include "moorgate.load" (list . "registry.yaml" $values) | fromJsonArray -}}
  {{- $registry := dict -}}
  {{- range $objects -}}
    {{- if eq .kind "Deployment" }}{{ $registry = .spec.template.spec }}{{ end -}}
    {{- if eq .kind "Service" }}{{ include "moorgate.behindIngress" (list $install .) }}{{ end -}}
  {{- end -}}
  {{- $_ := set (first $registry.containers) "resources" (default dict .Values.registry.resources) -}}

  {{- if ne .Values.registry.gcSchedule "never" -}}
    {{- $collection := include "moorgate.load" (list . "garbage-collection.yaml" $values) | fromJsonArray -}}
    {{- $pod := (last $collection).spec.jobTemplate.spec.template.spec -}}
    {{- $_ := set (first $pod.initContainers) "image" $install.nativeImage -}}
    {{- include "moorgate.lendContainer" (list $moorgate (first $pod.initContainers)) -}}
    {{- include "moorgate.lend" (list $registry (set $pod "volumes" $moorgate.volumes)) -}}
    {{- $objects = concat $objects $collection -}}
  {{- end -}}
  {{- include "moorgate.print" (list . $install $objects) -}}
{{- end -}}
