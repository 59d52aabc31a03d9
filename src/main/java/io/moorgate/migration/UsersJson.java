package io.moorgate.migration;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.moorgate.identity.Identity;
import io.moorgate.identity.PasswordHash;
import io.moorgate.text.Failure;
import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import io.moorgate.text.TextFile;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** The {@code users.json} of SushiTee/docker-registry-token-auth-service. */
public final class UsersJson {
  /** No line of an htpasswd file starts like an object. */
  private static final Pattern START = Pattern.compile("\\s*+\\{[\\s\"}]");

  private UsersJson() {}

  public static boolean recognises(TextFile file) {
    return START.matcher(file.text()).lookingAt() || file.text().contains("\"pass_hash\":");
  }

  /**
   * The users' hashes, in the file's order.
   *
   * @throws InvalidFile with every fault
   */
  public static Map<String, PasswordHash> read(TextFile file) {
    JsonNode users = Json.parse(file);
    if (!users.isObject()) {
      throw new InvalidFile(file.name(), 1, "expected an object with a key for each user");
    }
    Map<String, PasswordHash> hashes = new LinkedHashMap<>();
    List<Fault> faults = new ArrayList<>();
    for (Map.Entry<String, JsonNode> user : users.properties()) {
      String name = user.getKey();
      try {
        hashes.put(new Identity.User(name).name(), hashOf(name, user.getValue()));
      } catch (IllegalArgumentException e) {
        if (faults.size() < Fault.MAX_PER_FILE) {
          int at = Math.max(0, file.text().indexOf(new TextNode(name).toString()));
          faults.add(new Fault(file.name(), file.lineAt(at), Failure.explain(e)));
        }
      }
    }
    InvalidFile.throwIfAny(faults);
    return hashes;
  }

  private static PasswordHash hashOf(String name, JsonNode user) {
    try {
      return Bcrypt.parse(user.path("pass_hash").asText().strip());
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "user " + Quote.of(name) + " has " + e.getMessage() + " under \"pass_hash\"");
    }
  }
}
