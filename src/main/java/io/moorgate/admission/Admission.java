package io.moorgate.admission;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.config.Config;
import io.moorgate.config.ImageSettings;
import io.moorgate.injection.ClusterView;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import io.moorgate.web.Reply;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jboss.logging.Logger;

/** Answers reviews: adds the pull Secret, rewrites images, and refuses forbidden ones. */
public final class Admission {
  private static final Logger LOG = Logger.getLogger(Admission.class);

  /** The cluster must be able to mend itself whatever the image rules say. */
  private static final String SYSTEM = "kube-system";

  private enum Outcome {
    PATCHED,
    UNCHANGED,
    WARNED,
    REFUSED,
    MALFORMED
  }

  private final Supplier<Snapshot> states;
  private final ClusterView cluster;
  private final Map<Outcome, Counter> counters = new EnumMap<>(Outcome.class);

  public Admission(Supplier<Snapshot> states, ClusterView cluster, MeterRegistry metrics) {
    this.states = states;
    this.cluster = cluster;
    for (Outcome outcome : Outcome.values()) {
      counters.put(
          outcome,
          Counter.builder("moorgate.admission.reviews")
              .description("Admission reviews, by how they ended")
              .tag("outcome", outcome.name().toLowerCase(Locale.ROOT))
              .register(metrics));
    }
  }

  public CompletableFuture<Reply> mutate(byte[] body) {
    return answer(body, this::mutate);
  }

  public CompletableFuture<Reply> validate(byte[] body) {
    return answer(body, this::validate);
  }

  private CompletableFuture<Reply> answer(
      byte[] body, BiFunction<AdmissionReview, List<PodImage>, CompletableFuture<Reply>> step) {
    AdmissionReview review;
    List<PodImage> images;
    try {
      review = AdmissionReview.parse(body);
      images = PodImage.newIn(review);
    } catch (IllegalArgumentException e) {
      LOG.infof("admission refused a malformed request: %s", e.getMessage());
      return completedFuture(counted(Outcome.MALFORMED, Reply.error(400, Failure.explain(e))));
    }
    return step.apply(review, images);
  }

  private CompletableFuture<Reply> mutate(AdmissionReview review, List<PodImage> images) {
    Snapshot state = states.get();
    var patch = new JsonPatch(review.object());
    return new PullSecretInjection(cluster, state.config().pullSecrets(), review, patch)
        .apply()
        .thenCombine(
            rewrites(state, review, images),
            (added, plan) -> {
              if (!plan.isEmpty()) {
                ImageRewrite.apply(plan, review, patch);
              }
              return counted(
                  patch.isEmpty() ? Outcome.UNCHANGED : Outcome.PATCHED,
                  Reply.json(review.allow(patch)));
            });
  }

  /** The cluster is asked only about a Pod that has something to rewrite. */
  private CompletableFuture<Map<PodImage, String>> rewrites(
      Snapshot state, AdmissionReview review, List<PodImage> images) {
    Config config = state.config();
    if (new ImageRewrite(config, cluster::isHealthy, (image, mirrored) -> true)
            .plan(images)
            .isEmpty()
        || review.isMirrorPod()
        || review.namespace().equals(SYSTEM)) {
      return completedFuture(Map.of());
    }
    return cluster
        .rewritesImages(review.namespace())
        .thenCombine(
            MirrorReach.of(state, review, cluster),
            (optedIn, reach) ->
                optedIn
                    ? new ImageRewrite(config, cluster::isHealthy, reach::covers).plan(images)
                    : Map.of());
  }

  private CompletableFuture<Reply> validate(AdmissionReview review, List<PodImage> images) {
    Config config = states.get().config();
    List<String> complaints = new ImageRules(config).complaints(images);
    String namespace = review.namespace();
    CompletableFuture<Boolean> restricted =
        complaints.isEmpty() || namespace.equals(SYSTEM)
            ? completedFuture(false)
            : cluster.restrictsImages(namespace);
    return restricted.thenApply(
        applies -> {
          if (!applies) {
            return counted(Outcome.UNCHANGED, Reply.json(review.warn(List.of())));
          } else if (config.images().mode() == ImageSettings.Mode.WARN) {
            return counted(Outcome.WARNED, Reply.json(review.warn(complaints)));
          }
          String reason = String.join("; ", complaints);
          LOG.infof(
              "admission refused %s a Pod in %s: %s",
              Quote.of(review.requester()), Quote.of(namespace), reason);
          return counted(Outcome.REFUSED, Reply.json(review.refuse(reason)));
        });
  }

  private Reply counted(Outcome outcome, Reply reply) {
    requireNonNull(counters.get(outcome)).increment();
    return reply;
  }
}
