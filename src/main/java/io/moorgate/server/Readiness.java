package io.moorgate.server;

import jakarta.inject.Singleton;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;

/**
 * Ready once the state is read. Nothing that can go wrong later takes a replica out of service: it
 * would take all of them at once, and with them the routes that still work.
 */
@org.eclipse.microprofile.health.Readiness
@Singleton
class Readiness implements HealthCheck {
  private final Role role;

  Readiness(Role role) {
    this.role = role;
  }

  @Override
  public HealthCheckResponse call() {
    var response = HealthCheckResponse.named("state").up();
    if (role instanceof Service service) {
      response.withData("signingKey", signingKey(service));
    }
    return response.build();
  }

  private static String signingKey(Service service) {
    return service
        .state()
        .get()
        .tokens()
        .map(tokens -> tokens.key().unusableAt(service.clock().instant()).orElse("valid"))
        .orElse("missing");
  }
}
