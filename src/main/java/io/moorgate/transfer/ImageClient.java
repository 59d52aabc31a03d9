package io.moorgate.transfer;

import io.fabric8.kubernetes.client.KubernetesClientException;
import io.moorgate.archive.ImageChoice;
import io.moorgate.archive.ImageSource;
import io.moorgate.cluster.Clients;
import io.moorgate.config.Config;
import io.moorgate.config.KubernetesNames;
import io.moorgate.http.Origin;
import io.moorgate.identity.Credentials;
import io.moorgate.oci.Host;
import io.moorgate.oci.ImageReference;
import io.moorgate.oci.LocalImage;
import io.moorgate.oci.Repository;
import io.moorgate.os.ScratchFolder;
import io.moorgate.registry.Blobs;
import io.moorgate.registry.DeletionPlan;
import io.moorgate.registry.ImageSummary;
import io.moorgate.registry.Listings;
import io.moorgate.registry.Manifests;
import io.moorgate.registry.RegistrySession;
import io.moorgate.store.DirectoryStore;
import io.moorgate.text.Failure;
import io.moorgate.text.Glob;
import io.moorgate.text.Quote;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.io.function.IOSupplier;

/**
 * Pushes, pulls, lists and deletes images and files. A name is {@code repository[:tag]}, or for a
 * pull also {@code repository@digest}. A transfer that fails leaves neither a tag nor a file.
 *
 * <pre>{@code
 * try (var images = ImageClient.builder().inNamespace("moorgate")) {
 *   String name = images.push(Path.of("app.tar"), "apps/web:1");
 * }
 * }</pre>
 *
 * <p>A malformed argument is an {@link IllegalArgumentException}, and any other trouble a {@link
 * TransferException}.
 */
public final class ImageClient implements AutoCloseable {
  /** Hears how far a transfer has come, from any thread. */
  @FunctionalInterface
  public interface Progress {
    Progress NONE = (done, total) -> {};

    void update(long doneBytes, long totalBytes);
  }

  /**
   * What a pull writes.
   *
   * @param unpack the stored file or an image's files, in place of an archive
   * @param platform the only one to take, such as {@code linux/arm64}
   */
  public record Format(boolean unpack, Optional<String> platform) {
    /** An archive of every platform, which docker and podman load. */
    public static final Format ARCHIVE = new Format(false, Optional.empty());

    /** The stored file, or an image's files for this machine's processor. */
    public static final Format UNPACKED = new Format(true, Optional.empty());
  }

  /**
   * How far a deletion goes.
   *
   * @param prune delete the manifests too, and those that they list, where no other tag needs them
   * @param dryRun only tell what would go
   */
  public record Deletion(boolean prune, boolean dryRun) {}

  /**
   * What is known of an image or a file.
   *
   * @param size in bytes as it is stored, with every platform
   * @param created when it was built, if it says so
   */
  public record Description(String digest, long size, Optional<Instant> created) {}

  private final RegistryConnector connector;
  private final RegistrySessions sessions;
  private final Progress progress;
  private final Consumer<String> notes;
  private final ScratchFolder.Space space = new ScratchFolder.Space();
  private volatile boolean closed;

  private ImageClient(
      RegistryConnector connector,
      RegistrySessions sessions,
      Progress progress,
      Consumer<String> notes) {
    this.connector = connector;
    this.sessions = sessions;
    this.progress = progress;
    this.notes = notes;
  }

  public static Builder builder() {
    return new Builder();
  }

  /**
   * Pushes a Docker or OCI archive or an OCI layout; any other file becomes a one-file artifact.
   *
   * @return the full name, with its digest, to use in a Pod
   */
  public String push(Path source, String name) {
    return push(source, new ImageChoice(tagged(name), Optional.empty()));
  }

  /** The same for one image of an archive, by the name or the digest that it has there. */
  public String push(Path source, String name, String select) {
    return push(source, new ImageChoice(tagged(name), Optional.of(select)));
  }

  /** The same from a stream, which is first copied to a temporary file. */
  public String push(InputStream source, String name) {
    return push(source, new ImageChoice(tagged(name), Optional.empty()));
  }

  /** The same for one image of an archive in a stream. */
  public String push(InputStream source, String name, String select) {
    return push(source, new ImageChoice(tagged(name), Optional.of(select)));
  }

  private String push(Path source, ImageChoice choice) {
    String title = String.valueOf(source.getFileName());
    return attempt(
        "push " + source,
        () -> {
          // A pipe can be read only once.
          if (!Files.isRegularFile(source) && !Files.isDirectory(source)) {
            try (InputStream in = Files.newInputStream(source)) {
              return push(in, choice);
            }
          }
          try (ScratchFolder scratch = space.temporary()) {
            return push(ImageSource.read(source, title, choice, scratch, notes), choice.target());
          }
        });
  }

  private String push(InputStream source, ImageChoice choice) {
    String title = choice.target().repository().name().replaceFirst(".*/", "");
    return attempt(
        "push",
        () -> {
          try (ScratchFolder scratch = space.temporary()) {
            Path file = scratch.spool(source);
            if (Files.size(file) == 0) {
              throw new Failure("there is nothing to push: the input is empty");
            }
            return push(ImageSource.read(file, title, choice, scratch, notes), choice.target());
          }
        });
  }

  /** The tag comes last, so that it exists only once all that it names does. */
  private String push(LocalImage local, ImageReference name) {
    RegistrySession session = sessions.of(name.repository());
    new Blobs(session, name.repository(), progress::update).upload(local);
    var manifests = new Manifests(session, name.repository());
    String root = local.image().root().descriptor().digest();
    local
        .image()
        .manifests()
        .forEach(
            (digest, manifest) ->
                manifests.put(digest.equals(root) ? name.tag().orElseThrow() : digest, manifest));
    return name + "@" + root;
  }

  /** Pulls to a file or, for an image's files, to a folder that is new or empty. */
  public void pull(String name, Path target, Format format) {
    Pull pull = pullOf(name, format);
    attempt("write " + target, () -> pull.to(target));
  }

  /** The same to a stream, which gets nothing until every digest has been verified. */
  public void pull(String name, OutputStream target, Format format) {
    Pull pull = pullOf(name, format);
    attempt("write", () -> pull.to(target));
  }

  private Pull pullOf(String name, Format format) {
    ImageReference reference = parse(name);
    return new Pull(sessions.of(reference.repository()), reference, format, progress, space);
  }

  /** The names of the repositories, which needs the right to the catalog. */
  public List<String> repositories() {
    return attempt("list", () -> new Listings(sessions.ofCatalog()).repositories());
  }

  /** A repository's tags. */
  public List<String> tags(String repository) {
    var name = new Repository(repository);
    return attempt("list", () -> new Listings(sessions.of(name)).tags(name));
  }

  /** Reads an image's manifests and its config. */
  public Description describe(String name) {
    ImageReference reference = parse(name);
    var manifests = new Manifests(sessions.of(reference.repository()), reference.repository());
    ImageSummary summary =
        attempt(
            "describe",
            () -> ImageSummary.of(manifests, reference.digest().or(reference::tag).orElseThrow()));
    return new Description(summary.digest(), summary.bytes(), summary.created());
  }

  /** Removes one tag. Its image stays, under its digest and its other tags. */
  public void delete(String name) {
    if (parse(name).tag().isEmpty()) {
      throw new IllegalArgumentException("name a tag here, not a digest");
    }
    delete(name, new Deletion(false, false), gone -> {});
  }

  /**
   * Removes a tag, the tags that a {@code *} matches, or a manifest by digest with its tags.
   *
   * @param gone hears the name of each tag and manifest, once it is deleted
   */
  public void delete(String name, Deletion how, Consumer<String> gone) {
    attempt(
        "delete",
        () -> {
          DeletionPlan plan = plan(name, how.prune());
          plan.carryOut(how.dryRun(), gone);
          String why =
              how.prune()
                  ? " stays, since another tag needs it"
                  : " stays, for Pods that are pinned to it; --prune deletes it too";
          plan.keptImages().forEach(image -> notes.accept(image + why));
          return plan;
        });
  }

  private DeletionPlan plan(String name, boolean prune) {
    Matcher glob = Pattern.compile("(.+:)([\\w.-]*\\*[\\w.*-]*)").matcher(name);
    ImageReference reference = parse(glob.matches() ? glob.group(1) + "any" : name);
    if (glob.matches() && reference.digest().isPresent()) {
      throw new IllegalArgumentException("a digest cannot have a *");
    }
    Repository repository = reference.repository();
    RegistrySession session = sessions.of(repository);
    Optional<String> tags = glob.matches() ? Optional.of(glob.group(2)) : reference.tag();
    return tags.isPresent()
        ? DeletionPlan.ofTags(
            session, repository, Glob.parse(tags.get()), reference.digest(), prune)
        : DeletionPlan.ofManifest(session, repository, reference.digest().orElseThrow(), prune);
  }

  private ImageReference tagged(String name) {
    ImageReference reference = parse(name);
    if (reference.digest().isPresent()) {
      throw new IllegalArgumentException("name a tag here, not a digest");
    }
    return reference;
  }

  /** Takes the full name that a push printed, too. */
  private ImageReference parse(String name) {
    Host host = sessions.name();
    String path = name.startsWith(host + "/") ? name.substring(host.toString().length() + 1) : name;
    ImageReference parsed = ImageReference.parse("registry.invalid/" + path);
    Optional<String> tag =
        parsed.digest().isPresent() ? parsed.tag() : parsed.tag().or(() -> Optional.of("latest"));
    return new ImageReference(Optional.of(host), parsed.repository(), tag, parsed.digest());
  }

  private <T> T attempt(String job, IOSupplier<T> work) {
    try {
      if (closed) {
        throw new IllegalStateException("closed");
      }
      return explaining(job, work);
    } catch (RuntimeException e) {
      // Closing takes the connections and the files from under a transfer, wherever it then is.
      throw closed ? new TransferException("cannot " + job + ": the client is closed", e) : e;
    }
  }

  private static <T> T explaining(String job, IOSupplier<T> work) {
    try {
      return work.get();
    } catch (IOException | UncheckedIOException | KubernetesClientException e) {
      throw new TransferException("cannot " + job + ": " + Clients.explain(e), e);
    } catch (Failure e) {
      throw e instanceof TransferException known
          ? known
          : new TransferException(Failure.explain(e), e);
    }
  }

  /** Ends any transfer that is under way, and deletes its unfinished files. */
  @Override
  public void close() {
    closed = true;
    connector.close();
    space.close();
  }

  /**
   * Choices for a client. One of the last four methods connects. A builder can be used again, but a
   * login or a ServiceAccount serves only the registry that it was first used for.
   */
  public static final class Builder {
    /** A credential, and the registry that it has been used for. */
    private static final class Bound<T> {
      private final T credential;
      private Optional<String> registry = Optional.empty();

      Bound(T credential) {
        this.credential = credential;
      }

      Optional<T> at(String other) {
        return registry.orElse(other).equals(other) ? Optional.of(credential) : Optional.empty();
      }

      void bindTo(String first) {
        registry = registry.or(() -> Optional.of(first));
      }
    }

    private Optional<Bound<Credentials.Password>> login = Optional.empty();
    private Optional<Bound<String>> account = Optional.empty();
    private Optional<String> context = Optional.empty();
    private Optional<Path> caFile = Optional.empty();
    private Progress progress = Progress.NONE;
    private Consumer<String> notes = note -> {};

    private Builder() {}

    /** Logs in so. Otherwise a ServiceAccount is used, or the login that Docker stored. */
    public Builder login(String user, String password) {
      login = Optional.of(new Bound<>(new Credentials.Password(user, password)));
      return this;
    }

    /** Logs in with a short-lived token of this account, given as {@code NAMESPACE/NAME}. */
    public Builder serviceAccount(String name) {
      account = Optional.of(new Bound<>(KubernetesNames.qualified(name)));
      return this;
    }

    /** Uses this context of the kubeconfig, and not the current one. */
    public Builder context(String name) {
      context = Optional.of(name);
      return this;
    }

    /** Trusts the certificates in this PEM file and no others. A Service is then called by TLS. */
    public Builder caFile(Path file) {
      caFile = Optional.of(file);
      return this;
    }

    public Builder progress(Progress listener) {
      progress = listener;
      return this;
    }

    /** Tells this listener, in a line each, what is being waited for and what is left behind. */
    public Builder notes(Consumer<String> listener) {
      notes = listener;
      return this;
    }

    /**
     * Connects to the registry that Moorgate installed in this namespace, by port-forward. It waits
     * up to five minutes each for Moorgate and the registry to have a ready Pod.
     */
    public ImageClient inNamespace(String namespace) {
      KubernetesNames.namespace(namespace);
      return connect(namespace + " in " + context, connector -> connector.installed(namespace));
    }

    /**
     * Connects to the registry that the {@code moorgate.yaml} in this directory names. With no
     * other login, it is {@code admin}, for as long as the directory holds that user's first
     * password.
     */
    public ImageClient inDirectory(Path directory) {
      return connect(
          "the directory " + directory.toAbsolutePath(),
          connector -> {
            try (var store = new DirectoryStore(directory)) {
              return connector.local(store);
            }
          });
    }

    /** Connects to any Service, given as {@code NAMESPACE/NAME[:PORT]}, by port-forward. */
    public ImageClient atService(String service) {
      Matcher parts = Pattern.compile("([a-z0-9-]+)/([a-z0-9-]+)(?::(\\d{1,5}))?").matcher(service);
      if (!parts.matches()) {
        throw new IllegalArgumentException(Quote.of(service) + " is not NAMESPACE/NAME[:PORT]");
      }
      OptionalInt port =
          parts.group(3) == null
              ? OptionalInt.empty()
              : OptionalInt.of(Integer.parseInt(parts.group(3)));
      return connect(
          service + " in " + context,
          connector -> connector.service(parts.group(1), parts.group(2), port));
    }

    /** Connects directly. With no scheme, the address is taken for HTTPS. */
    public ImageClient atUrl(String url) {
      URI origin = Config.parseUrl(url.contains("://") ? url : "https://" + url);
      if (origin.getHost() == null) {
        throw new IllegalArgumentException(
            Quote.of(url) + " has neither a host's name nor an address");
      }
      if (!origin.getPath().matches("(/v2)?")) {
        throw new IllegalArgumentException("a registry's address has no path");
      }
      return connect(
          Origin.of(origin).toString(), connector -> connector.direct(origin.resolve("/")));
    }

    private ImageClient connect(
        String registry, Function<RegistryConnector, RegistrySessions> open) {
      var connector =
          new RegistryConnector(
              new RegistryConnector.Choices(
                  login.flatMap(given -> given.at(registry)),
                  account.flatMap(given -> given.at(registry)),
                  context,
                  caFile,
                  notes));
      try {
        RegistrySessions sessions = explaining("connect", () -> open.apply(connector));
        login.ifPresent(given -> given.bindTo(registry));
        account.ifPresent(given -> given.bindTo(registry));
        return new ImageClient(connector, sessions, progress, notes);
      } catch (RuntimeException e) {
        connector.close();
        throw e;
      }
    }
  }
}
