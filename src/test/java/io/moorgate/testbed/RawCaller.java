package io.moorgate.testbed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersDecoder;
import io.netty.handler.codec.http2.DefaultHttp2HeadersEncoder;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameTypes;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;

/** A connection that sends exactly the bytes that it is given, as HTTP/1 text or HTTP/2 frames. */
public final class RawCaller implements AutoCloseable {
  private static final int END_STREAM = 1;
  private static final int END_HEADERS = 4;
  private static final int PRIORITY = 32;
  private static final int MAX_FRAME = 16 << 10;

  private final Socket socket;
  private final DataInputStream in;
  private final DefaultHttp2HeadersEncoder encoder = new DefaultHttp2HeadersEncoder();
  private final DefaultHttp2HeadersDecoder decoder = new DefaultHttp2HeadersDecoder();

  public RawCaller(Socket socket) throws IOException {
    this.socket = socket;
    socket.setSoTimeout(90_000);
    this.in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
  }

  /** The head of a POST whose body has this length. */
  public static String post(String path, int length) {
    return "POST " + path + " HTTP/1.1\r\nHost: x\r\nContent-Length: " + length + "\r\n\r\n";
  }

  public RawCaller send(String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    return this;
  }

  /** Sends, and tells whether the other side still has the connection open. */
  public boolean offer(String text) {
    try {
      send(text);
      return true;
    } catch (IOException closed) {
      return false;
    }
  }

  /** The next HTTP/1 response, or nothing if the connection ends first. */
  public String response() throws IOException {
    var head = new StringBuilder();
    try {
      while (head.indexOf("\r\n\r\n") < 0) {
        head.append((char) in.readUnsignedByte());
      }
    } catch (EOFException | SocketException | SSLException ended) {
      return "";
    }
    Matcher length = Pattern.compile("(?i)content-length: (\\d+)").matcher(head);
    return head
        + new String(in.readNBytes(length.find() ? Integer.parseInt(length.group(1)) : 0), UTF_8);
  }

  /** Begins HTTP/2, with this many bytes of window for each answer. */
  public RawCaller http2(int window) throws IOException {
    byte[] settings = ByteBuffer.allocate(6).putShort((short) 4).putInt(window).array();
    return send("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n").frame(Http2FrameTypes.SETTINGS, 0, 0, settings);
  }

  /**
   * Opens a stream; {@code headers} are names and values in turn. A POST is left open for its body.
   */
  public RawCaller open(int stream, String method, String path, String... headers)
      throws IOException, Http2Exception {
    var head =
        new DefaultHttp2Headers().method(method).path(path).scheme("http").authority("localhost");
    for (int i = 0; i < headers.length; i += 2) {
      head.add(headers[i], headers[i + 1]);
    }
    var block = Unpooled.buffer();
    encoder.encodeHeaders(stream, head, block);
    byte type = Http2FrameTypes.HEADERS;
    int flags = method.equals("POST") ? 0 : END_STREAM;
    while (block.isReadable()) {
      var piece = new byte[Math.min(MAX_FRAME, block.readableBytes())];
      block.readBytes(piece);
      frame(type, flags | (block.isReadable() ? 0 : END_HEADERS), stream, piece);
      type = Http2FrameTypes.CONTINUATION;
      flags = 0;
    }
    return this;
  }

  public RawCaller frame(byte type, int flags, int stream, byte[] payload) throws IOException {
    var frame =
        ByteBuffer.allocate(9 + payload.length)
            .putInt(payload.length << 8 | type)
            .put((byte) flags);
    socket.getOutputStream().write(frame.putInt(stream).put(payload).array());
    return this;
  }

  /** What next happens in HTTP/2: a status, {@code reset}, or the words of a GOAWAY. */
  public String event() throws IOException, Http2Exception {
    while (true) {
      int lengthAndType = in.readInt();
      int priority = (in.readByte() & PRIORITY) == 0 ? 0 : 5;
      int stream = in.readInt();
      byte[] payload = in.readNBytes(lengthAndType >>> 8);
      byte type = (byte) lengthAndType;
      if (type == Http2FrameTypes.HEADERS) {
        return decoder
            .decodeHeaders(stream, Unpooled.wrappedBuffer(payload).skipBytes(priority))
            .status()
            .toString();
      } else if (type == Http2FrameTypes.RST_STREAM) {
        return "reset";
      } else if (type == Http2FrameTypes.GO_AWAY) {
        return new String(payload, 8, payload.length - 8, UTF_8);
      }
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
