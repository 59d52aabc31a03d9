package io.moorgate.mirror;

import static java.util.Objects.requireNonNullElse;

import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.config.Config;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.threads.Unexpected;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerRequest;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The registry API of all mirrors. It checks access for itself, as a registry does. */
public final class MirrorServer implements AutoCloseable {
  /** Answers 200 if a request may pass, and else with the refusal for its client. */
  @FunctionalInterface
  public interface Access {
    CompletableFuture<Reply> check(Request request);
  }

  private final Supplier<Config> configs;
  private final Access access;
  private final RunningMirrors mirrors;
  private final Delivery delivery = new Delivery();

  public MirrorServer(
      Supplier<Config> configs, Access access, MirrorContext context, MeterRegistry metrics) {
    this.configs = configs;
    this.access = access;
    this.mirrors = new RunningMirrors(configs, context, metrics);
  }

  /** Starts to delete what has expired. */
  public void start() {
    mirrors.start();
  }

  /** Answers any request under {@code /v2/}, where no other registry is behind us. */
  public void handle(HttpServerRequest request) {
    if (request.path().equals(MirrorTarget.ROOT)) {
      ifAllowed(
          request, Request.of(request), loop -> Reply.json(Json.object()).send(request.response()));
    } else if (!tryHandle(request)) {
      refuse(request, noMirror());
    }
  }

  /** Answers a request unless it is the private registry's, and tells whether it did. */
  public boolean tryHandle(HttpServerRequest request) {
    Config config = configs.get();
    Optional<MirrorTarget> target;
    try {
      target = MirrorTarget.of(config, request.path(), requireNonNullElse(request.query(), ""));
    } catch (IllegalArgumentException e) {
      refuse(request, Reply.error(400, Failure.explain(e)));
      return true;
    }
    target.ifPresent(found -> serve(request, config, found));
    return target.isPresent();
  }

  /** Answers 200 if Pods should be sent to the mirror that {@code mirror=PREFIX} names, if any. */
  public void answerHealth(HttpServerRequest request) {
    request.resume();
    if (request.query() == null) {
      Reply.EMPTY.send(request.response());
      return;
    }
    CompletableFuture<Reply> answer =
        configs.get().mirrors().all().stream()
            .filter(mirror -> mirror.healthQuery().equals(request.query()))
            .findFirst()
            .flatMap(mirrors::of)
            .map(mirror -> mirror.isFit().thenApply(fit -> fit ? Reply.EMPTY : unfit()))
            .orElseGet(() -> CompletableFuture.completedFuture(noMirror()));
    Future.fromCompletionStage(answer, Vertx.currentContext())
        .otherwise(unfit())
        .onSuccess(reply -> reply.send(request.response()));
  }

  private static Reply unfit() {
    return Reply.error(503, "the mirror cannot pull from its upstream; its log says why");
  }

  private void serve(HttpServerRequest request, Config config, MirrorTarget target) {
    Optional<PullThrough> mirror = target.mirror().flatMap(mirrors::of);
    if (mirror.isEmpty()) {
      refuse(request, noMirror());
      return;
    }
    ifAllowed(
        request,
        Request.of(request).withTarget(target.toString()),
        loop -> {
          // A token from before the mirror was added may still carry more.
          if (!Set.of("GET", "HEAD").contains(request.method().name())) {
            Reply.error(405, "a mirror can only be pulled from").send(request.response());
            return;
          }
          try {
            new Pull(
                    target.mirror().orElseThrow().upstream(),
                    mirror.get(),
                    target.name(config.mirrors()),
                    request,
                    loop)
                .answer(target.query(), delivery);
          } catch (IllegalArgumentException e) {
            Reply.error(400, Failure.explain(e)).send(request.response());
          }
        });
  }

  private void ifAllowed(HttpServerRequest request, Request asked, Consumer<Context> then) {
    begin(request);
    Context loop = Vertx.currentContext();
    Future.fromCompletionStage(access.check(asked), loop)
        .map(
            verdict -> {
              if (verdict.status() == 200) {
                then.accept(loop);
              } else {
                verdict.send(request.response());
              }
              return verdict;
            })
        .onFailure(
            failure ->
                Reply.error(500, Failure.explain(Unexpected.screen(failure)))
                    .send(request.response()));
  }

  private static Reply noMirror() {
    return Reply.error(404, "NAME_UNKNOWN", "no mirror serves this name");
  }

  private static void refuse(HttpServerRequest request, Reply reply) {
    begin(request);
    reply.send(request.response());
  }

  private static void begin(HttpServerRequest request) {
    // Quarkus holds back a body until it is asked for, which would stall the connection.
    request.resume();
    request.response().putHeader("Docker-Distribution-Api-Version", "registry/2.0");
  }

  RunningMirrors mirrors() {
    return mirrors;
  }

  @Override
  public void close() {
    mirrors.close();
  }
}
