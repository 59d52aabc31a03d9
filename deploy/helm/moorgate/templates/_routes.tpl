{{/* (list VALUES INSTALLATION): each host that is routed, with its paths and the Services that take them. */}}
{{- define "moorgate.sites" -}}
  {{- $values := first . }}{{ $install := last . -}}
  {{- $prefix := dict "type" "Prefix" "gatewayType" "PathPrefix" -}}
  {{- $paths := dict $install.host list $install.realm list -}}
  {{- range $mirror := $install.mirrors -}}
    {{- range prepend $mirror.unprefixed $mirror.prefix -}}
      {{- $_ := set $paths $install.host (append (get $paths $install.host) (merge (dict "path" (print "/v2/" .) "service" $mirror.name "port" "8080") $prefix)) -}}
    {{- end -}}
  {{- end -}}
  {{- if $install.hasRegistry -}}
    {{- $_ := set $paths $install.host (append (get $paths $install.host) (merge (dict "path" "/v2" "service" "moorgate-registry" "port" "5000") $prefix)) -}}
  {{- end -}}
  {{- if not $install.serverless -}}
    {{- $_ := set $paths $install.realm (append (get $paths $install.realm) (dict "path" "/token" "service" "moorgate" "port" "8080" "type" "Exact" "gatewayType" "Exact")) -}}
    {{- $ours := merge (dict "service" "moorgate" "port" "8080") $prefix -}}
    {{- if eq (toString $install.config.catalog | lower) "filtered" -}}
      {{- $_ := set $paths $install.host (append (get $paths $install.host) (merge (dict "path" "/v2/_catalog") $ours)) -}}
    {{- end -}}
    {{- if or $install.config.signIn (has (toString $install.config.console | lower) (list "true" "yes" "on")) -}}
      {{- $_ := set $paths $install.realm (append (get $paths $install.realm) (merge (dict "path" "/ui") $ours)) -}}
    {{- end -}}
  {{- end -}}

  {{- $sites := list -}}
  {{- range $host := uniq (list $install.host $install.realm) -}}
    {{- with get $paths $host -}}
      {{- $sites = append $sites (dict
          "name" (empty $sites | ternary "moorgate" "moorgate-realm")
          "host" (include "moorgate.hostName" $host)
          "listenerPort" (default (include "moorgate.port" $host) $values.gateway.port | toString)
          "paths" .) -}}
    {{- end -}}
  {{- end -}}
  {{- toJson $sites -}}
{{- end -}}
