package io.moorgate.registry;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.http.Response;
import io.moorgate.oci.Content;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A registry's response. Trouble that may pass is an {@link IOException}; the rest is final. */
public record RegistryResponse(URI url, Response response) implements Closeable {
  private static final int MAX_ERROR_BYTES = 64 << 10;
  private static final Pattern NEXT = Pattern.compile("<([^>]*)>\\s*;\\s*rel=\"?next");

  public int status() {
    return response.status();
  }

  boolean isRedirect() {
    return Set.of(301, 302, 303, 307, 308).contains(status());
  }

  public Optional<String> header(String name) {
    return response.header(name);
  }

  /** Where the next page of a list is. */
  public Optional<URI> nextPage(RegistryEndpoint endpoint) {
    return header("Link")
        .map(NEXT::matcher)
        .filter(Matcher::find)
        .map(link -> endpoint.resolve(url, link.group(1)));
  }

  public Optional<Challenge> challenge() {
    return Challenge.choose(response.headers("WWW-Authenticate"));
  }

  public InputStream body() throws IOException {
    return response.body();
  }

  byte[] bytes() throws IOException {
    byte[] bytes = body().readNBytes(Content.MAX_DOCUMENT_BYTES + 1);
    if (bytes.length > Content.MAX_DOCUMENT_BYTES) {
      throw new Failure("the registry's answer is larger than 8 MiB");
    }
    return bytes;
  }

  JsonNode json() throws IOException {
    try {
      return Json.parse(bytes());
    } catch (IllegalArgumentException e) {
      throw new Failure("the registry's answer is " + e.getMessage(), e);
    }
  }

  /** The body, or an empty object for one that is not JSON, such as a proxy's page. */
  public JsonNode jsonOrEmpty() throws IOException {
    try {
      int limit = status() == 200 ? Content.MAX_DOCUMENT_BYTES : MAX_ERROR_BYTES;
      return Json.parse(body().readNBytes(limit));
    } catch (IllegalArgumentException e) {
      return Json.object();
    }
  }

  /**
   * This response, if it has the status.
   *
   * @param job completes "cannot ..."
   */
  RegistryResponse expect(int status, String job) throws IOException {
    if (status() != status) {
      throw error().asFailure(job);
    }
    return this;
  }

  public RegistryError error() throws IOException {
    JsonNode first = jsonOrEmpty().at("/errors/0");
    String plain = response.reason().isEmpty() ? "refused" : response.reason();
    return new RegistryError(
        status(), first.path("code").asText(), first.path("message").asText(plain));
  }

  @Override
  public void close() {
    response.close();
  }
}
