package io.moorgate.cli;

import io.quarkus.runtime.annotations.QuarkusMain;

/** The program's entry. */
@QuarkusMain
public final class Main {
  private Main() {}

  public static void main(String... arguments) {
    System.exit(Moorgate.run(Terminal.system(), arguments));
  }
}
