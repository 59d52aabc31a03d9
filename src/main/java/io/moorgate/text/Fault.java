package io.moorgate.text;

import static java.util.stream.Collectors.joining;

import java.util.List;

/** One mistake in a file. A fault of the whole file stands on line 1. */
public record Fault(String file, int line, String cause) {
  /** A reader reports no more of one file. */
  public static final int MAX_PER_FILE = 1000;

  public static String lines(List<Fault> faults) {
    return faults.stream().map(Fault::toString).collect(joining("\n"));
  }

  @Override
  public String toString() {
    return file + ":" + line + ": " + cause;
  }
}
