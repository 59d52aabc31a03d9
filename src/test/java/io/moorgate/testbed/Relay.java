package io.moorgate.testbed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.moorgate.threads.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;

/**
 * Stands in for a Service: gives each TCP connection to the next of some ports that accepts it. It
 * can fall silent with its connections open, as a lost route does.
 */
public final class Relay implements AutoCloseable {
  private final ServerSocket listener;
  private final List<Integer> ports;
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final AtomicInteger accepted = new AtomicInteger();
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.daemons("relay"));
  private volatile int silentUpTo;
  private volatile Predicate<String> passes = sent -> true;

  /** Listens on the address that the ports are on. */
  public Relay(String address, List<Integer> ports) throws IOException {
    this.listener = new ServerSocket(Ports.free(), 0, InetAddress.getByName(address));
    this.ports = ports;
    threads.execute(this::accept);
  }

  public int port() {
    return listener.getLocalPort();
  }

  public int connections() {
    return accepted.get();
  }

  /** Drops all that any connection carries, old or new. */
  public void silenceAll() {
    silentUpTo = Integer.MAX_VALUE;
  }

  /** The connections made so far stay silent for good, and later ones work. */
  public void silenceOnlyOld() {
    silentUpTo = accepted.get();
  }

  /** Shows each piece that a caller sends to {@code test}, and drops those that fail it. */
  public void passOnly(Predicate<String> test) {
    passes = test;
  }

  private void accept() {
    try {
      while (true) {
        Socket caller = listener.accept();
        int number = accepted.incrementAndGet();
        threads.execute(() -> serve(number, caller));
      }
    } catch (IOException closed) {
      // That is how the relay is stopped.
    }
  }

  private void serve(int number, Socket caller) {
    sockets.add(caller);
    try (caller;
        Socket server = connect(number)) {
      threads.execute(() -> copy(number, server, caller, answer -> true));
      copy(number, caller, server, sent -> passes.test(sent));
    } catch (IOException noServer) {
      // The caller sees its connection end.
    } finally {
      sockets.remove(caller);
    }
  }

  private Socket connect(int number) throws IOException {
    for (int i = 0; i < ports.size(); i++) {
      try {
        return new Socket(listener.getInetAddress(), ports.get((number + i) % ports.size()));
      } catch (IOException down) {
        // The next one may be up.
      }
    }
    throw new IOException("none of " + ports + " accepts a connection");
  }

  private void copy(int number, Socket from, Socket to, Predicate<String> test) {
    var buffer = new byte[8192];
    try {
      to.setTcpNoDelay(true);
      for (int size; (size = from.getInputStream().read(buffer)) >= 0; ) {
        if (number > silentUpTo && test.test(new String(buffer, 0, size, ISO_8859_1))) {
          to.getOutputStream().write(buffer, 0, size);
        }
      }
    } catch (IOException ended) {
      // Closing the other side passes that on.
    }
    if (number > silentUpTo) {
      end(to);
    }
  }

  private static void end(Socket socket) {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Ends every connection, so that the next call needs a handshake. */
  public void hangUp() {
    sockets.forEach(Relay::end);
  }

  @Override
  public void close() throws IOException {
    listener.close();
    hangUp();
    threads.shutdown();
  }
}
