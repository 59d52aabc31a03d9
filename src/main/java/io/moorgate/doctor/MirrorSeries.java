package io.moorgate.doctor;

import io.moorgate.config.Mirror;
import java.util.List;
import java.util.stream.DoubleStream;

/** One mirror's series in some pages of metrics. */
public record MirrorSeries(Mirror mirror, List<String> pages) {
  /** The values of {@code moorgate_mirror_METRIC} in the series that have this label, if any. */
  public DoubleStream values(String metric, String label) {
    return pages.stream()
        .flatMap(String::lines)
        .filter(line -> line.startsWith("moorgate_mirror_" + metric + "{"))
        .filter(
            line -> line.contains("upstream=\"" + mirror.upstream() + "\"") && line.contains(label))
        .map(line -> line.substring(line.lastIndexOf(' ') + 1))
        .filter(value -> value.matches("\\d+(\\.\\d+)?(E\\d+)?"))
        .mapToDouble(Double::parseDouble);
  }
}
