# Traefik 3's dynamic configuration. `moorgate config traefik --static` prints its entry point.
http:
  routers:
    {{name}}:
      entryPoints: [moorgate]
      rule: Host(`{{host}}`){{^app}} && PathPrefix(`/v2/`){{/app}}
      middlewares: [{{name}}-gate, {{name}}-no-password]
      service: {{name}}
{{#certificate}}
      tls: {}
{{/certificate}}
{{#mirrorServer}}
    # The mirror server checks access for itself. The longer rule wins.
    moorgate-mirror:
      entryPoints: [moorgate]
      rule: >-
        Host(`{{host}}`) && PathPrefix(`/v2/`) && (
{{#prefixes}}
        PathPrefix(`/v2/{{text}}/`) ||
{{/prefixes}}
{{#segments}}
        PathRegexp(`^/v2/{{pattern}}/.+/(?:manifests|blobs|blobs/uploads|tags|referrers)/[^/]*$`) ||
{{/segments}}
        (QueryRegexp(`ns`, `.`) && !Query(`ns`, `{{ownHost}}`)))
      service: moorgate-mirror
{{#certificate}}
      tls: {}
{{/certificate}}
{{/mirrorServer}}
{{^app}}
    moorgate-token:
      entryPoints: [moorgate]
      rule: Host(`{{host}}`) && Path(`{{tokenPath}}`)
      middlewares: [moorgate-token]
      service: moorgate-token
{{#certificate}}
      tls: {}
{{/certificate}}
{{/app}}

  middlewares:
    {{name}}-gate:
      forwardAuth:
        address: http://{{moorgate}}{{#app}}/apps/{{app}}{{/app}}/auth/traefik
        # If true, a client's own X-Forwarded-Uri could be judged in place of its request.
        trustForwardHeader: false
{{#app}}
        # Traefik first drops all of the client's headers that match, such as X_Moorgate_User.
        authResponseHeadersRegex: (?i)^x.moorgate.(user|groups)$
{{/app}}
    {{name}}-no-password:
      headers:
        customRequestHeaders:
          Authorization: ""
{{^app}}
    moorgate-token:
      replacePath:
        path: /token
{{/app}}

  services:
    {{name}}:
      loadBalancer:
        servers:
          - url: http://{{upstream}}
{{#mirrorServer}}
    moorgate-mirror:
      loadBalancer:
        servers:
          - url: http://{{endpoint}}
{{/mirrorServer}}
{{^app}}
    moorgate-token:
      loadBalancer:
        servers:
          - url: http://{{moorgate}}
{{/app}}
{{#certificate}}

tls:
  certificates:
    - certFile: "{{certificate}}"
      keyFile: "{{key}}"
{{/certificate}}
{{^certificate}}
{{^app}}

# Docker tries TLS first, which Traefik would answer on any port, and takes a 404 there as final.
# This hangs up instead, unless a router of yours has TLS for that host.
tcp:
  routers:
    moorgate-no-tls:
      entryPoints: [moorgate]
      rule: HostSNI(`*`)
      tls: {passthrough: true}
      service: moorgate-nowhere
  services:
    moorgate-nowhere:
      loadBalancer:
        servers: []
{{/app}}
{{/certificate}}
