{{/* ROOT: Moorgate's namespace. It may read every Secret there, and gives no Pod there a pull Secret. */}}
{{- define "moorgate.namespace" -}}
  {{- $namespace := .Values.namespaceOverride | default (eq .Release.Namespace "default" | ternary "moorgate" .Release.Namespace) -}}
  {{- if or (eq $namespace "default") (hasPrefix "kube-" $namespace) -}}
    {{- fail (print "Moorgate needs a namespace of its own, not " $namespace) -}}
  {{- end -}}
  {{- $namespace -}}
{{- end -}}

{{/* ROOT: all that follows from the values and the cluster, under the names that the files use. */}}
{{- define "moorgate.installation" -}}
  {{- $values := .Values -}}
  {{- $text := include "moorgate.configText" . -}}
  {{- $config := fromYaml $text -}}
  {{- $namespace := include "moorgate.namespace" . -}}
  {{- $host := include "moorgate.host" (list "host" $config.host) -}}
  {{- $url := include "moorgate.url" (list "config.url" (default (print "https://" $host) $config.url)) -}}
  {{- $platform := include "moorgate.platform" . -}}
  {{- $router := "" -}}
  {{- if not (or $values.nodePort $values.secretsOnly) -}}
    {{- $router = or (and (or $values.gateway.className $values.gateway.existing) "gateway") (and $values.ingress.enabled "ingress") "" -}}
  {{- end -}}

  {{- $image := include "moorgate.image" (list $values.image .Chart.AppVersion $host) -}}
  {{- $nativeImage := $image -}}
  {{- if $values.nativeImage.repository -}}
    {{- $nativeImage = include "moorgate.image" (list $values.nativeImage (print .Chart.AppVersion "-native") $host) -}}
  {{- else if eq $image (get (default dict .Chart.Annotations) "moorgate.io/published-image") -}}
    {{- $nativeImage = print $image "-native" -}}
  {{- end -}}

  {{- $install := dict
      "namespace" $namespace
      "config" $config
      "configText" (toJson $text)
      "anyDefault" `^# Written by moorgate install.*\nhost:.*\n(url:.*\n)?(trustedProxies:.*\n)?(console:.*\ncatalog:.*\n)?((pullSecrets|serviceAccounts):.*\n)?$`
      "stricter" `\b(rules|allow)\W*:`
      "host" $host
      "url" $url
      "realm" (splitn "/" 4 $url)._2
      "image" ($values.serverless | ternary $nativeImage $image)
      "nativeImage" $nativeImage
      "hasRegistry" (and $values.registry.enabled (not $values.secretsOnly))
      "router" $router
      "serverless" $values.serverless
      "hostNetwork" $values.webhook.hostNetwork
      "mutatingPolicies" (include "moorgate.mutatingPolicies" .)
      "platform" $platform
      "assignedUsers" (eq $platform "openshift")
      "gkeIngress" (and (eq $platform "gke") (eq $router "ingress") (hasPrefix "gce" (default "gce" $values.ingress.className)))
      "mirrors" (include "moorgate.mirrors" (list . $config) | fromJsonArray) -}}
  {{- include "moorgate.fillIn" (list $install (include "moorgate.injection" (list (default dict $config.pullSecrets) $namespace) | fromJson)) -}}
  {{- include "moorgate.refuseConflicts" (list $values $install) -}}
  {{- toJson $install -}}
{{- end -}}

{{/* ROOT */}}
{{- define "moorgate.platform" -}}
  {{- if ne .Values.platform "auto" }}{{ .Values.platform }}
  {{- else if .Capabilities.APIVersions.Has "security.openshift.io/v1" }}openshift
  {{- else if contains "-gke." .Capabilities.KubeVersion.Version }}gke
  {{- else }}generic
  {{- end -}}
{{- end -}}

{{/* ROOT: "true" or nothing. With no cluster Helm knows no kinds, and then the version decides. */}}
{{- define "moorgate.mutatingPolicies" -}}
  {{- $kinds := .Capabilities.APIVersions -}}
  {{- $wanted := toString .Values.mutatingPolicies -}}
  {{- if ne $wanted "auto" -}}
    {{- if eq $wanted "true" }}true{{ end -}}
  {{- else if $kinds.Has "admissionregistration.k8s.io/v1/MutatingAdmissionPolicy" }}true
  {{- else if and (not ($kinds.Has "apps/v1/Deployment")) (semverCompare ">=1.36.0-0" .Capabilities.KubeVersion.Version) }}true
  {{- end -}}
{{- end -}}
