package io.moorgate.e2e;

import static io.moorgate.testbed.Cluster.HOST_ADDRESS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.moorgate.identity.NamespaceCredential;
import io.moorgate.testbed.Client;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Nginx;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Relay;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import io.moorgate.testbed.TlsFiles;
import io.moorgate.text.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;

/**
 * Two replicas as realm and webhook of a real node, with a real registry that holds {@code
 * shared/app:1} and {@code shop/app:1}.
 */
final class ReplicaPair implements AutoCloseable {
  private static final int PORT = Ports.free();
  static final String HOST = "registry.test:" + PORT;

  /** The same registry for this machine, which cannot resolve the name. */
  static final String ADDRESS = HOST_ADDRESS + ":" + PORT;

  static final String CONFIG =
      """
      host: %s
      url: https://%s
      rules:
        - {subjects: [user:writer], actions: [pull, push], repositories: ["**"]}
        - subjects: ["namespace:*"]
          actions: [pull, push]
          repositories: ["${namespace}/**", "shared/**"]
      """
          .formatted(HOST, ADDRESS);

  final List<Replica> replicas = new ArrayList<>();
  private final Deque<AutoCloseable> started = new ArrayDeque<>();

  Cluster cluster;
  Site site;
  Path image;

  /** Spreads the API server's calls over the replicas, as a Service would. */
  Relay service;

  void start(Path work) throws IOException {
    cluster = closedLater(Cluster.withNode());
    site = cluster.site(CONFIG);
    create(
        Stream.of(
            new SecretBuilder()
                .withNewMetadata()
                .withNamespace("moorgate")
                .withName("moorgate-users")
                .endMetadata()
                .addToStringData("htpasswd", Site.htpasswd("writer"))
                .build()));
    replicas.add(closedLater(site.serve(HOST_ADDRESS, Ports.free())));
    replicas.add(closedLater(site.serve(HOST_ADDRESS, Ports.free())));
    service =
        closedLater(new Relay(HOST_ADDRESS, replicas.stream().map(Replica::tlsPort).toList()));
    // Under this policy a call that fails refuses its Pod, so that none goes unnoticed.
    registerWebhook("Fail");
    startRegistry(work);
    image = Images.busybox(work);
    Client writer = new Client(Client.Kind.SKOPEO, work).as("writer", ADDRESS);
    writer.push(image, ADDRESS + "/shared/app:1").succeeds();
    writer.push(image, ADDRESS + "/shop/app:1").succeeds();
    patiently().until(() -> !caBundle().isEmpty());
  }

  private void startRegistry(Path work) {
    int port = Ports.free();
    Path ca = Disk.write(work.resolve("token-ca.crt"), site.command("keys", "ca").succeeds());
    closedLater(Distribution.V3.start(site, work, port, "--ca-file", ca));
    var tls = TlsFiles.issue(work, "registry.test", HOST_ADDRESS);
    String realms =
        replicas.stream()
            .map(r -> "server " + r.host() + ":" + r.port() + ";")
            .collect(joining(" "));
    closedLater(
        Nginx.start(
            work,
            """
            events {}
            http {
              upstream realm { %s }
              server {
                listen %s ssl;
                ssl_certificate %s;
                ssl_certificate_key %s;
                client_max_body_size 0;
                location /v2/ { proxy_pass http://127.0.0.1:%d; }
                location = /token {
                  proxy_pass http://realm;
                  proxy_next_upstream error non_idempotent;
                }
              }
            }
            """
                .formatted(realms, ADDRESS, tls.certificate(), tls.key(), port)));
    cluster.trust(HOST, tls.ca());
  }

  /** With one kubectl command, which unlike our client does not try again after a refusal. */
  List<JsonNode> create(Stream<HasMetadata> objects) {
    String manifests =
        objects.map(cluster.client().getKubernetesSerialization()::asJson).collect(joining("\n"));
    return cluster
        .kubectl("create", "--validate=false", "-f", "-", "-o", "jsonpath={@}{'\\n'}")
        .input(manifests)
        .succeeds()
        .lines()
        .map(line -> Json.parse(line.getBytes(UTF_8)))
        .toList();
  }

  void registerWebhook(String failurePolicy) {
    cluster.webhook(
        "https://" + HOST_ADDRESS + ":" + service.port() + "/admission/mutate", failurePolicy);
  }

  String caBundle() {
    String bundle =
        cluster
            .client()
            .admissionRegistration()
            .v1()
            .mutatingWebhookConfigurations()
            .withName("moorgate")
            .require()
            .getWebhooks()
            .get(0)
            .getClientConfig()
            .getCaBundle();
    return bundle == null ? "" : new String(Base64.getDecoder().decode(bundle), UTF_8);
  }

  /** Each replica's certificate. It throws unless the bundle published before vouches for them. */
  List<X509Certificate> served() throws IOException {
    Http http = Http.trusting(caBundle());
    List<X509Certificate> leaves = new ArrayList<>();
    for (Replica replica : replicas) {
      var session = http.get(replica.tlsUrl("/token")).sslSession().orElseThrow();
      leaves.add((X509Certificate) session.getPeerCertificates()[0]);
    }
    return leaves;
  }

  /** The header of a token, which holds the signing key's certificate. */
  String signer() {
    String token = Http.json(Http.PLAIN.get(replicas.get(0).url("/token"))).path("token").asText();
    return token.substring(0, token.indexOf('.'));
  }

  List<Integer> login(NamespaceCredential credential) {
    String basic = Http.basic(NamespaceCredential.USER, credential.password());
    return replicas.stream().map(replica -> replica.login(basic)).toList();
  }

  NamespaceCredential credential(String namespace) {
    byte[] config =
        Base64.getDecoder()
            .decode(secret(namespace, "moorgate").getData().get(".dockerconfigjson"));
    return NamespaceCredential.parse(
            Json.parse(config).path("auths").path(HOST).path("password").asText())
        .orElseThrow();
  }

  Secret secret(String namespace, String name) {
    return cluster.client().secrets().inNamespace(namespace).withName(name).require();
  }

  Map<String, String> secretUids() {
    return cluster
        .client()
        .secrets()
        .inAnyNamespace()
        .withField("metadata.name", "moorgate")
        .list()
        .getItems()
        .stream()
        .map(Secret::getMetadata)
        .collect(toMap(meta -> meta.getNamespace(), meta -> meta.getUid()));
  }

  static ConditionFactory patiently() {
    return await().atMost(Duration.ofSeconds(60)).pollInterval(Duration.ofMillis(300));
  }

  private <T extends AutoCloseable> T closedLater(T resource) {
    started.push(resource);
    return resource;
  }

  @Override
  public void close() throws Exception {
    while (!started.isEmpty()) {
      started.pop().close();
    }
  }
}
