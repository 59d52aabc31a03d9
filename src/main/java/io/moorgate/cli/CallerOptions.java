package io.moorgate.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.access.SimulatedCaller;
import io.moorgate.config.Callers;
import io.moorgate.identity.Claims;
import io.moorgate.os.LocalFiles;
import io.moorgate.text.Json;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say whom {@code can-i} is to imagine. */
final class CallerOptions {
  @Option(
      names = "--as",
      required = true,
      paramLabel = "SUBJECT",
      description =
          "anonymous, user:NAME, group:NAME, namespace:NAME, serviceaccount:NS/NAME or oidc:NAME.")
  String subject;

  @Option(
      names = "--claim",
      paramLabel = "NAME=TEXT",
      description = "A claim of the caller's token.")
  Map<String, String> claims = new LinkedHashMap<>();

  @Option(names = "--claims", paramLabel = "FILE", description = "Its claims, as a JSON object.")
  @Nullable Path claimsFile;

  @Option(
      names = "--token",
      paramLabel = "NAME",
      description = "The access token that the user logs in with.")
  @Nullable String token;

  @Option(
      names = "--from",
      paramLabel = "ADDRESS",
      description = "The caller's address (default: one that no rule or token names).")
  @Nullable String from;

  SimulatedCaller caller() {
    return new SimulatedCaller(
        Callers.parse(subject, claims(), Set.of()), Optional.ofNullable(token));
  }

  /** Empty if none is given. */
  String address() {
    return from == null ? "" : Callers.address(from);
  }

  private Claims claims() {
    if (!((claimsFile == null ? Json.object() : Json.parse(LocalFiles.readText(claimsFile)))
        instanceof ObjectNode all)) {
      throw new IllegalArgumentException(claimsFile + " does not hold a JSON object");
    }
    claims.forEach(all::put);
    return new Claims(all);
  }
}
