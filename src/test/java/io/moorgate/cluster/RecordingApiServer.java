package io.moorgate.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.client.internal.SSLUtils;
import io.moorgate.keys.Certificates;
import io.moorgate.testbed.TlsFiles;
import io.vertx.core.Vertx;
import io.vertx.core.http.ClientAuth;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.core.net.TrustOptions;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLPeerUnverifiedException;

/**
 * Stands where an API server would, on loopback, and writes down who arrives. Its plain port is a
 * forward proxy as well, and its TLS port an OIDC provider.
 */
final class RecordingApiServer implements AutoCloseable {
  final int tlsPort;
  final int plainPort;

  private final Vertx vertx = Vertx.vertx();
  private final List<String> seen = new CopyOnWriteArrayList<>();

  RecordingApiServer(TlsFiles files) throws Exception {
    var options =
        new HttpServerOptions()
            .setSsl(true)
            .setKeyCertOptions(
                new PemKeyCertOptions()
                    .setCertPath(files.certificate().toString())
                    .setKeyPath(files.key().toString()))
            .setClientAuth(ClientAuth.REQUEST)
            .setTrustOptions(
                TrustOptions.wrap(SSLUtils.trustManagers(null, null, true, null, null)[0]));
    tlsPort = listen(options);
    plainPort = listen(new HttpServerOptions());
  }

  static String idToken(long expires) {
    byte[] claims = ("{\"exp\":" + expires + "}").getBytes(UTF_8);
    return "e30." + Base64.getUrlEncoder().withoutPadding().encodeToString(claims) + ".c2ln";
  }

  /** What arrived since the last call, one fact to a line. */
  List<String> arrivals() {
    List<String> facts = List.copyOf(seen);
    seen.clear();
    return facts;
  }

  private int listen(HttpServerOptions options) {
    return vertx
        .createHttpServer(options)
        .requestHandler(this::answer)
        .listen(0, "127.0.0.1")
        .toCompletionStage()
        .toCompletableFuture()
        .join()
        .actualPort();
  }

  private void answer(HttpServerRequest request) {
    request.response().putHeader("Content-Type", "application/json");
    if (request.method().name().equals("CONNECT")) {
      tunnel(request);
    } else if (request.path().endsWith("openid-configuration")) {
      request.response().end("{\"token_endpoint\":\"https://127.0.0.1:" + tlsPort + "/token\"}");
    } else if (request.path().equals("/token")) {
      request
          .response()
          .end(
              "{\"access_token\":\"a\",\"refresh_token\":\"second\",\"id_token\":\"%s\"}"
                  .formatted(idToken(5_000_000_000L)));
    } else {
      List<String> facts = factsOf(request);
      seen.addAll(facts);
      boolean revoked = facts.stream().anyMatch(fact -> fact.contains("revoked"));
      request.response().setStatusCode(revoked ? 401 : 200).end("{}");
    }
  }

  /** Leads to the TLS port, whatever is asked for. */
  private void tunnel(HttpServerRequest request) {
    seen.add("proxy: " + request.getHeader("Proxy-Authorization"));
    request.pause();
    vertx
        .createNetClient()
        .connect(tlsPort, "127.0.0.1")
        .onSuccess(
            far ->
                request
                    .toNetSocket()
                    .onSuccess(
                        near -> {
                          near.pipeTo(far);
                          far.pipeTo(near);
                        }));
  }

  private static List<String> factsOf(HttpServerRequest request) {
    List<String> facts = new ArrayList<>(List.of("path: " + request.path()));
    request
        .headers()
        .forEach(
            (name, value) -> {
              if (name.matches("(?i)authorization|impersonate-.*")) {
                facts.add(name.toLowerCase(Locale.ROOT) + ": " + value);
              }
            });
    if (request.sslSession() instanceof ExtendedSSLSession session) {
      session
          .getRequestedServerNames()
          .forEach(name -> facts.add("sni: " + ((SNIHostName) name).getAsciiName()));
      try {
        var certificate = (X509Certificate) session.getPeerCertificates()[0];
        facts.add("certificate: " + Certificates.hosts(certificate).get(0));
      } catch (SSLPeerUnverifiedException e) {
        // The client showed none.
      }
    }
    return facts.stream().sorted().toList();
  }

  @Override
  public void close() {
    vertx.close().toCompletionStage().toCompletableFuture().join();
  }
}
