# The registry, as it is written in image names. Required, except with nodePort or secretsOnly.
host: ""

# moorgate.yaml, as a mapping or as text (--set-file config=moorgate.yaml). With no `rules`, every
# user may do everything and every namespace may pull everything.
config:

# Whether `config` gets `console: true` and `catalog: filtered`, unless it is text or has either key:
# auto, true or false. With auto, a new installation has them and an upgrade changes nothing.
console: auto

configMap:
  # False if the ConfigMap `moorgate` is yours. `config` must then repeat its `url`, `token`,
  # `pullSecrets`, `mirrors`, `console`, `catalog` and `signIn`, on which other objects depend.
  create: true

# Moorgate needs a namespace of its own. By default that is the release's or, for a release in
# `default`, `moorgate`. The chart creates it unless it is the release's.
namespaceOverride: ""

# auto, openshift, gke or generic.
platform: auto
# Whether to create MutatingAdmissionPolicies, which need Kubernetes 1.36: auto, true or false.
mutatingPolicies: auto

# Serve the nodes at localhost:30500, with no domain, Ingress or TLS.
nodePort: false
# Run as a Knative Service, with the realm at auth.HOST.
serverless: false
# Only spread shared pull Secrets: no registry and no Ingress.
secretsOnly: false

# Moorgate's own Pods.
image:
  repository: localhost/moorgate
  # By default, the chart's appVersion.
  tag: ""
  digest: ""
  pullPolicy: IfNotPresent
# For `serverless` and the CronJobs. By default the native image beside a release's, or else `image`.
nativeImage:
  repository: ""
  # By default, the chart's appVersion and "-native".
  tag: ""
  digest: ""
replicaCount: 2
resources:
  requests: {cpu: 100m, memory: 256Mi}
  limits: {memory: 256Mi}
webhook:
  # Where the API server calls them. By default 8443, and 10250 on GKE.
  securePort:
  # For an API server that can reach no Pod. The namespace must then admit privileged Pods.
  hostNetwork: false

ingress:
  enabled: true
  className: ""
  annotations: {}

# Set className or existing for an HTTPRoute in place of the Ingress.
gateway:
  # Make a Gateway of this class.
  className: ""
  # Where it listens, if that is not the host's port.
  port:
  # Or join this one, as NAMESPACE/NAME. It has the certificate.
  existing: ""
  # Its HTTPS listeners. With none, the route attaches to plain HTTP too.
  listeners: []

tls:
  # The Secret with the host's certificate.
  secretName: moorgate-tls
  # Have cert-manager fill it, from one of these.
  clusterIssuer: ""
  issuer: ""

registry:
  # False to guard a registry that exists.
  enabled: true
  # Distribution 3.
  image:
    repository: docker.io/library/registry
    tag: "3"
    digest: ""
  resources:
    requests: {cpu: 100m, memory: 128Mi}
    limits: {memory: 1Gi}
  # When to collect garbage, or never. Pushes fail meanwhile.
  gcSchedule: 0 3 * * 0

# The volume for the images.
persistence:
  size: 20Gi
  storageClass: ""
  existingClaim: ""

# Set bucket to keep the images there, and not on a volume.
s3:
  bucket: ""
  region: us-east-1
  # Its server, if that is not Amazon's.
  endpoint: ""
  # The Secret with AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.
  existingSecret: moorgate-s3
  # Or reach it as the ServiceAccounts moorgate-registry and moorgate-gc, with these annotations.
  workloadIdentity: false
  serviceAccountAnnotations: {}
  # The registry's replicas.
  replicaCount: 2

# The Pods that serve the config's mirrors. Each has a cache of its own.
mirror:
  replicaCount: 1
  # With a size, each cache is on a claim, and not on an emptyDir.
  persistence:
    size: ""
    storageClass: ""

# For every Pod.
nodeSelector: {}
tolerations: []
priorityClassName: ""
imagePullSecrets: []
podLabels: {}
podAnnotations: {}

# For every object and every Pod.
commonLabels: {}
commonAnnotations: {}

# For the Prometheus Operator.
prometheus:
  servicemonitor:
    enabled: false
  rules:
    enabled: false
  # The labels by which your Prometheus selects those two.
  labels: {}

networkPolicy:
  enabled: false
  # If there are any, only these reach the ports without TLS: name your Ingress controller's and
  # your Prometheus's.
  allowNamespaces: []
