package io.moorgate.cli;

import io.quarkus.runtime.annotations.QuarkusMain;

/** The program's entry. */
@QuarkusMain
public final class Main {
  private Main() {}

  public static void main(String... arguments) {
    // Looking for Groovy would open every jar.
    System.setProperty("picocli.disable.closures", "true");
    // Netty reads these once. By default each thread would keep tens of MiB of buffers after a
    // burst.
    System.getProperties().putIfAbsent("io.netty.allocator.smallCacheSize", "16");
    System.getProperties().putIfAbsent("io.netty.allocator.normalCacheSize", "4");
    // Quarkus's own choice, which it makes too late for the Kubernetes client: chunks of 64 KiB,
    // not 4 MiB.
    System.getProperties().putIfAbsent("io.netty.allocator.maxOrder", "3");
    System.exit(Moorgate.run(Terminal.system(), arguments));
  }
}
