package io.moorgate.cli;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ArrayNode;
import io.moorgate.identity.CredentialKeys;
import io.moorgate.keys.Certificates;
import io.moorgate.keys.Pem;
import io.moorgate.keys.SigningKey;
import io.moorgate.store.CredentialFiles;
import io.moorgate.store.SigningFiles;
import io.moorgate.store.Snapshot;
import io.moorgate.store.StateSection;
import io.moorgate.store.Store;
import io.moorgate.text.Durations;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Shows and rotates keys. */
@Command(
    name = "keys",
    description = "Show and rotate keys.",
    footer = "moorgate keys list",
    subcommands = {KeysCommand.Ca.class, KeysCommand.ListKeys.class, KeysCommand.Rotate.class})
final class KeysCommand {
  @Command(
      name = "ca",
      description = "Print the certificate that the registry must trust.",
      footer = "moorgate keys ca > /etc/distribution/moorgate-ca.crt")
  static final class Ca extends ExistingStoreCommand {
    @Option(names = "--serving", description = "Print the CA of Moorgate's own TLS port instead.")
    boolean serving;

    @Override
    void run(Store store) {
      List<X509Certificate> roots =
          serving
              ? Snapshot.read(store, clock(), StateSection.SERVING)
                  .serving()
                  .orElseThrow(() -> new Failure("there is none yet; `moorgate serve` creates it"))
                  .authority()
                  .root()
                  .chain()
              : new SigningFiles(store, clock()).read().roots();
      out().println(Pem.write(roots).strip());
    }
  }

  @Command(
      name = "list",
      description = "List the keys, and when they expire.",
      footer = "moorgate keys list -o json")
  static final class ListKeys extends ExistingStoreCommand {
    @Mixin Listing listing;

    @Override
    void run(Store store) {
      SigningKey signing = new SigningFiles(store, clock()).read();
      ArrayNode rows = Json.array();
      add(rows, "signing", signing.pair().certificate(), signing.isOurs());
      signing.roots().forEach(root -> add(rows, "ca", root, signing.isOurs()));
      Snapshot state =
          Snapshot.read(store, clock(), StateSection.SERVING, StateSection.CREDENTIALS);
      state.serving().ifPresent(key -> add(rows, "serving", key.pair().certificate(), true));
      for (CredentialKeys.Key key : state.credentialKeys().keys()) {
        rows.addObject()
            .put("name", "credentials")
            .put("expires", key.retires().map(Instant::toString).orElse(null))
            .put("renewal", "on request")
            .put("id", key.id());
      }
      listing.print(out(), rows, "name", "expires", "renewal", "id");
    }

    private static void add(
        ArrayNode rows, String name, X509Certificate certificate, boolean ours) {
      rows.addObject()
          .put("name", name)
          .put("expires", Certificates.end(certificate).toString())
          .put("renewal", ours ? "automatic" : "yours")
          .put("id", certificate.getSerialNumber().toString(16));
    }
  }

  @Command(
      name = "rotate",
      description = "Replace the signing key. Neither Moorgate nor the registry needs a restart.",
      footer = "moorgate keys rotate")
  static final class Rotate extends ExistingStoreCommand {
    @Option(
        names = "--credentials",
        description = "Replace the key of the namespaces' credentials instead.")
    boolean credentials;

    @Option(
        names = "--overlap",
        paramLabel = "TIME",
        description = "How long their old credentials still work (default: 1h).")
    @Nullable String overlap;

    @Override
    void run(Store store) {
      if (credentials) {
        String text = requireNonNullElse(overlap, "1h");
        Duration time = checked(() -> Durations.parse(text, Duration.ZERO, Duration.ofDays(365)));
        CredentialFiles.rotate(store, clock().instant(), time);
        out()
            .println(
                "rotated the credential key; the old one retires in "
                    + Durations.format(time.plus(CredentialKeys.NOTICE)));
      } else if (overlap != null) {
        throw wrongUsage("--overlap goes with --credentials");
      } else {
        SigningKey key =
            new SigningFiles(store, clock()).rotate(config(store).token().keyLifetime());
        out().println("rotated the signing key; the new one expires at " + key.pair().expires());
      }
    }
  }
}
