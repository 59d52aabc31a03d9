package io.moorgate.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The option that picks a list's format, and the printing of it. */
final class Listing {
  enum Format {
    TABLE,
    JSON
  }

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FORMAT",
      description = "table (the default) or json.")
  Format format = Format.TABLE;

  /** Prints objects; a table shows these fields of each. */
  void print(PrintWriter out, ArrayNode rows, String... columns) {
    if (format == Format.JSON) {
      out.println(rows.toPrettyString());
      return;
    }
    List<List<String>> lines = new ArrayList<>();
    lines.add(Stream.of(columns).map(column -> column.toUpperCase(Locale.ROOT)).toList());
    rows.forEach(
        row -> lines.add(Stream.of(columns).map(column -> cell(row.path(column))).toList()));
    table(out, lines);
  }

  /** Prints objects; a table has no heading, so that each of its lines is one of them. */
  void printBare(PrintWriter out, ArrayNode rows, Function<JsonNode, List<String>> cells) {
    if (format == Format.JSON) {
      out.println(rows.toPrettyString());
    } else {
      table(out, rows.valueStream().map(cells).toList());
    }
  }

  static void table(PrintWriter out, List<List<String>> rows) {
    List<List<String>> lines =
        rows.stream().map(row -> row.stream().map(Quote::line).toList()).toList();
    var widths = new int[lines.isEmpty() ? 0 : lines.get(0).size()];
    lines.forEach(line -> Arrays.setAll(widths, i -> Math.max(widths[i], line.get(i).length())));
    var table = new StringBuilder();
    for (List<String> line : lines) {
      for (int i = 0; i < widths.length - 1; i++) {
        table.append(line.get(i)).append(" ".repeat(widths[i] - line.get(i).length() + 3));
      }
      table.append(line.get(widths.length - 1)).append('\n');
    }
    out.print(table);
    out.flush();
  }

  private static String cell(JsonNode value) {
    String text = value.isArray() ? String.join(",", Json.strings(value)) : value.asText("");
    return text.isEmpty() ? "-" : text;
  }
}
