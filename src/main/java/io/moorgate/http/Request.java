package io.moorgate.http;

import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * An outgoing request. It can be sent more than once.
 *
 * @param lengthy whether it is exempt from the client's limit on a whole call
 */
public record Request(
    String method, URI url, Map<String, String> headers, Optional<Body> body, boolean lengthy) {
  /** Writes a body from its start. */
  @FunctionalInterface
  public interface Writer {
    void writeTo(OutputStream out) throws IOException;
  }

  /** Content that is streamed, and never held. */
  public record Body(String mediaType, long length, Writer writer) {}

  public Request(String method, URI url) {
    this(method, url, Map.of(), Optional.empty(), false);
  }

  public Request to(URI other) {
    return new Request(method, other, headers, body, lengthy);
  }

  public Request withHeader(String name, String value) {
    var more = new HashMap<>(headers);
    more.put(name, value);
    return new Request(method, url, more, body, lengthy);
  }

  public Request withBody(String mediaType, long length, Writer writer) {
    return new Request(
        method, url, headers, Optional.of(new Body(mediaType, length, writer)), lengthy);
  }

  /** The same, for a response that may take any time as long as it does not fall silent. */
  public Request asLengthy() {
    return new Request(method, url, headers, body, true);
  }

  /** Leaves out the headers and the query, which may hold credentials. */
  @Override
  public String toString() {
    return method + " " + Origin.of(url) + url.getRawPath();
  }
}
