package io.moorgate.login;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.nimbusds.jwt.proc.BadJWTException;
import com.nimbusds.oauth2.sdk.AuthorizationCode;
import com.nimbusds.oauth2.sdk.AuthorizationCodeGrant;
import com.nimbusds.oauth2.sdk.ParseException;
import com.nimbusds.oauth2.sdk.ResponseType;
import com.nimbusds.oauth2.sdk.Scope;
import com.nimbusds.oauth2.sdk.TokenErrorResponse;
import com.nimbusds.oauth2.sdk.TokenRequest;
import com.nimbusds.oauth2.sdk.auth.ClientSecretBasic;
import com.nimbusds.oauth2.sdk.auth.ClientSecretPost;
import com.nimbusds.oauth2.sdk.auth.Secret;
import com.nimbusds.oauth2.sdk.http.HTTPRequest;
import com.nimbusds.oauth2.sdk.http.HTTPResponse;
import com.nimbusds.oauth2.sdk.id.ClientID;
import com.nimbusds.oauth2.sdk.id.Issuer;
import com.nimbusds.oauth2.sdk.id.State;
import com.nimbusds.oauth2.sdk.pkce.CodeChallengeMethod;
import com.nimbusds.oauth2.sdk.pkce.CodeVerifier;
import com.nimbusds.openid.connect.sdk.AuthenticationRequest;
import com.nimbusds.openid.connect.sdk.Nonce;
import com.nimbusds.openid.connect.sdk.OIDCTokenResponse;
import com.nimbusds.openid.connect.sdk.UserInfoRequest;
import com.nimbusds.openid.connect.sdk.token.OIDCTokens;
import com.nimbusds.openid.connect.sdk.validators.IDTokenClaimsVerifier;
import io.moorgate.config.OidcProvider;
import io.moorgate.config.SignInSettings;
import io.moorgate.identity.Claims;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.Randomness;
import io.moorgate.identity.UnverifiedJwt;
import io.moorgate.store.ClientSecret;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * OpenID Connect's code flow, with PKCE. It keeps none of the provider's tokens. Its methods block,
 * and fail with a {@link Failure} for the log.
 */
public final class CodeFlow implements AutoCloseable {
  private static final Duration ENDPOINTS_LAST = Duration.ofMinutes(5);
  private static final int CLOCK_SKEW_SECONDS = 60;

  /** What binds the provider's answer to the browser that asked. */
  public record Secrets(String verifier, String nonce) {
    public static Secrets random() {
      return new Secrets(Randomness.text(64), Randomness.text(32));
    }

    @Override
    public String toString() {
      return "the secrets of a sign-in";
    }
  }

  private record Known(OidcProvider.Discovery source, ProviderEndpoints endpoints, Instant read) {}

  private final OidcLogin tokens;
  private final Clock clock;
  private volatile @Nullable Known known;

  public CodeFlow(Clock clock) {
    this.tokens = new OidcLogin(clock);
    this.clock = clock;
  }

  /** Where to send the browser. */
  public URI start(SignInSettings settings, URI callback, String state, Secrets secrets) {
    var scope = new Scope("openid");
    settings.scopes().forEach(scope::add);
    return new AuthenticationRequest.Builder(
            ResponseType.CODE, scope, new ClientID(settings.provider().audience()), callback)
        .endpointURI(endpoints(settings).authorization())
        .state(new State(state))
        .nonce(new Nonce(secrets.nonce))
        .codeChallenge(new CodeVerifier(secrets.verifier), CodeChallengeMethod.S256)
        .build()
        .toURI();
  }

  /** What the provider says of the person for whom it has issued this code. */
  public Claims finish(
      SignInSettings settings,
      Optional<ClientSecret> secret,
      URI callback,
      String code,
      Secrets secrets) {
    ProviderEndpoints endpoints = endpoints(settings);
    var grant =
        new AuthorizationCodeGrant(
            new AuthorizationCode(code), callback, new CodeVerifier(secrets.verifier));
    try (var calls = new ProviderCalls(settings.provider().discovery())) {
      OIDCTokens issued = tokensIn(calls.send(tokenRequest(settings, endpoints, secret, grant)));
      Claims claims = verified(settings.provider(), issued, secrets);
      // Okta and GitLab keep some claims out of the ID token.
      if (endpoints.userInfo().isEmpty()
          || (claims.text(settings.nameClaim()).isPresent()
              && claims.has(settings.groupsClaim()))) {
        return claims;
      }
      JsonNode more =
          calls.json(
              new UserInfoRequest(endpoints.userInfo().get(), issued.getAccessToken())
                  .toHTTPRequest());
      if (!more.path("sub").equals(claims.json().path("sub"))) {
        throw new Failure("its userinfo is about someone else");
      }
      return new Claims(((ObjectNode) more).setAll((ObjectNode) claims.json()));
    }
  }

  private static HTTPRequest tokenRequest(
      SignInSettings settings,
      ProviderEndpoints endpoints,
      Optional<ClientSecret> given,
      AuthorizationCodeGrant grant) {
    var client = new ClientID(settings.provider().audience());
    return given
        .map(secret -> new Secret(secret.text()))
        .map(
            secret ->
                endpoints.secretInForm()
                    ? new ClientSecretPost(client, secret)
                    : new ClientSecretBasic(client, secret))
        .map(proof -> new TokenRequest.Builder(endpoints.token(), proof, grant))
        .orElseGet(() -> new TokenRequest.Builder(endpoints.token(), client, grant))
        .build()
        .toHTTPRequest();
  }

  private static OIDCTokens tokensIn(HTTPResponse response) {
    try {
      if (response.getStatusCode() != 200) {
        String error = TokenErrorResponse.parse(response).getErrorObject().getCode();
        throw new Failure(
            "it refuses the code: %s (HTTP %d)"
                .formatted(
                    Quote.line(requireNonNullElse(error, "no reason")), response.getStatusCode()));
      }
      return OIDCTokenResponse.parse(response).getOIDCTokens();
    } catch (ParseException e) {
      // Its message may quote a token.
      throw new Failure("its answer holds no tokens");
    }
  }

  private Claims verified(OidcProvider provider, OIDCTokens issued, Secrets secrets) {
    UnverifiedJwt token =
        Optional.ofNullable(issued.getIDTokenString())
            .flatMap(UnverifiedJwt::parse)
            .orElseThrow(() -> new Failure("its answer holds no signed ID token"));
    String issuer =
        token
            .claims()
            .text("iss")
            .filter("accounts.google.com"::equals)
            .filter(bare -> provider.issuer().equals("https://" + bare))
            .orElse(provider.issuer());
    // The `when` is asked later, of these claims and those of userinfo together.
    var signer =
        new OidcProvider(
            provider.name(),
            issuer,
            provider.audience(),
            Optional.empty(),
            provider.keys(),
            provider.discovery());
    LoginResult signed = tokens.check(signer, token).join();
    if (signed instanceof LoginResult.Refused refused) {
      throw new Failure(refused.reason());
    } else if (signed instanceof LoginResult.Unavailable trouble) {
      throw new Failure(trouble.reason());
    }
    try {
      new IDTokenClaimsVerifier(
              new Issuer(issuer),
              new ClientID(provider.audience()),
              new Nonce(secrets.nonce),
              CLOCK_SKEW_SECONDS)
          .verify(issued.getIDToken().getJWTClaimsSet(), null);
    } catch (BadJWTException | java.text.ParseException e) {
      throw new Failure("the ID token is not for this sign-in: " + Quote.line("" + e.getMessage()));
    }
    if (!token.claims().text("azp").orElse(provider.audience()).equals(provider.audience())) {
      throw new Failure("the ID token was issued to another client");
    }
    return token.claims();
  }

  private ProviderEndpoints endpoints(SignInSettings settings) {
    OidcProvider.Discovery source = settings.provider().discovery();
    Known last = known;
    if (last != null
        && last.source.equals(source)
        && Duration.between(last.read, clock.instant()).abs().compareTo(ENDPOINTS_LAST) < 0) {
      return last.endpoints;
    }
    try (var calls = new ProviderCalls(source)) {
      JsonNode document = calls.json(new HTTPRequest(HTTPRequest.Method.GET, source.document()));
      ProviderEndpoints found = ProviderEndpoints.parse(document, source);
      known = new Known(source, found, clock.instant());
      return found;
    }
  }

  @Override
  public void close() {
    tokens.close();
  }
}
