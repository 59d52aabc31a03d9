{{- $install := include "moorgate.installation" . | fromJson -}}
{{- $seconds := dict -}}
{{- range $key, $usual := dict "pullSecrets.lifetime" "21d" "token.keyLifetime" "90d" "tls.lifetime" "90d" -}}
  {{- $path := splitList "." $key -}}
  {{- $given := get (get $install.config (first $path) | default dict) (last $path) | default $usual -}}
  {{- $_ := set $seconds (first $path) (include "moorgate.seconds" (list (print "config." $key) $given)) -}}
{{- end -}}
{{- $objects := include "moorgate.load" (list . "monitoring.yaml" (dict
    "namespace" $install.namespace
    "serviceMonitor" .Values.prometheus.servicemonitor.enabled
    "alertRules" .Values.prometheus.rules.enabled
    "mirrors" (not (empty $install.mirrors))
    "thirdOfSecretLifetime" (div $seconds.pullSecrets 3)
    "sixthOfCertificateLifetime" (div (min $seconds.token $seconds.tls) 6))) | fromJsonArray -}}
{{- range $objects }}{{ include "moorgate.annotate" (list . $.Values.prometheus.labels dict) }}{{ end -}}
{{- include "moorgate.print" (list . $install $objects) -}}
