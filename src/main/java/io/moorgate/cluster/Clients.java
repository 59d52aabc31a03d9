package io.moorgate.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.NamedContext;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.http.Interceptor;
import io.fabric8.kubernetes.client.utils.ImpersonatorInterceptor;
import io.fabric8.kubernetes.client.utils.TokenRefreshInterceptor;
import io.fabric8.kubernetes.client.vertx.VertxHttpClientFactory;
import io.moorgate.http.ProxySettings;
import io.moorgate.keys.Pem;
import io.moorgate.keys.SystemTrust;
import io.moorgate.os.LocalFiles;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import io.moorgate.text.TextFile;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.time.Clock;
import java.util.Base64;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Connects as kubectl would, and puts the API server's refusals into one line. */
public final class Clients {
  static final int TIMEOUT_MILLIS = 10_000;
  private static final String POD_VARIABLE = "KUBERNETES_SERVICE_HOST";

  private Clients() {}

  public static boolean isInPod() {
    return System.getenv(POD_VARIABLE) != null;
  }

  /** Connects with the named context of the kubeconfig, or the current one, or else as this Pod. */
  public static KubernetesClient connect(@Nullable String context) {
    return connect(Optional.ofNullable(context), System.getenv(), Clock.systemUTC());
  }

  static KubernetesClient connect(
      Optional<String> context, Map<String, String> environment, Clock clock) {
    Optional<Kubeconfig.Context> chosen = new Kubeconfig(environment).context(context);
    if (chosen.isEmpty() && !environment.containsKey(POD_VARIABLE)) {
      throw new Failure("no cluster is configured: set KUBECONFIG");
    }
    try {
      return chosen.isPresent()
          ? connect(chosen.get(), new ProxySettings(environment), clock)
          : connect(Config.autoConfigure(null));
    } catch (KubernetesClientException e) {
      throw Failure.of("cannot use the kubeconfig", e);
    }
  }

  private static KubernetesClient connect(
      Kubeconfig.Context context, ProxySettings proxies, Clock clock) {
    URI server = serverOf(context.cluster());
    Config config = Config.empty();
    config.setMasterUrl(server.toString().replaceFirst("/?$", "/"));
    context.namespace().ifPresent(config::setNamespace);
    config.setCurrentContext(new NamedContext(null, context.name()));
    ApiServerProxy.configure(config, ApiServerProxy.namedBy(context.cluster()), proxies);
    var impersonation = new Impersonation(context.user());
    // Like kubectl, this sends no credential in the clear.
    boolean tls = server.getScheme().equals("https");
    var login =
        new ApiServerLogin(
            tls ? new KubeconfigUser(context, clock) : () -> ApiServerCredential.NONE, clock);
    return build(
        config,
        tls
            ? new ApiServerTls(context.cluster(), server.getHost(), login::certificate).clients()
            : new VertxHttpClientFactory(),
        Map.of(TokenRefreshInterceptor.NAME, login, ImpersonatorInterceptor.NAME, impersonation));
  }

  private static URI serverOf(KubeconfigEntry cluster) {
    String written = cluster.text("server").orElse("");
    try {
      URI url = new URI(written.contains("://") ? written : "http://" + written);
      if (url.getHost() != null && url.getUserInfo() == null) {
        String scheme = url.getScheme().toLowerCase(Locale.ROOT);
        if (scheme.matches("https?")) {
          return new URI(scheme + "://" + url.getRawAuthority() + url.getRawPath());
        }
      }
    } catch (URISyntaxException e) {
      // Its message quotes the URL, which may hold a password.
    }
    throw cluster.refusal("server", "it must be a URL such as https://HOST:6443, with no user");
  }

  /** Connects with settings that are not a kubeconfig's, such as a Pod's own. */
  public static KubernetesClient connect(Config config) {
    nameClientKey(config);
    if (config.getCaCertData() == null && config.getCaCertFile() == null) {
      SystemTrust.bundle().ifPresent(file -> config.setCaCertFile(file.toString()));
    }
    ApiServerProxy.configure(config, Optional.empty(), ProxySettings.fromEnvironment());
    return build(config, new VertxHttpClientFactory(), Map.of());
  }

  private static KubernetesClient build(
      Config config, VertxHttpClientFactory factory, Map<String, Interceptor> replaced) {
    config.setConnectionTimeout(TIMEOUT_MILLIS);
    config.setRequestTimeout(TIMEOUT_MILLIS);
    // Callers retry by rules of their own, and need to hear of a failure to do so.
    config.setRequestRetryBackoffLimit(1);
    config.setWatchReconnectLimit(0);
    // With HTTP/2, one dead connection would stall every request.
    config.setHttp2Disable(true);
    return new KubernetesClientBuilder()
        .withConfig(config)
        .withKubernetesSerialization(Kinds.serialization())
        .withHttpClientBuilderConsumer(
            http -> {
              replaced.forEach(http::addOrReplaceInterceptor);
              http.addOrReplaceInterceptor("retry-after", new RetryAfter());
            })
        .withHttpClientFactory(factory)
        .build();
  }

  /** fabric8 takes every PKCS#8 key for RSA, and fails on an EC key that kubectl accepts. */
  private static void nameClientKey(Config config) {
    String data = config.getClientKeyData();
    String file = config.getClientKeyFile();
    if (data != null || file != null) {
      TextFile pem =
          data == null
              ? LocalFiles.readText(Path.of(file))
              : TextFile.decode("client-key-data", Base64.getMimeDecoder().decode(data));
      PrivateKey key = Pem.privateKey(pem);
      config.setClientKeyAlgo(key.getAlgorithm());
      config.setClientKeyData(Base64.getEncoder().encodeToString(Pem.write(key).getBytes(UTF_8)));
    }
  }

  public static boolean isConflict(KubernetesClientException e) {
    return e.getCode() == 409;
  }

  /** Whether a write failed only because its object has since changed, or is on its way out. */
  public static boolean isOvertaken(Throwable problem) {
    return problem instanceof KubernetesClientException e
        && (isConflict(e) || e.getCode() == 404 || explain(e).contains("it is being terminated"));
  }

  /** What went wrong, without the request's body. */
  public static String explain(Throwable problem) {
    for (Throwable cause = problem; cause != null; cause = cause.getCause()) {
      if (cause instanceof KubernetesClientException e && e.getStatus() != null) {
        return Quote.line(requireNonNullElse(e.getStatus().getMessage(), "HTTP " + e.getCode()));
      }
    }
    return Failure.explain(problem);
  }
}
