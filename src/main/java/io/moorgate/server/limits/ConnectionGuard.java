package io.moorgate.server.limits;

import io.netty.buffer.ByteBuf;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.codec.http.HttpResponseEncoder;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.ssl.SslHandler;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Holds one connection to the limits. It stands before the HTTP codec, because Vert.x tells of a
 * client only once a whole head has arrived. One timer ticks for the connection's life, so a
 * request needs none.
 */
final class ConnectionGuard extends ChannelDuplexHandler {
  private static final int BUFFER_BYTES = 16 << 10;

  /** A socket that is closed on unread bytes is reset, which can destroy the refusal on its way. */
  private static final int LINGER_SECONDS = 2;

  private final ConnectionLimits limits;
  private final Channel channel;
  private final Cargo cargo;
  private @Nullable OpenRequests requests;
  private long reportedWeight;
  private int secondsStalled;
  private volatile long lastUsed = System.nanoTime();
  private volatile boolean arriving;
  private volatile boolean dismissed;

  ConnectionGuard(ConnectionLimits limits, Channel channel, Cargo cargo) {
    this.limits = limits;
    this.cargo = cargo;
    this.channel = channel;
  }

  /** Joins a pipeline that Vert.x has set up. */
  void install() {
    // Small buffers would hold a layer to a fraction of the network's speed.
    if (cargo == Cargo.NONE) {
      channel
          .config()
          .setRecvByteBufAllocator(new AdaptiveRecvByteBufAllocator(64, 2048, BUFFER_BYTES))
          .setWriteBufferWaterMark(new WriteBufferWaterMark(BUFFER_BYTES / 2, BUFFER_BYTES))
          // The kernel would take megabytes for a client that never reads, and charge the
          // container.
          .setOption(ChannelOption.SO_SNDBUF, 2 * BUFFER_BYTES);
    }
    ChannelHandlerContext tls = channel.pipeline().context(SslHandler.class);
    if (tls == null) {
      channel.pipeline().addFirst(this);
    } else {
      channel.pipeline().addAfter(tls.name(), null, this);
    }
    var timer = channel.eventLoop().scheduleWithFixedDelay(this::tick, 1, 1, TimeUnit.SECONDS);
    limits.add(this);
    var unused =
        channel
            .closeFuture()
            .addListener(
                closed -> {
                  timer.cancel(false);
                  limits.remove(this);
                });
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    var bytes = (ByteBuf) message;
    // The first bytes make Vert.x choose a codec, and must not carry a request past us meanwhile.
    while (requests == null && !dismissed && !findCodec() && bytes.isReadable()) {
      context.fireChannelRead(bytes.readRetainedSlice(1));
    }
    if (requests == null || dismissed || !bytes.isReadable()) {
      bytes.release();
      return;
    }
    requests.arrived(bytes);
    context.fireChannelRead(bytes);
    report();
  }

  private boolean findCodec() {
    ChannelPipeline pipeline = channel.pipeline();
    ChannelHandlerContext http1 = pipeline.context(HttpResponseEncoder.class);
    Http2ConnectionHandler http2 = pipeline.get(Http2ConnectionHandler.class);
    if (http1 != null) {
      var found = new Http1Requests(this, cargo);
      pipeline.addAfter(http1.name(), null, found);
      requests = found;
    } else if (http2 != null && !http2.equals(http2.decoder().frameListener())) {
      // The codec listens to itself until the client's settings are in.
      var found = new Http2Requests(this, http2, cargo);
      found.install();
      requests = found;
    }
    return requests != null;
  }

  @Override
  public void flush(ChannelHandlerContext context) {
    context.flush();
    if (isTransferring()) {
      secondsStalled = 0;
    }
    report();
  }

  /** A request that is answered in the read that brought it changes nothing, and takes no lock. */
  private void report() {
    if (requests != null && channel.isActive()) {
      // Whoever sends a layer waits for each piece to be taken.
      boolean piling = !channel.isWritable() && !requests.isTransferring();
      long weight = requests.weight() + (piling ? channel.bytesBeforeWritable() : 0);
      if (weight != reportedWeight) {
        reportedWeight = weight;
        arriving = requests.isArriving();
        limits.weigh(this, weight);
      }
    }
  }

  private void tick() {
    boolean stalled = requests == null || !channel.isWritable();
    secondsStalled = stalled ? secondsStalled + 1 : 0;
    int patience = OpenRequests.PATIENCE_SECONDS;
    if (isTransferring()) {
      patience = Cargo.PATIENCE_SECONDS;
      used();
    }
    if (secondsStalled > patience || (requests != null && requests.tick())) {
      dismiss(Refusal.SLOW);
    }
    report();
  }

  private boolean isTransferring() {
    return requests != null && requests.isTransferring();
  }

  /** Says why, and ends the connection. Any thread may call it. */
  void dismiss(Refusal refusal) {
    if (limits.writeOff(this)) {
      dismissed = true;
      channel.eventLoop().execute(() -> takeLeave(refusal));
    }
  }

  private void takeLeave(Refusal refusal) {
    ChannelHandlerContext context = contextOf(this);
    if (context == null || requests == null || !channel.isWritable()) {
      hangUp();
      return;
    }
    requests.explain(refusal, context);
    context.flush();
    // Vert.x lets go of the requests now, and not when the socket closes.
    requests = null;
    context.fireChannelInactive();
    while (channel.isOpen() && !equals(channel.pipeline().last())) {
      channel.pipeline().removeLast();
    }
    channel.config().setAutoRead(true);
    var unused = channel.eventLoop().schedule(this::hangUp, LINGER_SECONDS, TimeUnit.SECONDS);
  }

  /** Closes the socket soon, without waiting for any handler's goodbye. */
  void hangUp() {
    channel.eventLoop().execute(() -> channel.unsafe().close(channel.voidPromise()));
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (dismissed) {
      hangUp();
    } else {
      context.fireExceptionCaught(cause);
    }
  }

  ChannelHandlerContext contextOf(ChannelHandler handler) {
    return channel.pipeline().context(handler);
  }

  void used() {
    lastUsed = System.nanoTime();
  }

  /** When its last request began, by {@link System#nanoTime}. */
  long lastUsed() {
    return lastUsed;
  }

  boolean isArriving() {
    return arriving;
  }

  /** False while answers pile up that it has not taken. */
  boolean isReading() {
    return channel.isWritable();
  }

  boolean isDismissed() {
    return dismissed;
  }
}
