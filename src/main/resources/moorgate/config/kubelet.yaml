# For each node: kubelet --image-credential-provider-config THIS_FILE, with the executable
# `moorgate` in its --image-credential-provider-bin-dir. If it has such a file, add the provider.
apiVersion: kubelet.config.k8s.io/v1
kind: CredentialProviderConfig
providers:
  - name: moorgate
    apiVersion: credentialprovider.kubelet.k8s.io/v1
    args: [credential-provider]
    matchImages: [{{host}}]
    defaultCacheDuration: 5m
    tokenAttributes:
      # A token for this audience can only pull.
      serviceAccountTokenAudience: {{audience}}
      cacheType: Token
      requireServiceAccount: true
