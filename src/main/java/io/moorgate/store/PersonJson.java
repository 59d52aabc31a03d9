package io.moorgate.store;

import static java.util.stream.Collectors.toUnmodifiableSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.Account;
import io.moorgate.identity.Identity;
import io.moorgate.identity.Person;
import io.moorgate.text.Json;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;

/** A person as it is stored. */
final class PersonJson {
  private PersonJson() {}

  static ObjectNode write(Person person) {
    ObjectNode json = Json.object().put("name", person.name());
    if (person.account() instanceof Account.Directory entry) {
      json.put("from", "directory").put("login", entry.login()).put("id", entry.id());
    } else if (person.account() instanceof Account.Provider account) {
      json.put("from", "provider")
          .put("issuer", account.issuer())
          .put("id", account.id())
          .put("signedIn", account.signedIn().toString())
          .put("allGroups", account.allGroups())
          .set("groups", Json.array(new TreeSet<>(account.groups())));
    } else {
      json.put("from", "local");
    }
    ObjectNode sessions = json.putObject("sessions");
    new TreeMap<>(person.sessions()).forEach((id, ends) -> sessions.put(id, ends.toString()));
    json.putArray("logins").addAll(write(person.logins()));
    json.putArray("tokens").addAll(write(person.tokens()));
    return json;
  }

  private static List<ObjectNode> write(List<AccessToken> tokens) {
    return tokens.stream()
        .map(token -> TokenJson.write(token).<ObjectNode>without("user"))
        .toList();
  }

  static Person read(JsonNode json) {
    String name = new Identity.User(json.path("name").asText()).name();
    Map<String, Instant> sessions = new HashMap<>();
    json.path("sessions")
        .forEachEntry((id, ends) -> sessions.put(id, Instant.parse(ends.asText())));
    return new Person(
        name,
        account(json),
        Map.copyOf(sessions),
        json.path("logins").valueStream().map(token -> TokenJson.read(token, name)).toList(),
        json.path("tokens").valueStream().map(token -> TokenJson.read(token, name)).toList());
  }

  private static Account account(JsonNode json) {
    String id = json.path("id").asText();
    return switch (json.path("from").asText()) {
      case "local" -> new Account.Local();
      case "directory" -> new Account.Directory(json.path("login").asText(), id);
      case "provider" ->
          new Account.Provider(
              // Thousands of people share these.
              json.path("issuer").asText().intern(),
              id,
              Json.strings(json.path("groups")).stream()
                  .map(String::intern)
                  .collect(toUnmodifiableSet()),
              json.path("allGroups").asBoolean(),
              Instant.parse(json.path("signedIn").asText()));
      default -> throw new IllegalArgumentException("from is not local, directory or provider");
    };
  }
}
