package io.moorgate.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.Request;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Identity;
import io.moorgate.identity.Randomness;
import io.moorgate.oci.Host;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.security.cert.CertificateException;
import java.util.Base64;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;

/** One run of {@code moorgate login}: the address to open, and the password that its code buys. */
public final class BrowserLogin {
  /** A password, and when it stops working. */
  public record Issued(Credentials.Password login, String expires) {}

  private final OutgoingHttp http;
  private final Host host;
  private final URI pages;
  private final String verifier = Randomness.text(64);

  /**
   * Finds the pages of a registry's Moorgate, which are where its realm is.
   *
   * @param plain whether to do without TLS. On loopback that needs no asking
   */
  public BrowserLogin(OutgoingHttp http, Host host, boolean plain) {
    this.http = http;
    this.host = host;
    this.pages = realmOf(plain).resolve("/ui/");
    try (RegistryResponse response = send(new Request("GET", pages.resolve("login")))) {
      if (response.status() != 200) {
        throw new Failure(
            "there is no sign-in at %s (HTTP %d); it takes `signIn` or `console: true` in moorgate.yaml, and a route to /ui/"
                .formatted(pages, response.status()));
      }
    } catch (IOException e) {
      throw Failure.of("cannot reach " + pages, e);
    }
  }

  private URI realmOf(boolean plain) {
    URI root = URI.create((plain ? "http://" : "https://") + host + "/v2/");
    try (RegistryResponse response = send(new Request("GET", root))) {
      var endpoint = new RegistryEndpoint(host, root, false, Optional::empty, Optional::empty);
      return response
          .challenge()
          .filter(challenge -> challenge.scheme() == Challenge.Scheme.BEARER)
          .map(new RegistryLogin(http, endpoint)::realmOf)
          .orElse(root);
    } catch (IOException e) {
      if (!plain && host.isLoopback() && !isUntrusted(e)) {
        return realmOf(true);
      }
      throw Failure.of("cannot reach " + host, e);
    }
  }

  private static boolean isUntrusted(Throwable problem) {
    return Stream.iterate(problem, Objects::nonNull, Throwable::getCause)
        .anyMatch(CertificateException.class::isInstance);
  }

  /** The address for a browser that is to show the code. */
  public URI address() {
    return pages.resolve(
        "cli?challenge="
            + Base64.getUrlEncoder().withoutPadding().encodeToString(DigestUtils.sha256(verifier)));
  }

  /** The address for a browser that is to bring it to this port of loopback. */
  public URI address(int port, String state) {
    return URI.create(address() + "&port=" + port + "&state=" + state);
  }

  public Issued redeem(String code) {
    byte[] form =
        "host=%s&verifier=%s&code=%s"
            .formatted(
                URLEncoder.encode(host.toString(), UTF_8), verifier, URLEncoder.encode(code, UTF_8))
            .getBytes(UTF_8);
    Request request =
        new Request("POST", pages.resolve("cli/password"))
            .withBody("application/x-www-form-urlencoded", form.length, out -> out.write(form));
    try (RegistryResponse response = send(request)) {
      if (response.status() != 200) {
        throw new Failure("cannot log in: " + Quote.line(response.error().message()));
      }
      JsonNode answer = response.json();
      String user = answer.path("username").asText();
      String password = answer.path("password").asText();
      if (!Identity.User.isValidName(user) || !AccessToken.isSecret(password)) {
        throw new Failure("cannot log in: the answer holds no login");
      }
      return new Issued(
          new Credentials.Password(user, password), Quote.line(answer.path("expires").asText()));
    } catch (IOException e) {
      throw Failure.of("cannot log in", e);
    }
  }

  private RegistryResponse send(Request request) throws IOException {
    return new RegistryResponse(request.url(), http.send(request));
  }
}
