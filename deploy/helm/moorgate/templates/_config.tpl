{{/* ROOT: the text of moorgate.yaml, from the values `host` and `config`. */}}
{{- define "moorgate.configText" -}}
  {{- $given := .Values.config | default dict -}}
  {{- $text := "" -}}
  {{- if kindIs "string" $given -}}
    {{- $text = trimPrefix "\ufeff" $given | replace "\r\n" "\n" | replace "\r" "\n" -}}
    {{- if contains "\x00" $text }}{{ fail "config: Helm cannot pass on a file in UTF-16; save it as UTF-8" }}{{ end -}}
    {{- $given = fromYaml $text -}}
    {{- with $given.Error }}{{ fail (print "config: " .) }}{{ end -}}
  {{- end -}}
  {{- $defaults := include "moorgate.configDefaults" (list . $given) | fromJson -}}

  {{- if $text -}}
    {{- include "moorgate.configFile" (list $text $given $defaults) -}}
  {{- else if omit $given "trustedProxies" -}}
    {{- $config := deepCopy $given -}}
    {{- include "moorgate.fillIn" (list $config $defaults) -}}
    {{- range $section := list "pullSecrets" "serviceAccounts" -}}
      {{- with get $defaults $section }}{{ include "moorgate.fillIn" (list (get $config $section) .) }}{{ end -}}
    {{- end -}}
    {{- /* Both or neither: an upgrade knows only by the pair that they are to stay. */ -}}
    {{- if and (not (pick $config "console" "catalog")) (include "moorgate.hasConsole" .) -}}
      {{- include "moorgate.fillIn" (list $config (dict "console" true "catalog" "filtered")) -}}
    {{- end -}}
    {{- /* Helm reads `off` as false. */ -}}
    {{- if kindIs "bool" $config.auditLog }}{{ $_ := set $config "auditLog" "off" }}{{ end -}}
    {{- printf "# Written by the Helm chart, from its value `config`.\n%s\n" (toYaml $config) -}}
  {{- else -}}
    {{- /* The guard knows the default config by this text. */ -}}
    {{- print "# Written by moorgate install. To keep rules in a file of your own, give it --config FILE.\n" -}}
    {{- printf "host: %q\n" $defaults.host -}}
    {{- with $defaults.url }}{{ printf "url: %s\n" . }}{{ end -}}
    {{- with include "moorgate.items" (list $given.trustedProxies) | fromJsonArray }}{{ printf "trustedProxies: %s\n" (toJson .) }}{{ end -}}
    {{- if include "moorgate.hasConsole" . }}{{ print "console: true\ncatalog: filtered\n" }}{{ end -}}
    {{- with $defaults.serviceAccounts }}{{ printf "serviceAccounts: {client: %s}\n" .client }}{{ end -}}
    {{- with $defaults.pullSecrets }}{{ print "pullSecrets: {credential: false}\n" }}{{ end -}}
  {{- end -}}
{{- end -}}

{{/*
ROOT: "true" or nothing, for a config that is not given as text. An upgrade must open nothing, so `auto` takes a
cluster that shows Moorgate to be new, or to have the console already. Argo CD looks nothing up.
*/}}
{{- define "moorgate.hasConsole" -}}
  {{- $wanted := toString .Values.console -}}
  {{- if or .Values.secretsOnly (and (eq $wanted "auto") (not .Values.configMap.create)) -}}
  {{- else if ne $wanted "auto" -}}
    {{- if eq $wanted "true" }}true{{ end -}}
  {{- else if lookup "v1" "Namespace" "" "kube-system" -}}
    {{- $installed := lookup "v1" "ConfigMap" (include "moorgate.namespace" .) "moorgate" -}}
    {{- $config := dig "data" "moorgate.yaml" "" $installed | fromYaml -}}
    {{- if or (not $installed) (and (eq (toString $config.console) "true") (eq (toString $config.catalog) "filtered")) }}true{{ end -}}
  {{- end -}}
{{- end -}}

{{/* (list ROOT CONFIG): what the other values imply for it. */}}
{{- define "moorgate.configDefaults" -}}
  {{- $values := (first .).Values }}{{ $given := last . -}}
  {{- $host := or $values.host $given.host (and $values.nodePort "localhost:30500") (and $values.secretsOnly "registry.invalid") -}}
  {{- if not $host }}{{ fail "host is required; with no domain, set nodePort=true" }}{{ end -}}
  {{- $host = include "moorgate.host" (list "host" $host) -}}
  {{- if ne $host (include "moorgate.host" (list "config.host" (default $host $given.host))) -}}
    {{- fail (printf "host is %s, but config.host is %s" $host $given.host) -}}
  {{- end -}}
  {{- $defaults := dict "host" $host -}}
  {{- if $values.nodePort -}}
    {{- $_ := set $defaults "url" (printf "http://%s:%d" (include "moorgate.hostName" $host) (include "moorgate.port" $host | add1)) -}}
  {{- else if $values.serverless -}}
    {{- $_ := set $defaults "url" (print "https://auth." $host) -}}
  {{- end -}}
  {{- if $values.secretsOnly -}}
    {{- $_ := set $defaults "pullSecrets" (dict "credential" false) -}}
  {{- else -}}
    {{- $_ := set $defaults "serviceAccounts" (dict "client" (print (include "moorgate.namespace" (first .)) "/moorgate-client")) -}}
  {{- end -}}
  {{- toJson $defaults -}}
{{- end -}}

{{/* (list TEXT CONFIG DEFAULTS): a file stays as it is written, but may leave its host to the values. */}}
{{- define "moorgate.configFile" -}}
  {{- $text := first . }}{{ $given := index . 1 -}}
  {{- if not $given.host -}}
    {{- $added := pick (last .) "host" "url" -}}
    {{- if $given.url }}{{ $_ := unset $added "url" }}{{ end -}}
    {{- $text = printf "%s\n%s\n" (trimSuffix "\n" $text) (toYaml $added) -}}
    {{- if not (fromYaml $text).host }}{{ fail "config: `host` cannot be added to this text; write it there" }}{{ end -}}
  {{- end -}}
  {{- $text -}}
{{- end -}}

{{/*
INSTALLATION: refuses to put a config with no rules of the user's in the place of one that has some.
The guard in the cluster does so too, but Helm writes the ConfigMap before it. What is found here
changes no text, so tools that look nothing up render the same.
*/}}
{{- define "moorgate.refuseToLoosen" -}}
  {{- $text := fromJsonArray (print "[" .configText "]") | first -}}
  {{- if and (hasPrefix "# Written by " $text) (not (regexMatch .stricter $text)) -}}
    {{- if lookup "v1" "ConfigMap" .namespace "moorgate" | dig "data" "moorgate.yaml" "" | regexMatch .stricter -}}
      {{- fail (printf "%s\n  kubectl -n %s get configmap moorgate -o 'jsonpath={.data.moorgate\\.yaml}' > moorgate.yaml\n%s"
          "these values have no rules, and would replace those in the cluster. To keep them, run" .namespace
          "and add --set-file config=moorgate.yaml") -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
