package io.moorgate.text;

/** A password that comes in a file or through a pipe. */
public final class PasswordText {
  private PasswordText() {}

  /** The text, less the line ends that an editor or {@code echo} adds. Spaces are its own. */
  public static String of(TextFile file) {
    return file.text().replaceFirst("\n++\\z", "");
  }
}
