package io.moorgate.server;

import io.moorgate.text.Address;
import io.moorgate.text.Failure;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Verticle;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerOptions;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * The HTTP servers that we open ourselves, since Quarkus's limit on a body has no room for layers.
 */
final class LayerServers {
  private static final int MAX_HEAD_BYTES = 64 << 10;

  private LayerServers() {}

  /**
   * With the limits of {@code application.properties}, and HTTP/1 alone, which moves a layer
   * faster.
   */
  static HttpServerOptions options() {
    return new HttpServerOptions()
        .setMaxInitialLineLength(MAX_HEAD_BYTES)
        .setMaxHeaderSize(MAX_HEAD_BYTES)
        .setMaxChunkSize(64 << 10)
        .setIdleTimeout(65)
        .setIdleTimeoutUnit(TimeUnit.MINUTES)
        .setHttp2ClearTextEnabled(false)
        .setHandle100ContinueAutomatically(true);
  }

  /** Starts a server for each core, and waits until they listen. */
  static void open(Vertx vertx, Address address, Supplier<Verticle> server) {
    var each = new DeploymentOptions().setInstances(Runtime.getRuntime().availableProcessors());
    try {
      vertx.deployVerticle(server, each).toCompletionStage().toCompletableFuture().join();
    } catch (CompletionException e) {
      throw Failure.of("cannot listen on " + address, e);
    }
  }
}
