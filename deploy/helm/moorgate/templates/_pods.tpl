{{/* (list ROOT INSTALLATION): Moorgate's Deployment and Service, as the pattern for its other Pods too. */}}
{{- define "moorgate.server" -}}
  {{- $values := (first .).Values }}{{ $install := last . -}}
  {{- $objects := include "moorgate.load" (list (first .) "kubernetes.yml" dict) | fromJsonArray -}}
  {{- $container := first (first $objects).spec.template.spec.containers -}}
  {{- $_ := set $container "image" $install.image -}}
  {{- $_ := set $container "imagePullPolicy" $values.image.pullPolicy -}}
  {{- $_ := set $container "args" (append (initial $container.args) $install.namespace) -}}
  {{- $_ := set $container "resources" (default dict $values.resources) -}}
  {{- if $install.assignedUsers -}}
    {{- $_ := set $container "securityContext" (omit $container.securityContext "runAsUser" "runAsGroup") -}}
  {{- end -}}
  {{- toJson $objects -}}
{{- end -}}

{{/* (list ROOT INSTALLATION): the Pod of that Deployment. */}}
{{- define "moorgate.serverPod" -}}
  {{- toJson (include "moorgate.server" . | fromJsonArray | first).spec.template.spec -}}
{{- end -}}

{{/* (list FROM TO): fills in what a Job's Pod, and its container, do not say for themselves. */}}
{{- define "moorgate.lend" -}}
  {{- $from := first . }}{{ $to := last . -}}
  {{- include "moorgate.lendContainer" (list $from (first $to.containers)) -}}
  {{- $_ := set $to "volumes" (concat (default list $to.volumes) $from.volumes) -}}
  {{- include "moorgate.fillIn" (list $to (omit $from "topologySpreadConstraints")) -}}
{{- end -}}

{{/* (list POD CONTAINER): the same for one container, with nothing that expects it to listen. */}}
{{- define "moorgate.lendContainer" -}}
  {{- $pattern := omit (first (first .).containers) "command" "ports" "startupProbe" "readinessProbe" "livenessProbe" "lifecycle" -}}
  {{- include "moorgate.fillIn" (list (last .) $pattern) -}}
{{- end -}}

{{/* (list MAPPING DEFAULTS). Unlike `merge`, it leaves a key alone that is false or empty. */}}
{{- define "moorgate.fillIn" -}}
  {{- $target := first . -}}
  {{- range $key, $value := last . -}}
    {{- if not (hasKey $target $key) }}{{ $_ := set $target $key $value }}{{ end -}}
  {{- end -}}
{{- end -}}

{{/* (list ROOT POD_TEMPLATE): what every Pod is given. */}}
{{- define "moorgate.podSettings" -}}
  {{- $values := (first .).Values }}{{ $template := last . -}}
  {{- include "moorgate.annotate" (list $template $values.commonLabels $values.commonAnnotations) -}}
  {{- include "moorgate.annotate" (list $template $values.podLabels $values.podAnnotations) -}}
  {{- range $field := list "nodeSelector" "tolerations" "priorityClassName" -}}
    {{- with get $values $field }}{{ $_ := set $template.spec $field . }}{{ end -}}
  {{- end -}}
  {{- $secrets := list -}}
  {{- range concat (default list $values.imagePullSecrets) (default list (default dict $values.global).imagePullSecrets) -}}
    {{- $secrets = append $secrets (kindIs "string" . | ternary (dict "name" .) .) -}}
  {{- end -}}
  {{- with uniq $secrets }}{{ $_ := set $template.spec "imagePullSecrets" . }}{{ end -}}
{{- end -}}
