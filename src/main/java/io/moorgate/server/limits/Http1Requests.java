package io.moorgate.server.limits;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.moorgate.web.Reply;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import io.netty.util.ReferenceCountUtil;

/** Follows HTTP/1 messages, from between Netty's codec and Vert.x. */
final class Http1Requests extends ChannelDuplexHandler implements OpenRequests {
  private static final int MAX_UNANSWERED = 64;
  private static final int USUAL_LINES = 64;

  private final ConnectionGuard guard;
  private final Cargo cargo;
  private long weight;
  private int linesOfLastRead;
  private int unanswered;
  private boolean arriving = true;
  private boolean inBody;
  private boolean answering;

  /** A connection that is older than the guard may be in the middle of a request. */
  private long roomInBody = MAX_BODY_BYTES;

  private int seconds;

  /** Whether the last request is about a layer, and whether its body may be one. */
  private boolean transfer;

  private boolean upload;

  Http1Requests(ConnectionGuard guard, Cargo cargo) {
    this.guard = guard;
    this.cargo = cargo;
  }

  @Override
  public void arrived(ByteBuf bytes) {
    // A layer is passed on as it comes, and weighs nothing.
    if (isUploading()) {
      return;
    }
    arriving = true;
    linesOfLastRead = linesIn(bytes);
    weight += bytes.readableBytes() + (long) linesOfLastRead * HEADER_WEIGHT;
  }

  private static int linesIn(ByteBuf bytes) {
    int lines = 0;
    int at = bytes.readerIndex();
    while ((at = bytes.indexOf(at, bytes.writerIndex(), (byte) '\n') + 1) > 0) {
      lines++;
    }
    return lines;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    if (message instanceof HttpRequest head) {
      begin(head);
    } else if (message instanceof HttpContent piece) {
      take(piece);
    }
    if (guard.isDismissed()) {
      ReferenceCountUtil.release(message);
    } else {
      context.fireChannelRead(message);
    }
  }

  private void begin(HttpRequest head) {
    guard.used();
    unanswered++;
    arriving = true;
    inBody = true;
    transfer = cargo.sends(head.uri());
    upload = cargo.receives(head.uri());
    roomInBody = upload ? Long.MAX_VALUE : OpenRequests.maxBody(head.uri());
    // An upgrade to HTTP/2, which RFC 9113 has dropped, would clear the pipeline of its guards.
    head.headers().remove(HttpHeaderNames.UPGRADE);
    Throwable fault = head.decoderResult().cause();
    if (fault instanceof TooLongHttpLineException) {
      guard.dismiss(Refusal.LONG_LINE);
    } else if (fault instanceof TooLongHttpHeaderException) {
      guard.dismiss(Refusal.LARGE_HEAD);
    } else if (fault == null && HttpUtil.getContentLength(head, 0L) > roomInBody) {
      guard.dismiss(Refusal.LARGE_BODY);
    } else if (unanswered > MAX_UNANSWERED || !guard.isReading()) {
      guard.dismiss(Refusal.PIPELINED);
    }
  }

  private void take(HttpContent piece) {
    if (upload) {
      seconds = 0;
    } else if (piece.content().isReadable()) {
      // The lines of a body are no headers.
      int lines = linesIn(piece.content());
      linesOfLastRead -= lines;
      weight -= (long) lines * HEADER_WEIGHT;
      roomInBody -= piece.content().readableBytes();
    }
    if (roomInBody < 0) {
      guard.dismiss(Refusal.LARGE_BODY);
    } else if (piece instanceof LastHttpContent && !guard.isDismissed()) {
      arriving = false;
      inBody = false;
      seconds = 0;
      settle();
    }
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    if (message instanceof HttpObject) {
      answering = !(message instanceof LastHttpContent);
    }
    if (message instanceof LastHttpContent
        && !(message instanceof HttpResponse interim && interim.status().code() < 200)) {
      unanswered = Math.max(0, unanswered - 1);
      settle();
    }
    var unused = context.write(message, promise);
  }

  private void settle() {
    if (unanswered == 0 && !arriving) {
      // The read that ended this request may have begun the head of another.
      weight = linesOfLastRead > USUAL_LINES ? (long) linesOfLastRead * HEADER_WEIGHT : 0;
    }
  }

  @Override
  public long weight() {
    return Math.max(0, weight);
  }

  @Override
  public boolean isArriving() {
    return arriving;
  }

  @Override
  public boolean tick() {
    return arriving && ++seconds > (isUploading() ? Cargo.PATIENCE_SECONDS : PATIENCE_SECONDS);
  }

  private boolean isUploading() {
    return upload && inBody;
  }

  @Override
  public boolean isTransferring() {
    return transfer && (unanswered > 0 || !guard.isReading());
  }

  @Override
  public void explain(Refusal refusal, ChannelHandlerContext context) {
    // With no question open, the client would take this for the answer to its next one.
    // In the middle of an answer, it would take this for more of that.
    if (!answering && (unanswered > 0 || (arriving && !inBody))) {
      String body = Reply.error(refusal.status, refusal.message).body();
      String response =
          String.join(
              "\r\n",
              "HTTP/1.1 " + HttpResponseStatus.valueOf(refusal.status),
              "Content-Type: application/json",
              "Content-Length: " + body.length(),
              refusal.status == 503 ? "Retry-After: 1\r\nConnection: close" : "Connection: close",
              "",
              body);
      var unused = context.write(Unpooled.copiedBuffer(response, UTF_8));
    }
  }
}
