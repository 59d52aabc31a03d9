package io.moorgate.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.vertx.VertxHttpClientFactory;
import io.moorgate.http.ProxySettings;
import io.moorgate.keys.Pem;
import io.moorgate.keys.SystemTrust;
import io.moorgate.os.LocalFiles;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import io.moorgate.text.TextFile;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** Connects by the usual kubeconfig rules, and puts the API server's refusals into one line. */
public final class Clients {
  static final int TIMEOUT_MILLIS = 10_000;

  private Clients() {}

  public static boolean isInPod() {
    return System.getenv("KUBERNETES_SERVICE_HOST") != null;
  }

  /** Connects with the named context of the kubeconfig, or else the current one. */
  public static KubernetesClient connect(@Nullable String context) {
    Config config;
    try {
      config = Config.autoConfigure(context);
    } catch (RuntimeException e) {
      // The parser's message quotes the file, which holds credentials.
      throw new Failure("cannot read the kubeconfig; `kubectl config view` says why", e);
    }
    var current = config.getCurrentContext();
    // fabric8 falls back to the current context, which may be another cluster altogether.
    if (context != null && (current == null || !context.equals(current.getName()))) {
      throw new Failure("the kubeconfig has no context " + Quote.of(context));
    }
    if (current == null && !isInPod()) {
      throw new Failure("no cluster is configured: set KUBECONFIG");
    }
    try {
      return connect(config);
    } catch (KubernetesClientException e) {
      throw Failure.of("cannot use the kubeconfig", e);
    }
  }

  public static KubernetesClient connect(Config config) {
    nameClientKey(config);
    if (config.getCaCertData() == null && config.getCaCertFile() == null) {
      SystemTrust.bundle().ifPresent(file -> config.setCaCertFile(file.toString()));
    }
    ApiServerProxy.configure(config, ProxySettings.fromEnvironment());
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
            http -> http.addOrReplaceInterceptor("retry-after", new RetryAfter()))
        .withHttpClientFactory(new VertxHttpClientFactory())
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
