package io.moorgate.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.config.Config;
import io.moorgate.oci.Form;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Failure;
import io.moorgate.threads.FairQueue;
import io.moorgate.threads.Threads;
import io.moorgate.threads.Unexpected;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.net.URLEncoder;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;
import org.jboss.logging.Logger;

/** Answers everything under {@code /ui}. It never blocks its caller. */
public final class Console implements AutoCloseable {
  public static final int MAX_FORM_BYTES = 16 << 10;

  private static final Logger LOG = Logger.getLogger(Console.class);
  private static final String IMAGES = "/ui/images/";

  @FunctionalInterface
  private interface Page {
    Reply answer(Visit visit, Visitor visitor);
  }

  private final Backend backend;
  private final ExecutorService pool = Threads.bounded("console", 8, 256);
  private final FairQueue queue = new FairQueue(pool);
  private final Pages pages = new Pages();
  private final Sessions sessions;
  private final PasswordPages passwords;
  private final ProviderPages provider;
  private final CommandLinePages commandLine;
  private final ImagePages images;
  private final AccessPage access;

  public Console(Backend backend) {
    this.backend = backend;
    this.sessions = new Sessions(backend);
    this.passwords = new PasswordPages(backend, pages, sessions);
    this.provider = new ProviderPages(backend, sessions);
    this.commandLine = new CommandLinePages(backend, pages, sessions);
    this.images = new ImagePages(backend, pages);
    this.access = new AccessPage(backend, pages, sessions);
  }

  public CompletableFuture<Reply> answer(Request request, byte[] body) {
    Snapshot state = backend.state().get();
    return completedFuture(request)
        .thenCompose(asked -> answer(visit(state, asked, body)))
        .exceptionally(
            failure -> pages.refusal(refusalFor(failure), state.config(), Optional.empty()));
  }

  private Visit visit(Snapshot state, Request request, byte[] body) {
    if (!new Cookies(state.config().consoleUrl()).areSafe()) {
      throw new Refusal(
          403,
          "These pages need TLS",
          "Over plain HTTP they are served on loopback only. Give Moorgate or its proxy a certificate, and `url` an https:// address.");
    }
    if (body.length > MAX_FORM_BYTES) {
      throw new Refusal(413, "That form is too large", "A form has at most 16 KiB.");
    }
    try {
      return new Visit(
          state,
          request,
          request.target().split("\\?", 2)[0],
          Form.parse(request.method().equals("POST") ? new String(body, UTF_8) : request.query()),
          request.client(state.config().trustedProxies(), backend.audit()::untrustedProxy),
          backend.audit());
    } catch (IllegalArgumentException e) {
      throw new Refusal(400, "That request is malformed", Formats.sentence(Failure.explain(e)));
    }
  }

  private CompletableFuture<Reply> answer(Visit visit) {
    String method = visit.request().method();
    String route = (method.equals("HEAD") ? "GET" : method) + " " + visit.path();
    if (route.equals("POST /ui/login") && visit.config().console()) {
      // A guess waits where all guesses do, and holds none of our threads meanwhile.
      return passwords
          .check(visit)
          .thenCompose(login -> inTurn(visit, () -> passwords.signIn(visit, login)));
    }
    return inTurn(visit, () -> forAnyone(route, visit));
  }

  private CompletableFuture<Reply> inTurn(Visit visit, Supplier<Reply> work) {
    return queue.supply(visit.address(), "", work);
  }

  private Reply forAnyone(String route, Visit visit) {
    return switch (route) {
      case "GET /ui" -> Pages.redirect("/ui/");
      case "GET /ui/login" -> passwords.form(visit);
      case "GET /ui/sign-in" -> provider.start(visit);
      case "GET " + ProviderPages.CALLBACK -> provider.finish(visit);
      case "POST /ui/cli/password" -> commandLine.redeem(visit);
      default -> forVisitor(visit, pageAt(route, visit.config()));
    };
  }

  private Page pageAt(String route, Config config) {
    return switch (route) {
      case "GET /ui/cli" -> commandLine::ask;
      case "POST /ui/cli" -> commandLine::approve;
      case "POST /ui/logout" -> sessions::end;
      case "GET /ui/" -> config.console() ? images::list : commandLine::explain;
      default -> consolePageAt(route, config);
    };
  }

  private Page consolePageAt(String route, Config config) {
    if (!config.console()) {
      throw Refusal.notFound();
    } else if (route.startsWith("GET " + IMAGES)) {
      return (visit, visitor) ->
          images.tags(visit, visitor, visit.path().substring(IMAGES.length()));
    }
    return switch (route) {
      case "GET /ui/access" -> access::show;
      case "POST /ui/tokens" -> access::createToken;
      case "POST /ui/tokens/revoke" -> access::revokeToken;
      case "POST /ui/password" ->
          (visit, visitor) -> access.unlessWrong(visit, visitor, "password", passwords::change);
      case "GET /ui/status" -> new StatusPage(backend, pages)::show;
      default -> throw Refusal.notFound();
    };
  }

  private Reply forVisitor(Visit visit, Page page) {
    Optional<Visitor> visitor = sessions.of(visit);
    boolean posted = visit.request().method().equals("POST");
    if (visitor.isEmpty()) {
      String next = posted ? "/ui/" : Visit.ownPage(visit.request().target());
      return Pages.redirect(
          "/ui/login" + (next.equals("/ui/") ? "" : "?next=" + URLEncoder.encode(next, UTF_8)));
    }
    try {
      if (posted) {
        visit.requireOwnForm(visitor.map(known -> known.ticket().formToken()));
      }
      return page.answer(visit, visitor.get());
    } catch (Failure | CompletionException e) {
      return pages.refusal(refusalFor(e), visit.config(), visitor);
    }
  }

  /** Any other cause stays in the log, since it may name what lies behind Moorgate. */
  private static Refusal refusalFor(Throwable failure) {
    Throwable cause = Failure.decisiveCause(failure);
    if (cause instanceof Refusal refusal) {
      return refusal;
    } else if (!(cause instanceof RejectedExecutionException)) {
      LOG.warnf("the console cannot answer: %s", Failure.explain(Unexpected.screen(failure)));
    }
    return Refusal.unavailable();
  }

  @Override
  public void close() {
    pool.shutdownNow();
    images.close();
    provider.close();
  }
}
