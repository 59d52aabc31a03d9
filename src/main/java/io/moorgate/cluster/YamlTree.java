package io.moorgate.cluster;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.LongNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Json;
import io.moorgate.text.TextFile;
import java.util.List;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.composer.Composer;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.parser.ParserImpl;
import org.yaml.snakeyaml.reader.StreamReader;
import org.yaml.snakeyaml.resolver.Resolver;

/**
 * YAML or JSON as kubectl reads it: the first document counts, and the last of two equal keys. No
 * message quotes the text, which holds credentials.
 */
final class YamlTree {
  private static final int MAX_DEPTH = 50;
  private static final int MAX_VALUES = 1_000_000;

  private int values;

  private YamlTree() {}

  static JsonNode parse(TextFile file) {
    var options = new LoaderOptions();
    options.setCodePointLimit(TextFile.MAX_BYTES);
    options.setMaxAliasesForCollections(MAX_VALUES);
    // JSON may be indented with tabs, and has none inside a string.
    String text = file.text().startsWith("{") ? file.text().replace('\t', ' ') : file.text();
    try {
      var parser = new ParserImpl(new StreamReader(text), options);
      var documents = new Composer(parser, new Resolver(), options);
      return documents.checkNode() ? new YamlTree().of(documents.getNode(), 0) : Json.object();
    } catch (MarkedYAMLException e) {
      throw new InvalidFile(
          file.name(), e.getProblemMark().getLine() + 1, "this is not valid YAML or JSON");
    } catch (YAMLException | IllegalArgumentException e) {
      throw new InvalidFile(file.name(), 1, "this is not valid YAML or JSON, or nests too deeply");
    }
  }

  private JsonNode of(Node node, int depth) {
    if (depth > MAX_DEPTH || ++values > MAX_VALUES) {
      throw new YAMLException("too large, with aliases written out");
    }
    if (node instanceof SequenceNode list) {
      ArrayNode items = Json.array();
      list.getValue().forEach(item -> items.add(of(item, depth + 1)));
      return items;
    }
    return node instanceof MappingNode mapping ? object(mapping, depth) : scalar((ScalarNode) node);
  }

  private JsonNode object(MappingNode mapping, int depth) {
    ObjectNode object = Json.object();
    for (NodeTuple entry : mapping.getValue()) {
      JsonNode value = of(entry.getValueNode(), depth + 1);
      if (entry.getKeyNode().getTag().equals(Tag.MERGE)) {
        for (JsonNode source : value.isArray() ? value : List.of(value)) {
          source.forEachEntry(object::putIfAbsent);
        }
      } else if (entry.getKeyNode() instanceof ScalarNode key) {
        object.set(key.getValue(), value);
      }
    }
    return object;
  }

  private static JsonNode scalar(ScalarNode scalar) {
    String text = scalar.getValue();
    if (scalar.getTag().equals(Tag.NULL)) {
      return NullNode.getInstance();
    } else if (scalar.getTag().equals(Tag.BOOL)) {
      return BooleanNode.valueOf(text.matches("(?i)true|yes|on"));
    } else if (scalar.getTag().equals(Tag.INT) && text.matches("0|-?[1-9]\\d{0,17}")) {
      return LongNode.valueOf(Long.parseLong(text));
    }
    return TextNode.valueOf(text);
  }
}
