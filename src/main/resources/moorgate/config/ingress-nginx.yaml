# For ingress-nginx: kubectl apply -f THIS_FILE
# Add neither auth-cache-key, with which a pull could approve a push, nor auth-keepalive, which
# loses the challenge.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{upstream.name}}-guarded
  namespace: "{{upstream.namespace}}"
  annotations:
    nginx.ingress.kubernetes.io/auth-url: http://{{moorgate.address}}{{#app}}/apps/{{app}}{{/app}}/auth/ingress-nginx
    # These replace the client's. The gate answers with no Authorization, so none is passed on.
    nginx.ingress.kubernetes.io/auth-response-headers: Authorization{{#app}},X-Moorgate-User,X-Moorgate-Groups{{/app}}
    nginx.ingress.kubernetes.io/proxy-body-size: "0"
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-buffer-size: {{#app}}64k{{/app}}{{^app}}16k{{/app}}
    nginx.ingress.kubernetes.io/proxy-read-timeout: "900"
    nginx.ingress.kubernetes.io/proxy-send-timeout: "900"
spec:
  ingressClassName: nginx
{{#tlsSecret}}
  tls:
    - hosts: ["{{host}}"]
      secretName: "{{tlsSecret}}"
{{/tlsSecret}}
  rules:
    - host: "{{host}}"
      http:
        paths:
          - path: /{{^app}}v2{{/app}}
            pathType: Prefix
            backend:
              service:
                name: "{{upstream.name}}"
                port: {number: {{upstream.port}} }
{{^app}}
---
# Annotations hold for a whole Ingress, so the path that has no gate needs its own.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{upstream.name}}-token
  namespace: "{{moorgate.namespace}}"
spec:
  ingressClassName: nginx
  rules:
    - host: "{{host}}"
      http:
        paths:
          - path: /token
            pathType: Exact
            backend:
              service:
                name: "{{moorgate.name}}"
                port: {number: {{moorgate.port}} }
{{#more}}
          - path: {{.}}
            pathType: ImplementationSpecific
            backend:
              service:
                name: "{{moorgate.name}}"
                port: {number: {{moorgate.port}} }
{{/more}}
{{/app}}
