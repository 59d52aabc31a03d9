package io.moorgate.login;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.nimbusds.oauth2.sdk.http.HTTPRequest;
import com.nimbusds.oauth2.sdk.http.HTTPResponse;
import io.moorgate.config.OidcProvider;
import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.ProxySettings;
import io.moorgate.http.Request;
import io.moorgate.http.Response;
import io.moorgate.http.TimeLimits;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import java.io.IOException;
import java.time.Duration;

/** Sends Nimbus's requests with our client. Its own has no time limit, and follows redirects. */
final class ProviderCalls implements AutoCloseable {
  private static final TimeLimits LIMITS = TimeLimits.within(Duration.ofSeconds(10));
  private static final int MAX_BYTES = 256 << 10;

  private final OutgoingHttp http;

  ProviderCalls(OidcProvider.Discovery source) {
    this.http = new OutgoingHttp(ProxySettings.fromEnvironment(), source.roots(), LIMITS);
  }

  /** The JSON with which a request must be answered. */
  JsonNode json(HTTPRequest request) {
    HTTPResponse response = send(request);
    if (response.getStatusCode() != 200) {
      throw new Failure(request.getURI() + " answers " + response.getStatusCode());
    }
    try {
      return Json.parse(response.getBody().getBytes(UTF_8));
    } catch (IllegalArgumentException e) {
      throw new Failure("the answer of " + request.getURI() + " is " + e.getMessage(), e);
    }
  }

  HTTPResponse send(HTTPRequest asked) {
    Request request =
        new Request(asked.getMethod().name(), asked.getURI())
            .withHeader("Accept", "application/json");
    if (asked.getAuthorization() != null) {
      request = request.withHeader("Authorization", asked.getAuthorization());
    }
    if (asked.getBody() != null) {
      byte[] form = asked.getBody().getBytes(UTF_8);
      request =
          request.withBody(
              "application/x-www-form-urlencoded", form.length, out -> out.write(form));
    }
    try (Response response = http.send(request)) {
      byte[] body = response.body().readNBytes(MAX_BYTES + 1);
      if (body.length > MAX_BYTES) {
        throw new IOException("the answer is larger than 256 KiB");
      }
      var answer = new HTTPResponse(response.status());
      answer.setHeader("Content-Type", "application/json");
      answer.setBody(new String(body, UTF_8));
      return answer;
    } catch (IOException e) {
      throw Failure.of("cannot call " + asked.getURI(), e);
    }
  }

  @Override
  public void close() {
    http.close();
  }
}
