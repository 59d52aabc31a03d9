package io.moorgate.text;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class QuoteTest {
  @Test
  void quotedTextCannotEndTheLineOrTheQuotation() {
    assertThat(Quote.of("a\"\n\\")).isEqualTo("\"a\\\"\\u000a\\\\\"");
    assertThat(Quote.of("a".repeat(999))).isEqualTo('"' + "a".repeat(300) + "...\"");
  }

  @Test
  void aShellWordIsQuotedOnlyWhereItMustBe() {
    assertThat(Quote.shell("a/b.c")).isEqualTo("a/b.c");
    assertThat(Quote.shell("it's $x")).isEqualTo("'it'\\''s $x'");
  }

  @Test
  void charactersBeyondTheBasicPlaneAreJudgedAndKeptWhole() {
    assertThat(Quote.line("🐳\uDB40\uDC01\uD800")).isEqualTo("🐳\\udb40\\udc01\\ud800");
    assertThat(Quote.isPrintable("a\uD800")).isFalse();
    assertThat(Quote.of("a".repeat(299) + "🐳b")).endsWith("a🐳...\"");
  }
}
