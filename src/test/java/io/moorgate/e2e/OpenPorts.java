package io.moorgate.e2e;

import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Program;
import java.util.List;

/** The TCP ports on which a process listens, as the kernel knows them. */
final class OpenPorts {
  private OpenPorts() {}

  static List<Integer> of(Daemon daemon) {
    return Program.of("ss", "--listening", "--tcp", "--numeric", "--processes")
        .succeeds()
        .lines()
        .filter(line -> line.contains("pid=" + daemon.process().pid() + ","))
        .map(line -> Integer.valueOf(line.replaceFirst(".*?:(\\d+) .*", "$1")))
        .toList();
  }
}
