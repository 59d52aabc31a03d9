package io.moorgate.console;

import io.moorgate.text.Failure;

/** Ends a request with a page that says why. */
final class Refusal extends Failure {
  private static final long serialVersionUID = 1;

  final int status;
  final String title;

  Refusal(int status, String title, String explanation) {
    super(explanation);
    this.status = status;
    this.title = title;
  }

  static Refusal notFound() {
    return new Refusal(404, "There is no such page", "Check the address, or start again.");
  }

  static Refusal unavailable() {
    return new Refusal(
        503,
        "That cannot be done just now",
        "Try again in a moment. Moorgate's log has the cause.");
  }
}
