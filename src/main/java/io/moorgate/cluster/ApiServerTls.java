package io.moorgate.cluster;

import io.fabric8.kubernetes.client.internal.SSLUtils;
import io.fabric8.kubernetes.client.vertx.VertxHttpClientBuilder;
import io.fabric8.kubernetes.client.vertx.VertxHttpClientFactory;
import io.moorgate.keys.Certificates;
import io.moorgate.keys.CertifiedKey;
import io.moorgate.keys.Pem;
import io.moorgate.keys.SystemTrust;
import io.moorgate.os.LocalFiles;
import io.moorgate.text.Failure;
import io.moorgate.text.TextFile;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLContextSpi;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLServerSocketFactory;
import javax.net.ssl.SSLSessionContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;
import org.bouncycastle.util.IPAddress;

/**
 * TLS as a kubeconfig's cluster asks for it. fabric8 knows no {@code tls-server-name}, cannot
 * change its certificate, and trusts the system's CAs besides the one that is named.
 */
final class ApiServerTls extends SSLContextSpi {
  private final String serverName;
  private final List<SNIServerName> announced;
  private final TrustManager[] trust;
  private final Supplier<Optional<CertifiedKey>> certificate;
  private Optional<CertifiedKey> shown = Optional.empty();
  private SSLContext context;

  ApiServerTls(KubeconfigEntry cluster, String host, Supplier<Optional<CertifiedKey>> certificate) {
    String name = cluster.text("tls-server-name").orElse(host).replaceAll("^\\[|]$|\\.$", "");
    this.serverName = name;
    this.announced =
        IPAddress.isValid(name)
            ? List.of()
            : cluster.using("tls-server-name", () -> List.of(new SNIHostName(name)));
    this.trust = trustOf(cluster);
    this.certificate = certificate;
    this.context = SSLUtils.sslContext(new KeyManager[0], trust);
  }

  private static TrustManager[] trustOf(KubeconfigEntry cluster) {
    boolean insecure = cluster.flag("insecure-skip-tls-verify");
    Optional<TextFile> named = cluster.content("certificate-authority");
    if (insecure && named.isPresent()) {
      throw cluster.refusal("insecure-skip-tls-verify", "it cannot be used with a CA");
    }
    Optional<TextFile> roots = named.or(() -> SystemTrust.bundle().map(LocalFiles::readText));
    if (!insecure && roots.isPresent()) {
      return cluster.using(
          "certificate-authority", () -> Certificates.trustManagers(Pem.certificates(roots.get())));
    }
    try {
      return SSLUtils.trustManagers(null, null, insecure, null, null);
    } catch (GeneralSecurityException | IOException e) {
      throw Failure.of("cannot read Java's trust store", e);
    }
  }

  /** Makes fabric8's HTTP clients, with this in place of the context that they would build. */
  VertxHttpClientFactory clients() {
    SSLContext ours = new SSLContext(this, current().getProvider(), "TLS") {};
    return new VertxHttpClientFactory() {
      @Override
      public VertxHttpClientBuilder<VertxHttpClientFactory> newBuilder() {
        return new VertxHttpClientBuilder<VertxHttpClientFactory>(this, null) {
          @Override
          public VertxHttpClientBuilder<VertxHttpClientFactory> sslContext(
              KeyManager[] keys, TrustManager[] roots) {
            sslContext = ours;
            return this;
          }
        };
      }
    };
  }

  /** A new certificate gets a new context, or a resumed session would go on under the old one. */
  private synchronized SSLContext current() {
    Optional<CertifiedKey> wanted = certificate.get();
    if (!wanted.equals(shown)) {
      shown = wanted;
      context =
          SSLUtils.sslContext(
              wanted.stream().map(ClientCertificate::new).toArray(KeyManager[]::new), trust);
    }
    return context;
  }

  @Override
  protected SSLEngine engineCreateSSLEngine(String host, int port) {
    SSLEngine engine = current().createSSLEngine(serverName, port);
    engine.setUseClientMode(true);
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setServerNames(announced);
    engine.setSSLParameters(parameters);
    return engine;
  }

  @Override
  protected SSLEngine engineCreateSSLEngine() {
    return engineCreateSSLEngine(serverName, -1);
  }

  @Override
  protected SSLSessionContext engineGetClientSessionContext() {
    return current().getClientSessionContext();
  }

  @Override
  protected SSLSessionContext engineGetServerSessionContext() {
    return current().getServerSessionContext();
  }

  @Override
  protected SSLSocketFactory engineGetSocketFactory() {
    throw new UnsupportedOperationException("Netty uses engines");
  }

  @Override
  protected SSLServerSocketFactory engineGetServerSocketFactory() {
    throw new UnsupportedOperationException("Netty uses engines");
  }

  @Override
  protected void engineInit(KeyManager[] keys, TrustManager[] roots, SecureRandom random) {
    throw new UnsupportedOperationException("the kubeconfig decides these");
  }
}
