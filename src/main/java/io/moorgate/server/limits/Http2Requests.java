package io.moorgate.server.limits;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2ConnectionAdapter;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameListenerDecorator;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2Stream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Follows HTTP/2 streams, from between Netty's codec and Vert.x. */
final class Http2Requests extends Http2FrameListenerDecorator implements OpenRequests {
  /** Stands for the answer too, which waits in memory while the client's window is shut. */
  private static final int STREAM_WEIGHT = 8 << 10;

  private static final class Exchange {
    long weight = STREAM_WEIGHT;
    long roomInBody;
    boolean arriving = true;
    boolean transfer;
    int seconds;
  }

  private final ConnectionGuard guard;
  private final Http2ConnectionHandler codec;
  private final Map<Integer, Exchange> open = new HashMap<>();
  private final Cargo cargo;
  private long weightOfStreams;
  private int arrivingStreams;
  private int transfers;

  /** Bytes since the last whole frame. */
  private long loose;

  private int secondsLoose;

  Http2Requests(ConnectionGuard guard, Http2ConnectionHandler codec, Cargo cargo) {
    super(codec.decoder().frameListener());
    this.guard = guard;
    this.codec = codec;
    this.cargo = cargo;
  }

  void install() {
    codec.decoder().frameListener(this);
    codec
        .connection()
        .addListener(
            new Http2ConnectionAdapter() {
              @Override
              public void onStreamClosed(Http2Stream stream) {
                Exchange closed = open.remove(stream.id());
                if (closed != null) {
                  weightOfStreams -= closed.weight;
                  arrivingStreams -= closed.arriving ? 1 : 0;
                  transfers -= closed.transfer ? 1 : 0;
                }
              }
            });
  }

  @Override
  public void arrived(ByteBuf bytes) {
    loose += bytes.readableBytes();
  }

  private void framed() {
    loose = 0;
    secondsLoose = 0;
  }

  @Override
  public void onHeadersRead(
      ChannelHandlerContext context, int id, Http2Headers headers, int padding, boolean last)
      throws Http2Exception {
    if (accepts(context, id, headers, last)) {
      super.onHeadersRead(context, id, headers, padding, last);
    }
  }

  @Override
  public void onHeadersRead(
      ChannelHandlerContext context,
      int id,
      Http2Headers headers,
      int parent,
      short priority,
      boolean exclusive,
      int padding,
      boolean last)
      throws Http2Exception {
    if (accepts(context, id, headers, last)) {
      super.onHeadersRead(context, id, headers, parent, priority, exclusive, padding, last);
    }
  }

  private boolean accepts(
      ChannelHandlerContext context, int id, Http2Headers headers, boolean last) {
    guard.used();
    Exchange exchange = open.get(id);
    if (exchange == null) {
      exchange = new Exchange();
      exchange.roomInBody = OpenRequests.maxBody(requireNonNullElse(headers.path(), ""));
      exchange.transfer = cargo.sends(requireNonNullElse(headers.path(), ""));
      transfers += exchange.transfer ? 1 : 0;
      open.put(id, exchange);
      weightOfStreams += exchange.weight;
      arrivingStreams++;
    }
    long weight = 0;
    for (Map.Entry<CharSequence, CharSequence> header : headers) {
      weight += header.getKey().length() + header.getValue().length() + HEADER_WEIGHT;
    }
    grow(exchange, weight, last);
    return fits(context, id, headers.getLong(HttpHeaderNames.CONTENT_LENGTH, 0), exchange);
  }

  @Override
  public int onDataRead(
      ChannelHandlerContext context, int id, ByteBuf data, int padding, boolean last)
      throws Http2Exception {
    int size = data.readableBytes();
    Exchange exchange = open.get(id);
    if (exchange == null || !fits(context, id, size, exchange)) {
      framed();
      return size + padding;
    }
    exchange.roomInBody -= size;
    grow(exchange, size, last);
    return super.onDataRead(context, id, data, padding, last);
  }

  private void grow(Exchange exchange, long weight, boolean last) {
    framed();
    exchange.weight += weight;
    weightOfStreams += weight;
    if (last) {
      exchange.arriving = false;
      exchange.seconds = 0;
      arrivingStreams--;
    }
  }

  private boolean fits(ChannelHandlerContext context, int id, long bytes, Exchange exchange) {
    boolean fits = bytes <= exchange.roomInBody;
    if (!fits) {
      refuse(context, id, Refusal.LARGE_BODY);
    }
    return fits;
  }

  /** Ends one stream alone, since a proxy's other streams belong to other people. */
  private void refuse(ChannelHandlerContext context, int id, Refusal refusal) {
    boolean answered = codec.connection().stream(id).isHeadersSent();
    if (!answered) {
      var head = new DefaultHttp2Headers().status(String.valueOf(refusal.status));
      var unused = codec.encoder().writeHeaders(context, id, head, 0, true, context.newPromise());
    }
    Http2Error code = answered ? Http2Error.CANCEL : Http2Error.NO_ERROR;
    var unused = codec.resetStream(context, id, code.code(), context.newPromise());
    codec.flush(context);
  }

  @Override
  public void onSettingsRead(ChannelHandlerContext context, Http2Settings settings)
      throws Http2Exception {
    framed();
    super.onSettingsRead(context, settings);
  }

  @Override
  public void onSettingsAckRead(ChannelHandlerContext context) throws Http2Exception {
    framed();
    super.onSettingsAckRead(context);
  }

  @Override
  public void onPingRead(ChannelHandlerContext context, long data) throws Http2Exception {
    framed();
    super.onPingRead(context, data);
  }

  @Override
  public void onWindowUpdateRead(ChannelHandlerContext context, int id, int increment)
      throws Http2Exception {
    framed();
    super.onWindowUpdateRead(context, id, increment);
  }

  @Override
  public void onRstStreamRead(ChannelHandlerContext context, int id, long code)
      throws Http2Exception {
    framed();
    super.onRstStreamRead(context, id, code);
  }

  @Override
  public long weight() {
    return loose + weightOfStreams;
  }

  @Override
  public boolean isArriving() {
    return loose > 0 || arrivingStreams > 0;
  }

  @Override
  public boolean isTransferring() {
    return transfers > 0;
  }

  @Override
  public boolean tick() {
    for (Integer id : List.copyOf(open.keySet())) {
      Exchange exchange = open.get(id);
      // An open stream that has its answer is one whose client does not read. Whoever sends
      // a layer keeps the time for it.
      if (exchange != null
          && (exchange.arriving
              || (!exchange.transfer && codec.connection().stream(id).isHeadersSent()))
          && ++exchange.seconds > PATIENCE_SECONDS) {
        refuse(guard.contextOf(codec), id, Refusal.SLOW);
      }
    }
    return loose > 0 && ++secondsLoose > PATIENCE_SECONDS;
  }

  @Override
  public void explain(Refusal refusal, ChannelHandlerContext context) {
    var unused =
        codec
            .encoder()
            .frameWriter()
            .writeGoAway(
                context,
                codec.connection().remote().lastStreamCreated(),
                Http2Error.ENHANCE_YOUR_CALM.code(),
                Unpooled.copiedBuffer(refusal.message, UTF_8),
                context.newPromise());
  }
}
