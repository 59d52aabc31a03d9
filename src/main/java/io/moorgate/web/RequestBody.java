package io.moorgate.web;

import static java.util.Objects.requireNonNull;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.RoutingContext;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

/** Reads a body into memory. The connection's guard has bounded its size. */
public final class RequestBody {
  private RequestBody() {}

  /** Hands over the whole body, on the event loop. If the receiver throws, the request fails. */
  public static void read(RoutingContext context, Consumer<byte[]> receiver) {
    HttpServerRequest request = context.request();
    if (request.headers().contains("Expect", "100-continue", true)) {
      context.response().writeContinue();
    }
    // Not request.body(), which would keep a second copy until the answer is out.
    var body = new AtomicReference<>(Buffer.buffer());
    request.handler(chunk -> body.updateAndGet(soFar -> soFar.appendBuffer(chunk)));
    request.endHandler(
        end -> {
          try {
            receiver.accept(requireNonNull(body.getAndSet(null)).getBytes());
          } catch (RuntimeException e) {
            context.fail(e);
          }
        });
    request.resume();
  }
}
