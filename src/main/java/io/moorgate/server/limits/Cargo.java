package io.moorgate.server.limits;

/** Which layers a listener carries. The limits on time and size are not made for those. */
public enum Cargo {
  NONE,
  PULLS,
  PULLS_AND_PUSHES;

  /** How long a layer may stand still. A client that unpacks one leaves the next waiting. */
  static final int PATIENCE_SECONDS = 300;

  /** Whether the answer to a request for this target may be a layer. */
  boolean sends(CharSequence target) {
    return this != NONE && isBlob(target.toString());
  }

  /** Whether its body may be one. */
  boolean receives(CharSequence target) {
    return this == PULLS_AND_PUSHES && isBlob(target.toString());
  }

  private static boolean isBlob(String target) {
    return target.startsWith("/v2/") && target.contains("/blobs/");
  }
}
