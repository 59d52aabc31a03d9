package io.moorgate.testbed;

import java.nio.file.Path;

/** The real Traefik. */
final class Traefik {
  /** It opens its port before it has read its routes, and then takes them all at once. */
  private static final String READY =
      "http: {routers: {ready: {rule: Path(`/ready`), priority: 1000, service: noop@internal}}}";

  private static final int NOOP = 418;

  private Traefik() {}

  static Daemon start(Path home, int port, String entryPoint, String routes) {
    Path dynamic = Disk.folder(home, "dynamic");
    Disk.write(dynamic.resolve("registry.yaml"), routes);
    Disk.write(dynamic.resolve("ready.yaml"), READY);
    String config =
        entryPoint.replace("/etc/traefik/dynamic", dynamic.toString())
            + "global: {checkNewVersion: false}\n";
    return Program.of("traefik", "--configFile", Disk.write(home.resolve("traefik.yaml"), config))
        .start("traefik")
        .awaitPort(port)
        .awaitThat(() -> Http.status(Http.raw(port, "GET /ready")) == NOOP);
  }
}
