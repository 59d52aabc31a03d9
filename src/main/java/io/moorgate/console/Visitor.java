package io.moorgate.console;

import io.moorgate.access.Grant;
import io.moorgate.config.Config;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.Person;
import io.moorgate.oci.Scope;
import io.moorgate.policy.Rule;
import java.util.List;

/** Someone with a session, as the state and their directory have them now. */
record Visitor(Ticket ticket, Person person, LoginResult.Accepted login) {
  String name() {
    return person.name();
  }

  Identity.User user() {
    return (Identity.User) login.identity();
  }

  Grant status(Config config) {
    return Grant.of(config, login, List.of(Scope.ofApp(Rule.STATUS_PAGE)));
  }
}
