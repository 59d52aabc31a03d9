{{/*
Words of the config that other objects repeat. Each is checked here, since it goes into YAML or CEL
as it is. In each list, WHAT names the value for a message.
*/}}

{{/* (list WHAT VALUE PATTERN EXPECTED): the value, without the spaces around it. */}}
{{- define "moorgate.word" -}}
  {{- $value := index . 1 -}}
  {{- if not (kindIs "string" $value) -}}
    {{- fail (printf "%s: Helm reads this as %s, not as text; put it in quotes" (first .) (toJson $value)) -}}
  {{- else if not (regexMatch (printf "^(%s)$" (index . 2)) (trim $value)) -}}
    {{- fail (printf "%s: %q is not %s" (first .) $value (last .)) -}}
  {{- end -}}
  {{- trim $value -}}
{{- end -}}

{{/* (list WHAT VALUE) */}}
{{- define "moorgate.host" -}}
  {{- $label := `[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?` -}}
  {{- $pattern := printf `(?i)(%s(\.%s)*|\[[0-9a-f:]{2,39}\])(:[1-9]\d{0,4})?` $label $label -}}
  {{- include "moorgate.word" (concat . (list $pattern "a host such as registry.example.com or localhost:5000")) | lower -}}
{{- end -}}

{{/* HOST: without its port. */}}
{{- define "moorgate.hostName" }}{{ regexReplaceAll `:\d+$` . "" }}{{ end -}}

{{/* HOST: its port, or that of HTTPS. */}}
{{- define "moorgate.port" }}{{ regexFind `:\d+$` . | trimPrefix ":" | default "443" }}{{ end -}}

{{/* (list WHAT VALUE): an address, with no slash at its end. It is not repeated: it may hold a password. */}}
{{- define "moorgate.url" -}}
  {{- $url := trim (toString (last .)) -}}
  {{- if not (regexMatch `^(?i)https?://[^/@]+(/[\w.~%-]+)*/?$` $url) -}}
    {{- fail (print (first .) ": expected an address such as https://registry.example.com, with no login or query") -}}
  {{- end -}}
  {{- $parts := splitn "/" 4 $url -}}
  {{- printf "%s//%s/%s" (lower $parts._0) (include "moorgate.host" (list (first .) $parts._2)) $parts._3 | trimSuffix "/" -}}
{{- end -}}

{{/* (list WHAT VALUE): a duration, in seconds. */}}
{{- define "moorgate.seconds" -}}
  {{- $pattern := `(?i)(\d{1,5}d)?(\d{1,6}h)?(\d{1,8}m)?(\d{1,9}s)?` -}}
  {{- $text := include "moorgate.word" (list (first .) (toString (last .)) $pattern "a duration such as 90s, 5m, 12h or 21d") | lower -}}
  {{- $seconds := 0 -}}
  {{- range $unit, $length := dict "d" 86400 "h" 3600 "m" 60 "s" 1 -}}
    {{- $seconds = regexFind (print `\d+` $unit) $text | trimSuffix $unit | atoi | mul $length | add $seconds -}}
  {{- end -}}
  {{- $seconds -}}
{{- end -}}

{{/* (list WHAT VALUE): "true" or nothing, for a flag that is on unless it is turned off. */}}
{{- define "moorgate.flag" -}}
  {{- if kindIs "invalid" (last .) -}}true
  {{- else -}}
    {{- $text := include "moorgate.word" (list (first .) (toString (last .)) `(?i)true|yes|on|false|no|off` "true or false") -}}
    {{- if has (lower $text) (list "true" "yes" "on") }}true{{ end -}}
  {{- end -}}
{{- end -}}

{{/* (list VALUE): its items, as JSON. A single value counts as a list of one. */}}
{{- define "moorgate.items" -}}
  {{- if kindIs "invalid" (first .) }}[]{{ else }}{{ kindIs "slice" (first .) | ternary (first .) . | toJson }}{{ end -}}
{{- end -}}

{{/* (list IMAGE DEFAULT_TAG HOST): its name. It must start before the registry at HOST can serve any. */}}
{{- define "moorgate.image" -}}
  {{- $image := first . -}}
  {{- $name := printf "%s:%v" $image.repository (default (index . 1) $image.tag) -}}
  {{- if eq (splitList "/" $name | first | lower | trimSuffix ":443") (trimSuffix ":443" (last .)) -}}
    {{- fail (print $name " is in the registry that Moorgate guards, so neither could start without the other") -}}
  {{- end -}}
  {{- $name }}{{ with $image.digest }}@{{ . }}{{ end -}}
{{- end -}}
