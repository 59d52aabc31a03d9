package io.moorgate.admission;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.threads.Threads;
import io.moorgate.threads.Unexpected;
import io.moorgate.web.Reply;
import io.moorgate.web.RequestBody;
import io.moorgate.web.ServiceRouter;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The routes under {@code /admission}. An ordinary review is answered on the event loop. Large ones
 * take turns on one thread, so that they hold up no other caller and only one is ever in memory as
 * a tree. So do all others, while the trees of those that wait for the API server fill their room.
 */
@Singleton
class AdmissionRoutes {
  private static final int LARGE_BYTES = 128 << 10;
  private static final int MAX_WAITING = 128;
  private static final long ROOM_FOR_TREES = 8 << 20;

  /** About what a name or a value takes in a tree, beyond its text. */
  private static final int NODE_BYTES = 80;

  private final Admission admission;
  private final ExecutorService large = Threads.bounded("reviews", 1, MAX_WAITING);
  private final AtomicLong trees = new AtomicLong();

  private interface Step {
    CompletableFuture<Reply> answer(byte[] review);
  }

  AdmissionRoutes(Admission admission) {
    this.admission = admission;
  }

  void install(@Observes ServiceRouter routes) {
    routes
        .router()
        .route("/admission/mutate")
        .handler(context -> receive(context, admission::mutate));
    routes
        .router()
        .route("/admission/validate")
        .handler(context -> receive(context, admission::validate));
  }

  private void receive(RoutingContext context, Step step) {
    HttpServerRequest request = context.request();
    // The router resolves /token/../admission, which an Ingress for the prefix /token lets in.
    if (!request.path().startsWith("/admission/")) {
      context.fail(404);
      return;
    }
    if (!request.method().equals(HttpMethod.POST)) {
      context.fail(405);
      return;
    }
    RequestBody.read(
        context,
        review -> {
          if (review.length > LARGE_BYTES || trees.get() > ROOM_FOR_TREES) {
            enqueue(context, () -> answer(context, step, review).join());
          } else {
            holdRoomUntil(answer(context, step, review), review);
          }
        });
  }

  private void holdRoomUntil(CompletableFuture<?> answered, byte[] review) {
    if (!answered.isDone()) {
      long size = sizeOfTree(review);
      trees.addAndGet(size);
      var unused = answered.whenComplete((reply, failure) -> trees.addAndGet(-size));
    }
  }

  private static long sizeOfTree(byte[] json) {
    long size = json.length;
    for (byte b : json) {
      if (b == ',' || b == ':' || b == '[' || b == '{') {
        size += NODE_BYTES;
      }
    }
    return size;
  }

  private void enqueue(RoutingContext context, Runnable work) {
    try {
      Future<?> turn = large.submit(() -> Unexpected.logging(work));
      // This lets go of a review whose caller has left.
      context.addEndHandler(ended -> turn.cancel(false));
    } catch (RejectedExecutionException full) {
      Reply.unavailable().send(context.response());
    }
  }

  private static CompletableFuture<?> answer(RoutingContext context, Step step, byte[] review) {
    return Reply.send(context, completedFuture(review).thenCompose(step::answer));
  }
}
