package io.moorgate.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QualifiedNameTest {
  @Test
  void aNameHasTwoPartsAndPrintsAsItWasWritten() {
    assertThat(QualifiedName.parse("shop/web.v2"))
        .isEqualTo(new QualifiedName("shop", "web.v2"))
        .hasToString("shop/web.v2");
  }

  @ParameterizedTest
  @CsvSource({
    "web, NAMESPACE/NAME",
    "shop/web/, NAMESPACE/NAME",
    "/web, a namespace's name",
    "shop.eu/web, a namespace's name",
    "shop/, a Kubernetes name",
    "shop/Web, a Kubernetes name"
  })
  void aRefusalNamesThePartAtFault(String text, String rule) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> QualifiedName.parse(text))
        .withMessageContaining("is not " + rule);
  }
}
