package io.moorgate.text;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Words a complaint about an unknown word, with the known one that was probably meant. */
public final class Spelling {
  private static final int MAX_COMPARED = 64;
  private static final int MAX_LISTED = 20;

  private Spelling() {}

  /**
   * For example {@code unknown action "pul" (did you mean "pull"?)}; or else with all there are.
   */
  public static String unknown(String kind, String word, Collection<String> known) {
    String hint =
        misspelt(word, known)
            .or(() -> known.stream().filter(whole -> isShortFor(word, whole)).findFirst())
            .map(Spelling::suggest)
            .orElseGet(
                () ->
                    known.isEmpty() || known.size() > MAX_LISTED
                        ? ""
                        : " (expected one of " + String.join(", ", known) + ")");
    return "unknown " + kind + " " + Quote.of(word) + hint;
  }

  /** What follows a complaint, with its space. */
  public static String suggest(String meant) {
    return " (did you mean " + Quote.of(meant) + "?)";
  }

  /** The known word that this one is a slip of the fingers for: one slip, or two in a long word. */
  public static Optional<String> misspelt(String word, Collection<String> known) {
    String typed = folded(word);
    int letters = typed.replaceFirst("^-+", "").length();
    int slips = letters < 3 ? 0 : letters < 7 ? 1 : 2;
    return known.stream()
        .filter(candidate -> Math.abs(candidate.length() - word.length()) <= slips)
        .filter(candidate -> distance(typed, folded(candidate)) <= slips)
        .min(Comparator.comparingInt(candidate -> distance(typed, folded(candidate))));
  }

  /** As {@code repos} is for {@code repositories}, and {@code alice} for {@code user:alice}. */
  private static boolean isShortFor(String word, String whole) {
    return whole.endsWith(":" + word)
        || (word.replaceFirst("^-+", "").length() >= 3 && folded(whole).startsWith(folded(word)));
  }

  private static String folded(String word) {
    return word.substring(0, Math.min(word.length(), MAX_COMPARED)).toLowerCase(Locale.ROOT);
  }

  /** The letters to add, drop, replace or swap with their neighbour. */
  private static int distance(String a, String b) {
    var cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int replaced = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(replaced, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }
}
