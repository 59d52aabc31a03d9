package io.moorgate.console;

import io.moorgate.access.Grant;
import io.moorgate.config.Mirror;
import io.moorgate.doctor.ReplicaExamination;
import io.moorgate.doctor.ReplicaExamination.Line;
import io.moorgate.identity.AccessToken;
import io.moorgate.inventory.NamespaceCredentials;
import io.moorgate.keys.Certificates;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.policy.Rule;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import io.moorgate.web.Reply;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Status, for those whom a rule names. */
record StatusPage(Backend backend, Pages pages) {
  private static final int TOKENS = 50;
  private static final int NAMESPACES = 50;
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  Reply show(Visit visit, Visitor visitor) {
    Grant grant = visitor.status(visit.config());
    visit.attempt(visitor.name()).decided(visitor.login(), grant);
    if (!grant.isComplete()) {
      throw new Refusal(
          403,
          "No rule lets you see the status",
          "It takes a rule in moorgate.yaml that names you, and has `apps: [%s]`."
              .formatted(Rule.STATUS_PAGE));
    }
    Snapshot state = visit.state();
    var formats = new Formats(backend.now());
    List<Line> findings =
        new ArrayList<>(
            new ReplicaExamination(state, backend.state().faults(), backend.now()).lines());
    findings.add(registry());
    Map<String, Object> values = new HashMap<>();
    values.put(
        "namespaces",
        backend
            .namespaces()
            .<Object>map(cluster -> namespaces(cluster, state, findings))
            .orElse(false));
    values.put(
        "findings",
        findings.stream()
            .map(
                line ->
                    Map.of(
                        "verdict",
                        line.verdict(),
                        "link",
                        line.link(),
                        "text",
                        line.text(),
                        "fix",
                        line.fix()))
            .toList());
    values.put("certificates", certificates(state).toList());
    values.put("mirrors", state.config().mirrors().all().stream().map(this::mirror).toList());
    Search search = Search.of(visit);
    Predicate<String> wanted = search.matcher();
    List<AccessToken> tokens =
        state
            .allAccessTokens()
            .filter(token -> wanted.test(token.user() + " " + token.name()))
            .sorted(Comparator.comparing(AccessToken::user).thenComparing(AccessToken::name))
            .toList();
    values.put("query", search.text());
    values.put("total", Formats.count(tokens.size(), "token"));
    values.put("tokens", search.pageOf(tokens, TOKENS).stream().map(formats::token).toList());
    values.put("pager", search.pager(tokens, TOKENS));
    return pages.render("status", visit, visitor, values);
  }

  private Line registry() {
    try {
      List<String> names =
          backend
              .repositories()
              .get(false)
              .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
              .join();
      return new Line(
          "ok", "registry", "it holds " + Formats.count(names.size(), "repository"), "");
    } catch (CompletionException e) {
      return e.getCause() instanceof TimeoutException
          ? new Line("skip", "registry", "it is still listing its repositories", "")
          : new Line(
              "fail",
              "registry",
              Failure.explain(e),
              "see that it runs, and that `registry.url` in moorgate.yaml leads to it");
    }
  }

  private Stream<Map<String, Object>> certificates(Snapshot state) {
    Stream<Map<String, Object>> signing =
        state.tokens().stream()
            .map(RegistryTokens::key)
            .flatMap(
                key ->
                    Stream.of(
                        certificate("Signs tokens", key.pair().certificate()),
                        certificate("Trusted by the registry", key.roots().get(0))));
    return Stream.concat(
        signing, Stream.of(certificate("TLS port", backend.certificate().get().certificate())));
  }

  private Map<String, Object> certificate(String use, X509Certificate certificate) {
    return Map.of(
        "use", use,
        "subject", Quote.line(certificate.getSubjectX500Principal().getName()),
        "expires", new Formats(backend.now()).time(Certificates.end(certificate)));
  }

  /** Those without a credential come first, and then those whose own ends soonest. */
  private Object namespaces(NamespaceCredentials cluster, Snapshot state, List<Line> findings) {
    if (!state.config().pullSecrets().credential()) {
      return false;
    }
    state
        .config()
        .whyNoPodCanPull()
        .ifPresent(why -> findings.add(new Line("warn", "rules", why, "")));
    try {
      Map<String, Optional<Instant>> ends = cluster.read(state, backend.now());
      long lacking = ends.values().stream().filter(Optional::isEmpty).count();
      findings.add(
          lacking == 0
              ? new Line("ok", "secret", "every namespace that is served has a credential", "")
              : new Line(
                  "warn",
                  "secret",
                  Formats.count(lacking, "namespace") + " without a credential",
                  "`moorgate doctor --from NAMESPACE` says why"));
      var formats = new Formats(backend.now());
      return Map.of(
          "total", Formats.count(ends.size(), "namespace"),
          "more", Math.max(0, ends.size() - NAMESPACES),
          "rows",
              ends.entrySet().stream()
                  .sorted(Comparator.comparing(entry -> entry.getValue().orElse(Instant.MIN)))
                  .limit(NAMESPACES)
                  .map(
                      entry ->
                          Map.of("name", entry.getKey(), "expires", formats.time(entry.getValue())))
                  .toList());
    } catch (Failure e) {
      findings.add(new Line("skip", "secret", Failure.explain(e), ""));
      return false;
    }
  }

  private Map<String, Object> mirror(Mirror mirror) {
    try {
      return new MirrorStatus(mirror, backend.mirrorMetrics().apply(mirror)).values();
    } catch (Failure outOfReach) {
      return new MirrorStatus(mirror, "").values();
    }
  }
}
