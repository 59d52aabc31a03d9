{{/* (list ROOT INSTALLATION MIRROR): the config of the nginx in a mirror's Pod. */}}
{{- define "moorgate.nginx" -}}
  {{- $root := first . }}{{ $install := index . 1 }}{{ $mirror := last . -}}
  {{- $routes := list -}}
  {{- range $index, $rule := append $mirror.tagCache (dict "tags" "*" "seconds" "0") -}}
    {{- $tags := regexReplaceAllLiteral `\*+` (include "moorgate.nginx.literal" $rule.tags) `[\w.-]*` -}}
    {{- $routes = append $routes (dict
        "name" (printf "tags-%d" $index)
        "pattern" (print `[^?]+/manifests/` $tags `(?:\?|$)`)
        "patience" "10s"
        "kept" (dict "seconds" (eq $rule.seconds "0" | ternary "" $rule.seconds))) -}}
  {{- end -}}
  {{- $routes = concat $routes (list
      (dict "name" "manifests" "pattern" `[^?]+/manifests/[^/?]+(?:\?|$)` "patience" "10s" "kept" false)
      (dict "name" "blobs" "pattern" "" "patience" "5m" "kept" false)) -}}
  {{- $unprefixed := list -}}
  {{- range $mirror.unprefixed }}{{ $unprefixed = append $unprefixed (include "moorgate.nginx.literal" .) }}{{ end -}}

  {{- $site := include "moorgate.render" (list $root "config/nginx-site.conf" (dict
      "host" (include "moorgate.hostName" $install.host)
      "hostPattern" (include "moorgate.nginx.inQuery" $install.host)
      "listen" "0.0.0.0:8080"
      "moorgate" (printf "moorgate.%s.svc:8080" $install.namespace)
      "tokenPath" (print (regexReplaceAll `^\w+://[^/]+` $install.url "") "/token")
      "cacheDirectory" "/tmp/tags"
      "app" "" "certificate" "" "registry" "" "mirrorServer" false
      "mirrored" true
      "mirrors" (list (dict
        "slug" $mirror.slug
        "variable" $mirror.port
        "prefix" $mirror.prefix
        "prefixPattern" (include "moorgate.nginx.literal" $mirror.prefix)
        "upstreamPattern" (include "moorgate.nginx.inQuery" $mirror.upstream)
        "unprefixed" $unprefixed
        "address" (print "127.0.0.1:" $mirror.port)
        "standby" (print "127.0.0.1:" (add1 $mirror.port))
        "healthPath" "/healthz"
        "routes" $routes)))) -}}
  {{- $site = regexReplaceAll `(?m) +$|\s+\z` (indent 2 $site) "" | trimSuffix "\n" -}}
  {{- include "moorgate.render" (list $root "config/nginx.conf" (dict "site" $site "unprivileged" true)) -}}
{{- end -}}

{{/* TEXT: of what a host, a name or a tag can hold, only these mean something in a pattern. */}}
{{- define "moorgate.nginx.literal" }}{{ regexReplaceAll `[.\[\]]` . `\$0` }}{{ end -}}

{{/* HOST: as it may stand in a query. */}}
{{- define "moorgate.nginx.inQuery" }}{{ include "moorgate.nginx.literal" . | replace ":" "(?::|%3[Aa])" }}{{ end -}}
