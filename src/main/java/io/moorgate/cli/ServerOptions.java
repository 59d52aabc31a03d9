package io.moorgate.cli;

import static java.util.Objects.requireNonNullElse;

import io.moorgate.install.Platform;
import io.moorgate.install.Resources;
import io.moorgate.install.ServerWorkload;
import io.moorgate.oci.ImageReference;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code install} for Moorgate's own Pods. */
final class ServerOptions {
  @Option(names = "--replicas", paramLabel = "N", description = "Moorgate's replicas (default: 2).")
  @Nullable Integer replicas;

  @Option(
      names = "--requests",
      paramLabel = "NAME=AMOUNT",
      split = ",",
      description = "Their requests (default: cpu=100m,memory=256Mi).")
  Map<String, String> requests = new LinkedHashMap<>();

  @Option(
      names = "--limits",
      paramLabel = "NAME=AMOUNT",
      split = ",",
      description = "Their limits (default: memory=256Mi).")
  Map<String, String> limits = new LinkedHashMap<>();

  @Option(
      names = "--webhook-port",
      paramLabel = "PORT",
      description = "Where the API server calls them (default: 8443; on GKE, 10250).")
  @Nullable Integer webhookPort;

  @Option(
      names = "--host-network",
      description = "Run them on their nodes' network, if the API server can reach no Pod.")
  @Nullable Boolean hostNetwork;

  ServerWorkload choice(
      ImageReference image, ImageReference nativeImage, Platform platform, boolean serverless) {
    if (serverless) {
      IdleOptions.refuse(
          "--serverless does not go with --replicas, --webhook-port or --host-network",
          replicas,
          webhookPort,
          hostNetwork);
    }
    boolean onNodes = requireNonNullElse(hostNetwork, false);
    int usualPort = serverless ? ServerWorkload.USUAL_WEBHOOK_PORT : platform.webhookPort(onNodes);
    return new ServerWorkload(
        image,
        nativeImage,
        requireNonNullElse(replicas, 2),
        new Resources(requests, limits),
        requireNonNullElse(webhookPort, usualPort),
        onNodes);
  }
}
