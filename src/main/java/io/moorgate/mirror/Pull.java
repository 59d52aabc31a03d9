package io.moorgate.mirror;

import io.moorgate.cache.Digest;
import io.moorgate.cache.Entry;
import io.moorgate.oci.Form;
import io.moorgate.oci.Host;
import io.moorgate.text.Failure;
import io.moorgate.threads.Unexpected;
import io.moorgate.web.Reply;
import io.netty.handler.codec.http2.Http2Error;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jboss.logging.Logger;

/** Answers one request that has been let in. */
record Pull(Host upstream, PullThrough mirror, Name name, HttpServerRequest request, Context loop) {
  private static final Logger LOG = Logger.getLogger(Pull.class);
  private static final String DIGEST = "Docker-Content-Digest";

  void answer(String query, Delivery delivery) {
    Future<?> answered =
        switch (name.kind()) {
          case MANIFESTS -> onLoop(mirror.manifest(name)).compose(this::send);
          case REFERRERS -> onLoop(mirror.referrers(name)).compose(this::send);
          case TAGS ->
              onLoop(mirror.tags(name, TagPage.parse(Form.parse(query))))
                  .onSuccess(reply -> reply.send(request.response()));
          case BLOBS ->
              isHead()
                  ? onLoop(mirror.blobs().size(name)).compose(this::describe)
                  : onLoop(mirror.blobs().get(name)).compose(blob -> send(blob, delivery));
        };
    answered.onFailure(this::fail);
  }

  private Future<Void> send(Document document) {
    Entry entry = document.entry();
    mirror.metrics().served(document.outcome(), isHead() ? 0 : entry.size());
    HttpServerResponse response =
        head(entry.digest(), entry.mediaType())
            .putHeader("Content-Length", Long.toString(entry.size()));
    return isHead() ? response.end() : response.end(Buffer.buffer(document.bytes()));
  }

  private Future<Void> describe(Blobs.Size size) {
    mirror.metrics().served(size.outcome(), 0);
    return blobHead().putHeader("Content-Length", Long.toString(size.bytes())).end();
  }

  private Future<Long> send(Blob blob, Delivery delivery) {
    return Future.succeededFuture()
        .compose(start -> delivery.send(blob, request, blobHead(), loop))
        .andThen(end -> blob.close())
        .onSuccess(bytes -> mirror.metrics().served(blob.outcome(), bytes));
  }

  private HttpServerResponse blobHead() {
    return head(name.digest().orElseThrow(), Blobs.MEDIA_TYPE).putHeader("Accept-Ranges", "bytes");
  }

  private HttpServerResponse head(Digest digest, String mediaType) {
    return request
        .response()
        .putHeader("Content-Type", mediaType)
        .putHeader("X-Content-Type-Options", "nosniff")
        .putHeader(DIGEST, digest.toString())
        .putHeader("ETag", "\"" + digest + "\"");
  }

  private void fail(Throwable failure) {
    HttpServerResponse response = request.response();
    Optional<Trouble> trouble = Trouble.in(failure);
    // Anything else that ends an answer half way is a client who has hung up.
    if (trouble.isPresent() || !(response.closed() || response.headWritten())) {
      Optional<Trouble.Kind> kind = trouble.map(Trouble::kind);
      mirror
          .metrics()
          .served(
              kind.equals(Optional.of(Trouble.Kind.NOT_FOUND)) ? Outcome.NOT_FOUND : Outcome.FAILED,
              0);
      if (!kind.equals(Optional.of(Trouble.Kind.NOT_FOUND))) {
        LOG.infof(
            "mirror of %s cannot serve %s: %s",
            upstream, name, Failure.explain(Unexpected.screen(failure)));
      }
    }
    if (response.headWritten()) {
      // The client is a byte short at least, so it cannot take this for the whole.
      response.reset(Http2Error.INTERNAL_ERROR.code());
    } else if (!response.closed()) {
      List.of("Content-Length", "Content-Range", DIGEST, "ETag")
          .forEach(response.headers()::remove);
      trouble
          .map(known -> known.reply(upstream, name.kind().unknown))
          .orElseGet(
              () ->
                  Reply.error(503, "the mirror cannot serve this just now; try again")
                      .with("Retry-After", "1"))
          .send(response);
    }
  }

  private boolean isHead() {
    return request.method().equals(HttpMethod.HEAD);
  }

  private <T> Future<T> onLoop(CompletableFuture<T> result) {
    return Future.fromCompletionStage(result, loop);
  }
}
