package io.moorgate.console;

import io.moorgate.access.Grant;
import io.moorgate.access.Rights;
import io.moorgate.inventory.RepositoryContents;
import io.moorgate.inventory.TagDetails;
import io.moorgate.oci.Action;
import io.moorgate.oci.Repository;
import io.moorgate.oci.Scope;
import io.moorgate.text.ByteCount;
import io.moorgate.text.Failure;
import io.moorgate.threads.Threads;
import io.moorgate.web.Reply;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The repositories that someone may pull, and the tags of one. */
final class ImagePages implements AutoCloseable {
  private static final int REPOSITORIES = 50;
  private static final int TAGS = 20;
  private static final Duration PATIENCE = Duration.ofSeconds(20);
  private static final Pattern NUMBER = Pattern.compile("\\d+");

  private final Backend backend;
  private final Pages pages;

  /** Few, since each may hold megabytes of someone's JSON. */
  private final ExecutorService pool = Threads.bounded("console-tags", 3, 8 * TAGS);

  ImagePages(Backend backend, Pages pages) {
    this.backend = backend;
    this.pages = pages;
  }

  Reply list(Visit visit, Visitor visitor) {
    Search search = Search.of(visit);
    List<String> all = fromRegistry(backend.repositories().get(search.page() > 1));
    List<String> found =
        all.stream()
            .filter(search.matcher())
            .filter(new Rights(visit.config(), visitor.login())::mayPull)
            .toList();
    var listing = List.of(Scope.CATALOG);
    visit
        .attempt(visitor.name())
        .decided(visitor.login(), new Grant(listing, List.of(), List.of(), List.of("console"), ""));
    return pages.render(
        "images",
        visit,
        visitor,
        Map.of(
            "query", search.text(),
            "total", Formats.count(found.size(), "repository"),
            "repositories",
                search.pageOf(found, REPOSITORIES).stream().map(ImagePages::parts).toList(),
            "pager", search.pager(found, REPOSITORIES)));
  }

  private static Map<String, String> parts(String name) {
    int last = name.lastIndexOf('/') + 1;
    return Map.of("name", name, "folder", name.substring(0, last), "leaf", name.substring(last));
  }

  Reply tags(Visit visit, Visitor visitor, String name) {
    // The same for a name that exists and one that does not.
    var unknown =
        new Refusal(
            404,
            "There is no such repository",
            "It does not exist, has no tags, or is not among those that you may pull.");
    if (!Repository.isValid(name)) {
      throw unknown;
    }
    var repository = new Repository(name);
    var rights = new Rights(visit.config(), visitor.login());
    visit
        .attempt(visitor.name())
        .decided(visitor.login(), rights.of(Scope.of(repository, Action.PULL)));
    if (!rights.mayPull(name)) {
      throw unknown;
    }
    RepositoryContents contents =
        fromRegistry(
            Threads.supply(
                pool,
                () -> new RepositoryContents(backend.registry(), visitor.name(), repository)));
    if (contents.tags().isEmpty()) {
      throw unknown;
    }
    Search search = Search.of(visit);
    List<String> found = newestFirst(contents.tags().stream().filter(search.matcher()));
    String image = visit.config().host() + "/" + name;
    List<CompletableFuture<Map<String, ?>>> rows =
        search.pageOf(found, TAGS).stream().map(tag -> row(contents, image, tag)).toList();
    return pages.render(
        "tags",
        visit,
        visitor,
        Map.of(
            "repository", parts(name),
            "query", search.text(),
            "total", Formats.count(found.size(), "tag"),
            "tags", rows.stream().map(CompletableFuture::join).toList(),
            "pager", search.pager(found, TAGS)));
  }

  /** By version, after {@code latest}. To sort by date would take a request for every tag. */
  static List<String> newestFirst(Stream<String> tags) {
    return tags.map(tag -> Map.entry(sortKey(tag), tag))
        .sorted(
            Map.Entry.<String, String>comparingByKey()
                .thenComparing(Map.Entry.comparingByValue())
                .reversed())
        .map(Map.Entry::getValue)
        .toList();
  }

  /**
   * A number sorts by its length first, and a release after its candidates and before its patches.
   */
  private static String sortKey(String tag) {
    return tag.equals("latest")
        ? "~"
        : NUMBER
                .matcher(tag)
                .replaceAll(number -> "%03d%s".formatted(number.group().length(), number.group()))
            + "-~";
  }

  private CompletableFuture<Map<String, ?>> row(
      RepositoryContents contents, String image, String tag) {
    return Threads.<Map<String, ?>>supply(
            pool,
            () -> {
              try {
                return row(image, tag, contents.describe(tag));
              } catch (Failure | IllegalArgumentException e) {
                return unreadable(tag, Failure.explain(e));
              }
            })
        .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
        .exceptionally(failure -> unreadable(tag, "the registry is too slow just now"));
  }

  private static Map<String, ?> unreadable(String tag, String why) {
    return Map.of("name", tag, "problem", Formats.sentence(why));
  }

  private Map<String, ?> row(String image, String tag, TagDetails details) {
    String command =
        switch (details.kind()) {
          case IMAGE -> "docker pull %s:%s".formatted(image, tag);
          case CHART -> "helm pull oci://%s --version %s".formatted(image, tag.replace('_', '+'));
          case OTHER -> "oras pull %s:%s".formatted(image, tag);
        };
    return Map.of(
        "name", tag,
        "problem", "",
        "command", command,
        "pinned", image + "@" + details.digest(),
        "digest", details.digest().substring(0, "sha256:".length() + 12),
        "bytes", ByteCount.readable(details.bytes()),
        "created", new Formats(backend.now()).time(details.created()),
        "platforms", details.platforms(),
        "attachments", details.attachments(),
        "labels", details.labels());
  }

  private static <T> T fromRegistry(CompletableFuture<T> answer) {
    try {
      return answer.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof TimeoutException
          ? new Refusal(
              503,
              "The registry is still being read",
              "A large one takes a while. Load this page again in a minute.")
          : new Refusal(
              503,
              "The registry cannot be read",
              "Moorgate does not reach it just now. Whoever runs it finds the cause on the page Status, and may need to set `registry.url`.");
    }
  }

  @Override
  public void close() {
    pool.shutdownNow();
  }
}
