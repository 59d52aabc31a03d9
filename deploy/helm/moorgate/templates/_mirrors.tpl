{{/* (list ROOT CONFIG): the Service and the paths of each of its mirrors. */}}
{{- define "moorgate.mirrors" -}}
  {{- $root := first . }}{{ $mirrors := list -}}
  {{- range $key, $given := (last .).mirrors -}}
    {{- $what := print "config.mirrors." $key }}{{ $given = default dict $given -}}
    {{- $upstream := include "moorgate.host" (list $what (include "moorgate.word" (list $what $key `[^\[]*[.:].*` "the host of an upstream, such as docker.io"))) -}}
    {{- if eq $upstream "index.docker.io" }}{{ $upstream = "docker.io" }}{{ end -}}
    {{- if $given.caFile }}{{ fail (print $what ".caFile: the Pods have no such file; put its text in `ca`") }}{{ end -}}
    {{- if and (gt (len (default dict $given.tagCache)) 1) (not (kindIs "string" $root.Values.config)) -}}
      {{- fail (print $what ".tagCache: Helm loses the order of these patterns; write them out in a file, and give it with --set-file config=FILE") -}}
    {{- end -}}

    {{- $prefix := replace ":" "-" $upstream }}{{ $slug := replace "." "-" $prefix -}}
    {{- if gt (len $slug) 40 }}{{ $slug = printf "%s-%08x" (trunc 31 $slug) (include "moorgate.hash" $slug | atoi) }}{{ end -}}

    {{- $unprefixed := list -}}
    {{- range include "moorgate.items" (list $given.unprefixed) | fromJsonArray -}}
      {{- $unprefixed = append $unprefixed (include "moorgate.word" (list (print $what ".unprefixed") . `[a-z0-9][a-z0-9._-]*` "the first segment of a name")) -}}
    {{- end -}}
    {{- $mirrors = append $mirrors (dict "name" (print "moorgate-mirror-" $slug) "prefix" $prefix "unprefixed" $unprefixed) -}}
  {{- end -}}
  {{- toJson $mirrors -}}
{{- end -}}

{{/* TEXT: Java's hashCode, without its sign. Moorgate derives a mirror's long name from it. */}}
{{- define "moorgate.hash" -}}
  {{- $text := . }}{{ $hash := 0 -}}
  {{- range until (len $text) }}{{ $hash = mod (mul $hash 31 | add (index $text .)) 0x100000000 }}{{ end -}}
  {{- $hash -}}
{{- end -}}
