package io.moorgate.console;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.identity.Randomness;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Json;
import java.time.Instant;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * What a browser holds of its session. It counts only while the person's record lists the session.
 *
 * @param password stands for a local user's hash, so that a new one ends the session
 * @param formToken what each of the session's forms must send back
 */
record Ticket(String name, String session, String password, String formToken, Instant issued) {
  static Ticket issue(String name, Snapshot state, Instant now) {
    return new Ticket(name, Randomness.text(16), passwordOf(name, state), Randomness.text(32), now);
  }

  static String passwordOf(String name, Snapshot state) {
    return state
        .users()
        .find(name)
        .map(user -> DigestUtils.sha256Hex(user.hash().text()).substring(0, 16))
        .orElse("");
  }

  static Ticket read(JsonNode json) {
    return new Ticket(
        json.path("name").asText(),
        json.path("session").asText(),
        json.path("password").asText(),
        json.path("formToken").asText(),
        Instant.ofEpochSecond(json.path("issued").asLong()));
  }

  ObjectNode json() {
    return Json.object()
        .put("name", name)
        .put("session", session)
        .put("password", password)
        .put("formToken", formToken)
        .put("issued", issued.getEpochSecond());
  }

  @Override
  public String toString() {
    return "a session of " + name;
  }
}
