package io.moorgate.cluster;

import io.fabric8.kubernetes.client.Config;
import io.moorgate.http.ForwardProxy;
import io.moorgate.http.Origin;
import io.moorgate.http.ProxySettings;
import io.moorgate.identity.Credentials;
import io.moorgate.text.Failure;
import java.net.URI;
import java.util.Optional;

/**
 * Chooses the proxy to the API server as kubectl does: the kubeconfig's {@code proxy-url}, or else
 * the environment's. fabric8 reads both by rules of its own, and fails on {@code NO_PROXY=*}.
 */
final class ApiServerProxy {
  private ApiServerProxy() {}

  static void configure(Config config, Optional<ForwardProxy> named, ProxySettings environment) {
    Optional<ForwardProxy> proxy =
        named.or(() -> environment.proxyFor(Origin.of(URI.create(config.getMasterUrl()))));
    proxy.ifPresent(
        chosen -> requireUsable(chosen, "; use another, or list the API server in NO_PROXY"));
    String url = proxy.map(chosen -> chosen.origin().toString()).orElse(null);
    Optional<Credentials.Password> login = proxy.flatMap(ForwardProxy::login);
    config.setHttpProxy(url);
    config.setHttpsProxy(url);
    config.setNoProxy(new String[0]);
    config.setProxyUsername(login.map(Credentials.Password::user).orElse(null));
    config.setProxyPassword(login.map(Credentials.Password::password).orElse(null));
  }

  static Optional<ForwardProxy> namedBy(KubeconfigEntry cluster) {
    return cluster.text("proxy-url").map(url -> cluster.using("proxy-url", () -> parse(url)));
  }

  private static ForwardProxy parse(String url) {
    if (!url.matches("(?i)(https?|socks5)://.*")) {
      throw new Failure("it must start with http:// or socks5://");
    }
    ForwardProxy proxy = ForwardProxy.parse(url);
    requireUsable(proxy, "; use another");
    return proxy;
  }

  /** fabric8 would send the first in the clear, and the second to the API server. */
  private static void requireUsable(ForwardProxy proxy, String cure) {
    if (proxy.origin().isTls()) {
      throw new Failure("the Kubernetes client cannot speak TLS to " + proxy + cure);
    }
    if (proxy
        .login()
        .filter(l -> !(l.user() + ":" + l.password()).matches("[^:]*:[^:]+"))
        .isPresent()) {
      throw new Failure(
          "the Kubernetes client cannot log in to "
              + proxy
              + " with a password that is empty or holds a colon"
              + cure);
    }
  }
}
