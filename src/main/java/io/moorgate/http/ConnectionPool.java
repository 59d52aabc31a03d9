package io.moorgate.http;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.concurrent.atomic.AtomicReference;
import javax.net.ssl.SSLSocket;
import org.apache.commons.io.function.IOConsumer;
import org.apache.hc.client5.http.config.ConnectionConfig;
import org.apache.hc.client5.http.impl.io.ManagedHttpClientConnectionFactory;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManager;
import org.apache.hc.client5.http.io.HttpClientConnectionOperator;
import org.apache.hc.client5.http.io.ManagedHttpClientConnection;
import org.apache.hc.client5.http.protocol.HttpClientContext;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.io.SocketConfig;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.apache.hc.core5.pool.PoolConcurrencyPolicy;
import org.apache.hc.core5.pool.PoolReusePolicy;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;

/** Apache's pool of connections, filled by a {@link Dialer}. */
final class ConnectionPool extends PoolingHttpClientConnectionManager {
  private static final int PER_HOST = 64;
  private static final Http1Config HEADERS =
      Http1Config.custom().setMaxLineLength(64 << 10).setMaxHeaderCount(200).build();

  /** How a request gets a connection when the pool has none for it. */
  @FunctionalInterface
  interface Dial {
    Socket open(IOConsumer<Socket> owner) throws IOException;

    default HttpContext asContext() {
      var context = HttpClientContext.create();
      context.setAttribute(Dial.class.getName(), this);
      return context;
    }
  }

  ConnectionPool(TimeLimits limits) {
    super(
        new Operator(),
        PoolConcurrencyPolicy.STRICT,
        PoolReusePolicy.LIFO,
        null,
        ManagedHttpClientConnectionFactory.builder().http1Config(HEADERS).build());
    setDefaultMaxPerRoute(PER_HOST);
    setMaxTotal(2 * PER_HOST);
    setDefaultConnectionConfig(
        ConnectionConfig.custom()
            .setSocketTimeout(Timeout.of(limits.silence()))
            .setValidateAfterInactivity(TimeValue.ofSeconds(1))
            .build());
  }

  private static final class Operator implements HttpClientConnectionOperator {
    @Override
    public void connect(
        ManagedHttpClientConnection connection,
        HttpHost host,
        InetSocketAddress local,
        TimeValue limit,
        SocketConfig options,
        HttpContext context)
        throws IOException {
      var dial = (Dial) requireNonNull(context.getAttribute(Dial.class.getName()));
      var tcp = new AtomicReference<Socket>();
      // Bound from the start, a socket is closed when its request is cancelled or fails.
      Socket ready =
          dial.open(
              socket -> {
                tcp.set(socket);
                connection.bind(socket);
              });
      if (ready instanceof SSLSocket secured) {
        connection.bind(secured, tcp.get());
      }
    }

    @Override
    public void upgrade(
        ManagedHttpClientConnection connection, HttpHost host, HttpContext context) {
      throw new UnsupportedOperationException("a connection has TLS from the start, or never");
    }
  }
}
