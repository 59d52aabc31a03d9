package io.moorgate.http;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.logging.Level;
import java.util.logging.Logger;
import javax.net.ssl.SSLSocket;
import org.apache.commons.io.IOUtils;
import org.apache.hc.client5.http.classic.methods.HttpUriRequestBase;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.ContentType;
import org.apache.hc.core5.http.io.entity.EntityTemplate;
import org.apache.hc.core5.io.CloseMode;

/**
 * The HTTP client. It sends each request once and as it is: it follows no redirect, answers no
 * challenge, keeps no cookie and decompresses nothing.
 */
public final class OutgoingHttp implements AutoCloseable {
  private final ProxySettings proxies;
  private final Set<String> loopbackNames;
  private final TimeLimits limits;
  private final AddressGuard guard;
  private final Dialer dialer;
  private final CloseableHttpClient client;
  private final Logger libraryLog = Logger.getLogger("org.apache.hc");

  /** With no {@code roots}, it trusts the system's CAs. */
  public OutgoingHttp(ProxySettings proxies, List<X509Certificate> roots, TimeLimits limits) {
    this(proxies, roots, limits, Set.of());
  }

  /** The same, and calls these names on loopback, where a port-forward to each one listens. */
  public OutgoingHttp(
      ProxySettings proxies,
      List<X509Certificate> roots,
      TimeLimits limits,
      Set<String> loopbackNames) {
    this(proxies, roots, limits, loopbackNames, AddressGuard.NONE);
  }

  /** For a server that is not trusted to say where else we should call. */
  public OutgoingHttp(
      ProxySettings proxies, List<X509Certificate> roots, TimeLimits limits, AddressGuard guard) {
    this(proxies, roots, limits, Set.of(), guard);
  }

  private OutgoingHttp(
      ProxySettings proxies,
      List<X509Certificate> roots,
      TimeLimits limits,
      Set<String> loopbackNames,
      AddressGuard guard) {
    // Its debug log holds credentials and every byte of a layer, and Quarkus's log manager has all
    // levels on in a program that never starts Quarkus.
    libraryLog.setLevel(Level.INFO);
    this.proxies = proxies;
    this.loopbackNames = Set.copyOf(loopbackNames);
    this.limits = limits;
    this.guard = guard;
    this.dialer = new Dialer(roots, this.loopbackNames, limits.connect(), guard);
    this.client = HttpClients.createMinimal(new ConnectionPool(limits));
  }

  /** Returns once the headers are in. The caller closes the response. */
  public Response send(Request request) throws IOException {
    HttpUriRequestBase message = messageOf(request);
    var deadline = new Deadline(limits.forRequest(request), message::cancel);
    try {
      return new Response(execute(Origin.of(request.url()), message), deadline);
    } catch (IOException e) {
      deadline.close();
      throw deadline.explain(e);
    } catch (RuntimeException e) {
      deadline.close();
      // Cut off between two steps, Apache's client finds that its connection has gone.
      if (deadline.isOver()) {
        throw deadline.explain(new IOException(e));
      }
      throw e;
    }
  }

  private static HttpUriRequestBase messageOf(Request request) {
    var message = new HttpUriRequestBase(request.method(), request.url());
    message.setHeader("User-Agent", "moorgate");
    request.headers().forEach(message::setHeader);
    if (request.body().isPresent()) {
      Request.Body body = request.body().get();
      message.setEntity(
          new EntityTemplate(
              body.length(), ContentType.create(body.mediaType()), null, body.writer()::writeTo));
    }
    return message;
  }

  private ClassicHttpResponse execute(Origin target, HttpUriRequestBase message)
      throws IOException {
    Optional<ForwardProxy> proxy = proxyFor(target);
    if (proxy.isPresent()) {
      guard.checkUnresolved(target);
    }
    if (proxy.isPresent() && !proxy.get().isSocks() && !target.isTls()) {
      return handTo(proxy.get(), message);
    }
    ConnectionPool.Dial dial = owner -> dialer.open(target, proxy, owner);
    return client.executeOpen(target.asHttpHost(), message, dial.asContext());
  }

  /** Plain HTTP is not tunnelled, since most proxies allow CONNECT only to port 443. */
  private ClassicHttpResponse handTo(ForwardProxy proxy, HttpUriRequestBase message)
      throws IOException {
    message.setPath("http://" + message.getAuthority() + message.getPath());
    // Some proxies close the connection after each response, and do not say so.
    message.setHeader("Connection", "close");
    proxy.login().ifPresent(login -> message.setHeader("Proxy-Authorization", login.header()));
    ConnectionPool.Dial dial = owner -> dialer.open(proxy, owner);
    var response = client.executeOpen(proxy.origin().asHttpHost(), message, dial.asContext());
    if (response.getCode() == 407) {
      throw ProxyRefusal.ofLogin(proxy);
    }
    return response;
  }

  public Optional<ForwardProxy> proxyFor(Origin target) {
    return loopbackNames.contains(target.host()) ? Optional.empty() : proxies.proxyFor(target);
  }

  public InetAddress resolve(String name) throws IOException {
    return dialer.resolve(name).get(0);
  }

  /** Connects to an {@code https} origin as a request would, and returns its own certificate. */
  public X509Certificate certificateOf(Origin target) throws IOException {
    var tcp = new AtomicReference<Socket>();
    var deadline = new Deadline(limits, () -> IOUtils.closeQuietly(tcp.get()));
    try (deadline) {
      var socket = (SSLSocket) dialer.open(target, proxyFor(target), tcp::set);
      return (X509Certificate) socket.getSession().getPeerCertificates()[0];
    } catch (IOException e) {
      throw deadline.explain(e);
    }
  }

  /** Cuts off the calls that are under way. */
  @Override
  public void close() {
    client.close(CloseMode.IMMEDIATE);
    dialer.close();
  }
}
