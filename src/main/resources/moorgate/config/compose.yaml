name: moorgate
services:
  moorgate:
    image: "{{image}}"
    command: [serve, --dir, /var/lib/moorgate, --listen, ":8080"]
    environment:
      # For `docker compose exec moorgate`.
      MOORGATE_DIR: /var/lib/moorgate
{{#lists}}
      MOORGATE_REGISTRY_URL: http://registry:5000
{{/lists}}
    user: "65532:65532"
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    networks: [front{{#lists}}, back{{/lists}}]
    configs:
      - {source: moorgate, target: /var/lib/moorgate/moorgate.yaml}
    volumes:
      - state:/var/lib/moorgate
      # To see the collector's lock, and turn pushes away meanwhile.
      - images:/var/lib/moorgate/registry/images:ro
  # It asks nobody for a password, so it shares a network with nginx alone, and with Moorgate if that lists it.
  registry:
    image: "{{registryImage}}"
    command: [/etc/distribution/config.yml]
    environment: {OTEL_TRACES_EXPORTER: none}
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    networks: [back]
    configs:
      - {source: registry, target: /etc/distribution/config.yml}
    volumes: ["images:/var/lib/registry"]
  # Runs only when asked: docker compose run --rm collector gc [--untagged] [--dry-run]
  collector:
    image: "{{image}}"
    profiles: [tools]
    command: [gc]
    environment: {MOORGATE_DIR: /data}
    working_dir: /data
    # The registry's files are root's.
    user: "0:0"
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    network_mode: none
    volumes: ["images:/data/registry/images"]
{{#mirrored}}
  # It holds no key, and asks Moorgate about each login. Those for the upstreams come from .env,
  # beside this file.
  mirror:
    image: "{{image}}"
    command:
      - mirror
      - --config=/etc/moorgate/moorgate.yaml
      - --gate=moorgate:8080
      - --cache-dir=/var/lib/moorgate
      - --listen=:8080
    environment:
{{#logins}}
      {{name}}: "{{value}}"
{{/logins}}
    user: "65532:65532"
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    networks: [front]
    configs:
      - {source: moorgate, target: /etc/moorgate/moorgate.yaml}
    volumes: ["cache:/var/lib/moorgate"]
{{/mirrored}}
  nginx:
    image: docker.io/library/nginx:stable-alpine
    restart: unless-stopped
    # nginx looks up their addresses only at start.
    depends_on:
      moorgate: {condition: service_started, restart: true}
      registry: {condition: service_started, restart: true}
{{#mirrored}}
      mirror: {condition: service_started, restart: true}
{{/mirrored}}
    networks: [front, back]
    ports: ["{{published}}"]
    configs:
      - {source: nginx, target: /etc/nginx/nginx.conf}
{{#tls}}
    secrets: [tls.crt, tls.key]
secrets:
  tls.crt: {file: {{certificate}} }
  tls.key: {file: {{key}} }
{{/tls}}
networks:
  front: {}
  back: {internal: true}
volumes:
  state: {}
  images: {}
{{#mirrored}}
  cache: {}
{{/mirrored}}
