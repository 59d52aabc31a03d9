package io.moorgate.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.Config;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.identity.LoginResult;
import io.moorgate.oci.Action;
import io.moorgate.policy.Permission;
import io.moorgate.text.Json;
import java.util.List;

/** What {@code can-i --list} prints. */
final class PermissionList {
  private PermissionList() {}

  /** With no address, it includes what holds only from some. */
  static ArrayNode of(Config config, LoginResult.Accepted login) {
    String address = login.address();
    ArrayNode rows = Json.array();
    AccessTokenLimits limits = login.limits();
    for (Permission permission : Permission.of(config.policy(), login.identity())) {
      if (isLeft(permission, login)
          && !config.isOutOfReach(permission.action(), permission.names().toString())
          && (address.isEmpty() || permission.rule().admits(address))) {
        ObjectNode row = RuleTerms.add(rows.addObject(), permission);
        if (permission.action() != Action.CATALOG) {
          RuleTerms.list(row, "within", limits.repositories());
        }
      }
    }
    return rows;
  }

  private static boolean isLeft(Permission permission, LoginResult.Accepted login) {
    AccessTokenLimits limits = login.limits();
    return switch (permission.action()) {
      case OPEN, CATALOG -> login.reaches(permission.action(), "");
      case PULL, PUSH, DELETE ->
          (limits.actions().isEmpty() || limits.actions().contains(permission.action()))
              && (limits.repositories().isEmpty()
                  || limits.repositories().stream().anyMatch(permission.names()::mayOverlap));
    };
  }

  static List<String> line(JsonNode row) {
    return List.of(
        row.path("action").asText(), row.path("name").asText("-"), RuleTerms.inWords(row));
  }
}
