package io.moorgate.policy;

import io.moorgate.text.Glob;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Finds the rules that have a glob which matches a text, without trying every glob. A glob is filed
 * in a tree under its literal pieces, and is tried only on a text that holds them all, in order.
 */
final class GlobIndex {
  private static final class Node {
    final Map<String, Node> byPiece = new HashMap<>();
    final BitSet pieceLengths = new BitSet();
    final BitSet initials = new BitSet();

    /** The globs that have no further piece, each with its rules. */
    final Map<Glob, BitSet> globs = new HashMap<>();

    Node child(String piece) {
      pieceLengths.set(piece.length());
      return byPiece.computeIfAbsent(piece, key -> new Node());
    }
  }

  private final Map<String, BitSet> plainNames = new HashMap<>();
  private final Node root = new Node();

  /** Files a glob of the rule at this position. */
  void add(Glob glob, int rule) {
    String prefix = glob.prefix();
    if (prefix.equals(glob.toString())) {
      plainNames.computeIfAbsent(prefix, key -> new BitSet()).set(rule);
      return;
    }
    Node node = root.child(prefix);
    for (String piece : glob.example("*").substring(prefix.length()).split("\\*", -1)) {
      if (!piece.isEmpty()) {
        node.initials.set(piece.charAt(0));
        node = node.child(piece);
      }
    }
    node.globs.computeIfAbsent(glob, key -> new BitSet()).set(rule);
  }

  /** The positions of the rules that match. */
  BitSet matching(String text, Glob.Variables variables) {
    var search = new Search(text, variables);
    search.follow(root, 0);
    Optional.ofNullable(plainNames.get(text)).ifPresent(search.found::or);
    return search.found;
  }

  private static final class Search {
    final BitSet found = new BitSet();
    private final Set<Node> seen = new HashSet<>();
    private final String text;
    private final Glob.Variables variables;

    Search(String text, Glob.Variables variables) {
      this.text = text;
      this.variables = variables;
    }

    /** Goes on to each child whose piece starts at this offset. */
    void follow(Node node, int start) {
      for (int length = node.pieceLengths.nextSetBit(0);
          length >= 0 && start + length <= text.length();
          length = node.pieceLengths.nextSetBit(length + 1)) {
        Node child = node.byPiece.get(text.substring(start, start + length));
        // A piece's first place leaves the most room, so a later one could find nothing new.
        if (child != null && seen.add(child)) {
          visit(child, start + length);
        }
      }
    }

    private void visit(Node node, int end) {
      node.globs.forEach(
          (glob, rules) -> {
            if (glob.matches(text, variables)) {
              found.or(rules);
            }
          });
      for (int start = end; start < text.length(); start++) {
        if (node.initials.get(text.charAt(start))) {
          follow(node, start);
        }
      }
    }
  }
}
