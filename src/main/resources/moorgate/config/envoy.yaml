# For Envoy: envoy -c THIS_FILE.yaml
static_resources:
  listeners:
    - address:
        socket_address: {address: "{{listenHost}}", port_value: {{listenPort}} }
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: moorgate
                use_remote_address: true
                # A token with many scopes is a long header.
                max_request_headers_kb: 96
                stream_idle_timeout: 900s
{{#app}}
                upgrade_configs:
                  - upgrade_type: websocket
{{/app}}
                http_filters:
{{#app}}
                  # Some frameworks would take X_Moorgate_User for X-Moorgate-User.
                  - name: envoy.filters.http.header_mutation
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.header_mutation.v3.HeaderMutation
                      mutations:
                        request_mutations:
                          - remove_on_match:
                              key_matcher: {contains: moorgate, ignore_case: true}
{{/app}}
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      transport_api_version: V3
                      status_on_error: {code: ServiceUnavailable}
                      # Without Content-Type the gate could not refuse an upload's form body.
                      allowed_headers:
                        patterns:
                          - exact: authorization
                          - exact: content-type
                          - exact: x-forwarded-for
                      http_service:
                        server_uri: {uri: "http://moorgate", cluster: moorgate, timeout: 30s}
                        path_prefix: {{#app}}/apps/{{app}}{{/app}}/auth/envoy
{{#app}}
                        authorization_response:
                          allowed_upstream_headers:
                            patterns:
                              - exact: x-moorgate-user
                              - exact: x-moorgate-groups
{{/app}}
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
                route_config:
                  virtual_hosts:
                    - name: guarded
                      domains: ["*"]
{{#pages}}
                      # Whatever someone has pushed, it must not run as a page of the console's host.
                      # The console's own answers bring a policy of their own.
                      response_headers_to_add:
                        - header: {key: X-Content-Type-Options, value: nosniff}
                          append_action: ADD_IF_ABSENT
                        - header: {key: Content-Security-Policy, value: sandbox}
                          append_action: ADD_IF_ABSENT
{{/pages}}
                      routes:
{{#pages}}
                        - match: {prefix: /ui}
                          route: {cluster: moorgate, timeout: 60s}
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
{{/pages}}
{{#filteredCatalog}}
                        # With this header, Moorgate itself asks for the registry's own list, which the gate guards.
                        - match:
                            path: /v2/_catalog
                            headers: [{name: x-moorgate-unfiltered, present_match: false}]
                          route: {cluster: moorgate, timeout: 60s}
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
{{/filteredCatalog}}
{{#mirrorServer}}
                        # The mirror server checks access for itself.
{{#prefixes}}
                        - match: {prefix: "/v2/{{text}}/"}
                          route: {cluster: mirror, timeout: 0s}
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
{{/prefixes}}
{{#segments}}
                        - match:
                            prefix: "/v2/{{text}}/"
                            headers:
                              - name: ":path"
                                string_match:
                                  safe_regex: {regex: '/v2/[^/]+/[^?]+/(?:manifests|blobs|blobs/uploads|tags|referrers)/[^/?]*(?:\?.*)?'}
                          route: {cluster: mirror, timeout: 0s}
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
{{/segments}}
                        # containerd names the upstream in `ns`.
{{#ownHostsInQuery}}
                        - match:
                            prefix: /v2/
                            query_parameters: [{name: ns, string_match: {exact: "{{.}}"} }]
                          route: {cluster: upstream, timeout: 0s}
                          request_headers_to_remove: [authorization{{#pages}}, cookie{{/pages}}]
{{/ownHostsInQuery}}
                        - match:
                            prefix: /v2/
                            query_parameters: [{name: ns, present_match: true}]
                          route: {cluster: mirror, timeout: 0s}
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
{{/mirrorServer}}
                        # With no rewrite, the upstream gets the very spelling that the gate approved.
                        - match: {prefix: /{{^app}}v2/{{/app}} }
                          route: {cluster: upstream, timeout: 0s}
                          request_headers_to_remove: [authorization{{#pages}}, cookie{{/pages}}]
{{^app}}
                        - match: {path: "{{tokenPath}}"}
                          route: {cluster: moorgate, prefix_rewrite: /token, timeout: 30s}
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
{{/app}}
{{#certificate}}
          transport_socket:
            name: envoy.transport_sockets.tls
            typed_config:
              "@type": type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.DownstreamTlsContext
              common_tls_context:
                tls_certificates:
                  - certificate_chain: {filename: "{{certificate}}"}
                    private_key: {filename: "{{key}}"}
{{/certificate}}

  clusters:
{{#clusters}}
    - name: {{name}}
{{#address}}
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
{{/address}}
      load_assignment:
        cluster_name: {{name}}
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
{{#address}}
                    socket_address: {address: "{{address}}", port_value: {{port}} }
{{/address}}
{{#socket}}
                    pipe: {path: "{{socket}}"}
{{/socket}}
{{/clusters}}
