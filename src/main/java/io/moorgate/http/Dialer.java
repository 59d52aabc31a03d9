package io.moorgate.http;

import io.moorgate.keys.Certificates;
import io.moorgate.keys.SystemTrust;
import io.moorgate.text.Failure;
import io.moorgate.threads.Threads;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.UnknownHostException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.apache.commons.io.function.IOConsumer;

/** Opens connections: the name lookup, TCP, the way through a proxy, and TLS. */
final class Dialer implements AutoCloseable {
  private final Optional<SSLSocketFactory> privateTrust;
  private final Set<String> loopbackNames;
  private final Duration limit;
  private final AddressGuard guard;

  /** A lookup has no time limit of its own, and cannot be interrupted. */
  private final ExecutorService lookups = Executors.newCachedThreadPool(Threads.daemons("dns"));

  Dialer(
      List<X509Certificate> roots, Set<String> loopbackNames, Duration limit, AddressGuard guard) {
    this.privateTrust =
        roots.isEmpty()
            ? Optional.empty()
            : Optional.of(Certificates.trusting(roots).getSocketFactory());
    this.loopbackNames = loopbackNames;
    this.limit = limit;
    this.guard = guard;
  }

  /**
   * A connection that is ready for a request.
   *
   * @param owner is given each TCP socket before it connects, and must close the last one
   */
  Socket open(Origin target, Optional<ForwardProxy> proxy, IOConsumer<Socket> owner)
      throws IOException {
    if (proxy.isEmpty()) {
      Socket socket = secureIfTls(connect(target, guard, owner), target);
      guard.reached(target, socket.getInetAddress());
      return socket;
    }
    Socket socket = open(proxy.get(), owner);
    ProxyHandshake.perform(proxy.get(), target, socket);
    return secureIfTls(socket, target);
  }

  Socket open(ForwardProxy proxy, IOConsumer<Socket> owner) throws IOException {
    try {
      return secureIfTls(connect(proxy.origin(), AddressGuard.NONE, owner), proxy.origin());
    } catch (IOException e) {
      // With no cause, or its words alone would be shown, and taken for the target's.
      throw new IOException("cannot connect to " + proxy + ": " + Failure.explain(e));
    }
  }

  List<InetAddress> resolve(String name) throws IOException {
    if (loopbackNames.contains(name)) {
      return List.of(InetAddress.getLoopbackAddress());
    }
    try {
      return lookups
          .submit(() -> List.of(InetAddress.getAllByName(name)))
          .get(limit.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException e) {
      throw new UnknownHostException(Failure.explain(e));
    } catch (TimeoutException e) {
      throw Deadline.timedOut(limit);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
  }

  private Socket connect(Origin origin, AddressGuard judge, IOConsumer<Socket> owner)
      throws IOException {
    IOException failure = new UnknownHostException(origin.host());
    for (InetAddress address : resolve(origin.host())) {
      var socket = new Socket(Proxy.NO_PROXY);
      try {
        owner.accept(socket);
        judge.check(origin, address);
        socket.setTcpNoDelay(true);
        socket.setSoTimeout((int) limit.toMillis());
        socket.connect(new InetSocketAddress(address, origin.port()), (int) limit.toMillis());
        return socket;
      } catch (IOException e) {
        socket.close();
        failure = e;
      }
    }
    throw failure;
  }

  private Socket secureIfTls(Socket plain, Origin origin) throws IOException {
    if (!origin.isTls()) {
      return plain;
    }
    SSLSocketFactory sockets =
        privateTrust.orElseGet(() -> SystemTrust.context().getSocketFactory());
    var socket = (SSLSocket) sockets.createSocket(plain, origin.host(), origin.port(), true);
    SSLParameters parameters = socket.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    socket.setSSLParameters(parameters);
    socket.startHandshake();
    return socket;
  }

  @Override
  public void close() {
    lookups.shutdownNow();
  }
}
