package io.moorgate.testbed;

import java.nio.file.Path;
import java.util.Locale;

/** The real proxies. */
public enum ReverseProxy {
  NGINX,
  CADDY,
  ENVOY,
  TRAEFIK;

  /** Runs the proxy with the configuration that {@code moorgate config} prints. */
  public Daemon start(Site site, Path work, int port, Object... options) {
    String name = name().toLowerCase(Locale.ROOT);
    Program print = site.command("config", name, "--listen", port).with(options);
    String config = print.succeeds();
    Path home = Disk.folder(work, name);
    Daemon daemon =
        switch (this) {
          case NGINX -> Nginx.start(work, config);
          case CADDY ->
              Program.of(name, "run", "--config", Disk.write(home.resolve("Caddyfile"), config))
                  .env("XDG_CONFIG_HOME", home)
                  .env("XDG_DATA_HOME", home)
                  .start(name);
          case ENVOY ->
              Program.of(name, "-c", Disk.write(home.resolve("envoy.yaml"), config))
                  .with("--disable-hot-restart", "--concurrency", 1)
                  .start(name);
          case TRAEFIK -> Traefik.start(home, port, print.with("--static").succeeds(), config);
        };
    return daemon.awaitPort(port);
  }
}
